"""First designs: one that is ready at once, and the paper's heuristic."""

from collections.abc import Callable, Iterator

import numpy as np
import scipy.linalg

from dopt_core.arrays import Floats, Ints
from dopt_core.problem import Problem
from dopt_core.problem.conditioning import triangular_factor, whitened_by
from dopt_core.problem.groups import Groups
from dopt_core.search.heuristics.rounding import first_of_each_group, group_totals, unsettled_groups
from dopt_core.search.heuristics.spanning import groups_with_room, spanning_rows

_TIE = 1e-9
_FIRST_TRY, _WELL_SPREAD = 2000, 1e-2
# The fixed rows count as spanning a direction if they reach the first of these, or else the next.
_SPANNED = (1e-3, 1e-8, 1e-14)
# Interchange compares this many pairs of rows at a time, to bound its memory.
_PAIRS_AT_ONCE = 2_000_000
# A trace can stay finite as a design turns singular.
_LEAST_DET_RATIO = 1e-6


def quick_design(problem: Problem) -> Ints:
    """Rows that span what the fixed ones miss, and then the longest rows.

    It keeps to every limit, and is singular only where every design that does so is.
    """
    rows = problem.whitened.rows[: problem.row_count]
    longest_first = np.argsort(-np.einsum("ij,ij->i", rows, rows), kind="stable")
    if (groups := problem.groups) is None:
        counts = _span_by_pivoting(problem, longest_first)
        _fill(counts, problem.upper, longest_first, problem.runs)
        return counts
    for counts in _spans_within_groups(problem, groups, longest_first):
        totals = group_totals(groups, counts, counts, problem.runs)
        for order, total in unsettled_groups(groups, counts, totals, longest_first):
            _fill(counts, problem.upper, order, total)
        if problem.score_of_counts(counts) > -np.inf:
            break
    return counts


def _fill(counts: Ints, upper: Ints, order: Ints, total: int) -> None:
    """Deal runs to these rows in turn until they hold `total`."""
    while left := total - int(counts[order].sum()):
        takers = order[(counts[order] < upper[order])][:left]
        counts[takers] += np.minimum(upper[takers] - counts[takers], left // len(takers))


def _span_by_pivoting(problem: Problem, longest_first: Ints) -> Ints:
    rows, counts = problem.whitened.rows, problem.lower.copy()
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
    return counts


def _spans_within_groups(problem: Problem, groups: Groups, longest_first: Ints) -> Iterator[Ints]:
    """Partial designs, the most promising first. The forced rows alone come last."""
    lower, columns = problem.lower, problem.column_count
    fixed = np.vstack([problem.whitened_design(lower), np.zeros((columns, columns))])
    _, sizes, axes = np.linalg.svd(triangular_factor(fixed))
    lists = [longest_first]
    if problem.row_count > 2 * _FIRST_TRY:
        # On a grid, the longest rows can all share a level, so some others go with them.
        shuffled = np.random.default_rng(0).permutation(problem.row_count)
        some = [first_of_each_group(groups, by, _FIRST_TRY) for by in (longest_first, shuffled)]
        lists.insert(0, np.union1d(*some))
    for rank in sorted({int((sizes > least).sum()) for least in _SPANNED}):
        for offered in lists:
            rows = problem.whitened.rows[offered]
            lengths = np.linalg.norm(rows, axis=1)
            is_open = (lengths > 0) & (lower < problem.upper)[offered]
            if not is_open.any():
                continue
            offered, missed = offered[is_open], rows[is_open] @ axes[rank:].T
            missed /= lengths[is_open, None]
            of_row, taken = groups.of_row[offered], groups.totals(lower)
            if (found := spanning_rows(missed, of_row, groups, taken, problem.runs)) is not None:
                yield lower + np.bincount(offered[found], minlength=problem.row_count)
    yield lower.copy()


def _pivot_rows(rows: Floats) -> tuple[Ints, float]:
    """The rows that Gaussian elimination picks, and its least pivot over its greatest."""
    factors, swaps, _ = scipy.linalg.lapack.dgetrf(rows)
    order, sizes = np.arange(len(rows)), np.abs(factors.diagonal())
    for place, other in enumerate(swaps):
        order[[place, other]] = order[[other, place]]
    return order[: len(swaps)], sizes.min() / sizes.max() if sizes.any() else 0.0


def _weakest_directions(rows: Floats, count: int) -> Floats:
    return np.linalg.svd(triangular_factor(rows))[2][-count:].T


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
        is_open = counts < problem.upper
        if groups := problem.groups:
            is_open &= groups_with_room(groups, groups.totals(counts), problem.runs)[groups.of_row]
        row = _first_best(np.where(is_open, 1 + lengths, -np.inf))
        counts[row] += 1
        root = np.sqrt(1 + lengths[row])
        white -= np.outer(white @ white[row], white[row] / (root * (1 + root)))
        yield None
    if problem.log_det_of_counts(counts) == -np.inf:
        counts = quick_design(problem)
    yield counts.copy()
    yield from interchange(problem, counts)


def interchange(problem: Problem, counts: Ints) -> Iterator[Ints | None]:
    """Make the best swap until none helps. Yields after each step: the design, if it changed."""
    rows = problem.whitened.rows[: problem.row_count]
    seen = {counts.tobytes()}  # rounding could make a nearly singular design cycle
    while True:
        white = whitened_by(rows, problem.whitened_design(counts))
        lengths = np.einsum("ij,ij->i", white, white)
        price = None if problem.loss is None else _trace_pricing(problem, counts, white, lengths)
        givers = np.flatnonzero(counts > problem.lower)
        best, swap, batch = 1.0, None, max(1, _PAIRS_AT_ONCE // len(rows))
        for first in range(0, len(givers), batch):
            some = givers[first : first + batch]
            with np.errstate(over="ignore", invalid="ignore"):  # where the design is singular
                products = white[some] @ white.T
                ratios = np.outer(1 - lengths[some], 1 + lengths) + products**2
                ratios = price(some, products, ratios) if price else ratios
            ratios[:, counts >= problem.upper] = 0
            if problem.groups:
                ratios[~_keeps_groups(problem.groups, counts, some)] = 0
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


def _trace_pricing(
    problem: Problem, counts: Ints, white: Floats, lengths: Floats
) -> Callable[[Ints, Floats, Floats], Floats]:
    """Under A and I: from what swaps multiply the determinant by, what they divide the trace by."""
    assert problem.loss is not None
    loss = whitened_by(problem.loss.T, problem.whitened_design(counts)).T
    loads, trace = white @ loss, np.sum(loss**2)
    own = np.einsum("ij,ij->i", loads, loads)

    def price(givers: Ints, products: Floats, ratios: Floats) -> Floats:
        falls = np.outer(1 - lengths[givers], own) - np.outer(own[givers], 1 + lengths)
        rest = trace * ratios - falls - 2 * products * (loads[givers] @ loads.T)
        is_sound = (ratios > _LEAST_DET_RATIO) & (rest > 0)
        return np.divide(trace * ratios, rest, out=np.zeros_like(rest), where=is_sound)

    return price


def _keeps_groups(groups: Groups, counts: Ints, givers: Ints) -> np.ndarray:
    """Indexed [giver, taker]."""
    totals, own = groups.totals(counts), groups.of_row[givers, None]
    may_cross = (totals > groups.least)[own] & (totals < groups.most)[groups.of_row]
    return may_cross | (own == groups.of_row)


def _first_best(values: Floats) -> int:
    """Ties go to the first, whatever rounding says."""
    return int(np.argmax(values >= values.max() * (1 - _TIE)))
