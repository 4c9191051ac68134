"""The relaxation in NumPy, for a root where hundreds of rows need weight, and before compiling.

Pair steps would reach the rows one at a time. A multiplicative step moves them all at once.
"""

import itertools
import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
import scipy.linalg

from dopt_core.arrays import Floats
from dopt_core.search.prepared import Prepared

_LEAST_COLUMNS, _MOST_ROWS_A_RUN, _MOST_WORK = 30, 20, 1e10
_STEPS, _CLOSE_ENOUGH = 100, 1e-4
# With this ridge, rounding changes a slope by far less than this share.
_RIDGE, _MARGIN = 1e-10, 1e-5


def is_wide(prepared: Prepared) -> bool:
    problem = prepared.problem
    left, columns = problem.runs - int(prepared.lower.sum()), problem.column_count
    is_dense = left >= 2 * columns and problem.row_count <= _MOST_ROWS_A_RUN * left
    return is_dense and columns >= _LEAST_COLUMNS and _steps(prepared) >= 5


def spread_weights(prepared: Prepared, design: np.ndarray) -> Generator[None, None, Floats]:
    """Weights with the design's total in each group. Yields after each step."""
    for step in itertools.islice(weight_steps(prepared, design), _steps(prepared) + 1):
        weights = step.weights
        yield
    return weights


class Step(NamedTuple):
    weights: Floats
    bound: float
    """On every design's score, in whitened coordinates."""


def weight_steps(prepared: Prepared, design: np.ndarray) -> Iterator[Step]:
    """Ever better weights with the design's total in each group, until they are close enough."""
    problem, group_of = prepared.problem, prepared.instance.group_of
    rows, prior = np.split(prepared.instance.rows, [problem.row_count])
    room, totals = prepared.upper - prepared.lower, np.bincount(group_of, design - prepared.lower)
    extra, columns = _scaled_to(np.minimum(room, 1.0), room, group_of, totals), rows.shape[1]
    while True:
        weights = prepared.lower + extra
        # The ridge only keeps the inverse finite: any weights give a true bound.
        information = (rows.T * weights) @ rows + prior.T @ prior
        information += _RIDGE * max(np.trace(information), 1.0) * np.eye(columns)
        root = scipy.linalg.lapack.dtrtri(np.linalg.cholesky(information).T)[0]
        # For any Z, each design's M has det M ≤ (tr ZᵀMZ / m)ᵐ / det ZZᵀ, by the mean of the
        # eigenvalues, and tr KᵀM⁻¹K ≥ (tr KᵀZ)² / tr ZᵀMZ, by Cauchy and Schwarz.
        if problem.loss is None:
            lens, score = root, -2 * np.log(root.diagonal()).sum() - columns * math.log(columns)
        else:
            lens = root @ (root.T @ problem.loss)
            score = -2 * columns * math.log(np.sum(lens * problem.loss))
        images = rows @ lens
        slopes = np.einsum("ij,ij->i", images, images)
        total = prepared.greatest_total(slopes) + np.sum((prior @ lens) ** 2)
        yield Step(weights, float(score + columns * (math.log(total) + _MARGIN)))
        # Under A and I, a step converges with the square root of the slope.
        gains = slopes if problem.loss is None else np.sqrt(slopes)
        if prepared.greatest_total(gains) < (1 + _CLOSE_ENOUGH) * (weights @ gains):
            return
        extra = _scaled_to(extra * gains, room, group_of, totals)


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
