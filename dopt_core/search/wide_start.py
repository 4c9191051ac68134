"""Weights to start the root from, where hundreds of rows need some.

Pair steps would reach them one at a time. A multiplicative step moves them all at once.
"""

from collections.abc import Generator

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.prepared import Prepared

_LEAST_COLUMNS, _MOST_ROWS_A_RUN, _MOST_WORK = 30, 20, 1e10
_STEPS, _CLOSE_ENOUGH = 100, 1e-4


def is_wide(prepared: Prepared) -> bool:
    problem = prepared.problem
    left, columns = problem.runs - int(prepared.lower.sum()), problem.column_count
    is_dense = left >= 2 * columns and problem.row_count <= _MOST_ROWS_A_RUN * left
    return is_dense and columns >= _LEAST_COLUMNS and _steps(prepared) >= 5


def spread_weights(prepared: Prepared, design: np.ndarray) -> Generator[None, None, Floats]:
    """Weights with the design's total in each group. Yields after each step."""
    problem, group_of = prepared.problem, prepared.instance.group_of
    rows, prior = np.split(prepared.instance.rows, [problem.row_count])
    room, totals = prepared.upper - prepared.lower, np.bincount(group_of, design - prepared.lower)
    extra = _scaled_to(np.minimum(room, 1.0), room, group_of, totals)
    for _ in range(_steps(prepared)):
        weights = prepared.lower + extra
        # The ridge only keeps the inverse finite: any weights give a true bound.
        information = (rows.T * weights) @ rows + prior.T @ prior + 1e-12 * np.eye(rows.shape[1])
        images = rows @ np.linalg.inv(information)
        if problem.loss is None:
            gains = np.abs(np.einsum("ij,ij->i", images, rows))
        else:  # Under A and I, a step converges with the square root of the slope.
            gains = np.linalg.norm(images @ problem.loss, axis=1)
        if prepared.greatest_total(gains) < (1 + _CLOSE_ENOUGH) * (weights @ gains):
            break
        extra = _scaled_to(extra * gains, room, group_of, totals)
        yield
    return prepared.lower + extra


def _steps(prepared: Prepared) -> int:
    problem = prepared.problem
    return min(_STEPS, int(_MOST_WORK / (problem.candidates.size * problem.column_count)))


def _scaled_to(
    shares: Floats, room: np.ndarray, group_of: np.ndarray, totals: np.ndarray
) -> Floats:
    """In proportion to `shares` within each group, but no row beyond its room."""
    is_full = room == 0
    while True:
        rest = np.maximum(totals - np.bincount(group_of, room * is_full), 0)
        scale = rest / (np.bincount(group_of, shares * ~is_full) + 1e-290)
        weights = np.where(is_full, room, shares * scale[group_of])
        if (weights <= room).all():
            return weights
        is_full = is_full | (weights > room)
