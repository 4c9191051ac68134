"""The best way to spend runs on rows with known gains, and the limits that this implies."""

import math

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.layout import LOWER, UPPER, Record


@kernel
def fill(gains: Floats, room: Floats, count: int, runs: float, order: Ints) -> tuple[float, float]:
    """max Σ gᵢvᵢ over 0 ≤ v ≤ room with Σv = runs, and the last gain filled. A quickselect."""
    for i in range(count):
        order[i] = i
    first, end, total, pivot = 0, count, 0.0, 0.0
    while first < end:
        pivot = gains[order[(first + end) // 2]]
        above, below, i = first, end, first
        room_above, gain_above, room_level = 0.0, 0.0, 0.0
        while i < below:
            row = order[i]
            if gains[row] > pivot:
                room_above += room[row]
                gain_above += room[row] * gains[row]
                order[i], order[above] = order[above], row
                above += 1
                i += 1
            elif gains[row] < pivot:
                below -= 1
                order[i], order[below] = order[below], row
            else:
                room_level += room[row]
                i += 1
        if room_above >= runs:
            end = above
        elif room_above + room_level >= runs:
            return total + gain_above + (runs - room_above) * pivot, pivot
        else:
            total += gain_above + room_level * pivot
            runs -= room_above + room_level
            first = below
    return total, pivot


@kernel
def tighten(
    limits: np.ndarray,
    free: Ints,
    gains: Floats,
    room: Floats,
    order: Ints,
    bound: float,
    state: Record,
) -> int:
    """Narrow the limits of rows whose move away from the fill would take the bound below the
    cutoff. Returns how many rows were narrowed."""
    count = state.free
    last_filled = fill(gains, room, count, float(state.left), order)[1]
    best_unfilled = fill(gains, room, count, state.left + 1.0, order)[1]
    slack = bound - state.cutoff
    narrowed = 0
    for i in range(count):
        loss = max(gains[i] - best_unfilled, last_filled - gains[i])
        if loss * room[i] > slack:
            moves = math.floor(slack / loss)
            if gains[i] < last_filled:
                limits[UPPER, free[i]] = limits[LOWER, free[i]] + moves
            elif gains[i] > best_unfilled:
                limits[LOWER, free[i]] = limits[UPPER, free[i]] - moves
            state.discarded = max(state.discarded, bound - (moves + 1) * loss)
            narrowed += 1
    return narrowed
