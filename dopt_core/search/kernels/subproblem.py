"""Reading a subproblem's limits into the scratch arrays that the bounds work on."""

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.kernels.algebra import copy_square
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.layout import LOWER, UPPER, Record


@kernel
def list_free_rows(
    limits: np.ndarray, runs: int, free: np.ndarray, room: Floats, state: Record
) -> bool:
    """Fill `free`, `room` and the state's counts. If one design is left, close the limits on it
    and return False."""
    lower, upper = limits[LOWER], limits[UPPER]
    left = runs
    for row in range(len(lower)):
        left -= lower[row]
    count, total_room = 0, 0
    for row in range(len(lower)):
        upper[row] = min(upper[row], lower[row] + left)
        if upper[row] > lower[row]:
            free[count] = row
            room[count] = upper[row] - lower[row]
            total_room += upper[row] - lower[row]
            count += 1
    state.free, state.left = count, left
    if left < total_room:
        return True
    for i in range(count):
        lower[free[i]] = upper[free[i]]
    return False


@kernel
def fixed_information(square: Floats, rows: Floats, prior: Floats, lower: np.ndarray) -> int:
    """D(F), prior rows included, in the lower triangle. Returns how many terms were summed."""
    dim = rows.shape[1]
    copy_square(square, prior, dim)
    terms = len(rows) - len(lower)
    for row in range(len(lower)):
        if lower[row]:
            add_row_information(square, rows[row], float(lower[row]))
            terms += 1
    return terms


@kernel
def add_row_information(square: Floats, row: Floats, weight: float) -> None:
    for a in range(len(row)):
        factor, out = weight * row[a], square[a]
        for b in range(a + 1):
            out[b] += factor * row[b]


@kernel
def warm_start(
    weights: Floats,
    inherited: np.ndarray,
    lower: np.ndarray,
    free: np.ndarray,
    room: Floats,
    state: Record,
) -> None:
    """The parent's weights above `lower`, made feasible by moving fractional ones first."""
    missing, give = float(state.left), 0.0
    for i in range(state.free):
        weights[i] = min(max(float(inherited[free[i]]) - lower[free[i]], 0.0), room[i])
        missing -= weights[i]
        give += min(weights[i], room[i] - weights[i])
    share = min(max(missing / give, -1.0), 1.0) if give > 0 else 0.0
    missing -= share * give
    for i in range(state.free):
        weight = weights[i] + share * min(weights[i], room[i] - weights[i])
        weights[i] = min(max(weight + missing, 0.0), room[i]) if abs(missing) > 1e-9 else weight
        missing -= weights[i] - weight
