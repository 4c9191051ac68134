"""First designs: one that is ready at once, a rounded relaxation, and the paper's heuristic."""

from collections.abc import Iterator

import numpy as np
import scipy.linalg

from dopt_core.arrays import Floats, Ints
from dopt_core.conditioning import triangular_factor, whitened_by
from dopt_core.problem import Problem

_TIE = 1e-9
_FIRST_TRY, _WELL_SPREAD = 2000, 1e-2
# Interchange compares this many pairs of rows at a time, to bound its memory.
_PAIRS_AT_ONCE = 2_000_000


def quick_design(problem: Problem) -> Ints:
    """Rows that span what the fixed ones miss, by pivoting, and then the longest rows."""
    rows = problem.whitened.rows[: problem.row_count]
    counts = problem.lower.copy()
    longest_first = np.argsort(-np.einsum("ij,ij->i", rows, rows), kind="stable")
    if left := problem.runs - int(counts.sum()):
        open_rows = longest_first[(counts < problem.upper)[longest_first]]
        if left < problem.column_count:
            missed = _weakest_directions(problem.whitened_design(counts), left)
        else:
            missed = np.eye(problem.column_count)
        # A long list is slow to pivot through, and its longest rows nearly always do.
        for offered in (open_rows[: _FIRST_TRY + 2 * left], open_rows):
            pivots, spread = _pivot_rows(rows[offered] @ missed)
            if spread > _WELL_SPREAD or len(offered) == len(open_rows):
                break
        counts[offered[pivots]] += 1
    while left := problem.runs - int(counts.sum()):
        takers = longest_first[(counts < problem.upper)[longest_first]][:left]
        counts[takers] += np.minimum((problem.upper - counts)[takers], left // len(takers))
    return counts


def _pivot_rows(rows: Floats) -> tuple[Ints, float]:
    """The rows that Gaussian elimination picks, and its least pivot over its greatest."""
    factors, swaps, _ = scipy.linalg.lapack.dgetrf(rows)
    order, sizes = np.arange(len(rows)), np.abs(factors.diagonal())
    for place, other in enumerate(swaps):
        order[[place, other]] = order[[other, place]]
    return order[: len(swaps)], sizes.min() / sizes.max() if sizes.any() else 0.0


def _weakest_directions(rows: Floats, count: int) -> Floats:
    return np.linalg.svd(triangular_factor(rows))[2][-count:].T


def rounded(weights: Floats, lower: Ints, upper: Ints, runs: int) -> Ints:
    """The design nearest to a relaxation's weights."""
    counts = np.clip(np.floor(weights).astype(np.int64), lower, upper)
    while left := runs - int(counts.sum()):
        step = 1 if left > 0 else -1
        movable = np.flatnonzero(counts != (upper if left > 0 else lower))
        counts[movable[np.argsort(step * (counts - weights)[movable])[: abs(left)]]] += step
    return counts


def greedy_and_interchange(problem: Problem, alpha: float) -> Iterator[Ints | None]:
    """The paper's heuristic. Yields after each step, so that it can be stopped: the design, once
    it is complete."""
    yield None
    rows = problem.whitened.rows[: problem.row_count]
    fixed = problem.whitened_design(problem.lower)
    counts = problem.lower.copy()
    singular = len(fixed) < problem.column_count or scipy.linalg.svdvals(fixed)[-1] < 1e-5
    ridge = max(alpha / len(problem.whitened.rows), 1e-12) if singular else 0.0
    white = whitened_by(rows, np.vstack([fixed, np.sqrt(ridge) * np.eye(problem.column_count)]))
    for _ in range(problem.runs - int(counts.sum())):
        lengths = np.einsum("ij,ij->i", white, white)
        row = _first_best(np.where(counts < problem.upper, 1 + lengths, -np.inf))
        counts[row] += 1
        root = np.sqrt(1 + lengths[row])
        white -= np.outer(white @ white[row], white[row] / (root * (1 + root)))
        yield None
    if problem.log_det_of_counts(counts) == -np.inf:
        counts = quick_design(problem)
    yield counts.copy()
    yield from _interchange(problem, counts)


def _interchange(problem: Problem, counts: Ints) -> Iterator[Ints | None]:
    rows = problem.whitened.rows[: problem.row_count]
    seen = {counts.tobytes()}  # rounding could make a nearly singular design cycle
    while True:
        white = whitened_by(rows, problem.whitened_design(counts))
        lengths = np.einsum("ij,ij->i", white, white)
        givers = np.flatnonzero(counts > problem.lower)
        best, swap, batch = 1.0, None, max(1, _PAIRS_AT_ONCE // len(rows))
        for first in range(0, len(givers), batch):
            some = givers[first : first + batch]
            with np.errstate(over="ignore", invalid="ignore"):  # where the design is singular
                ratios = np.outer(1 - lengths[some], 1 + lengths) + (white[some] @ white.T) ** 2
            ratios[:, counts >= problem.upper] = 0
            giver, taker = divmod(_first_best(ratios.ravel()), len(rows))
            if ratios[giver, taker] > best * (1 + _TIE):
                best, swap = ratios[giver, taker], (some[giver], taker)
            yield None
        if swap is None:
            return
        counts[swap[0]] -= 1
        counts[swap[1]] += 1
        if counts.tobytes() in seen:
            return
        seen.add(counts.tobytes())
        yield counts.copy()


def _first_best(values: Floats) -> int:
    """Ties go to the first, whatever rounding says."""
    return int(np.argmax(values >= values.max() * (1 - _TIE)))
