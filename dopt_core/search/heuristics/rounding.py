"""Turning weights into a design that keeps to every limit."""

from collections.abc import Iterator

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.problem.groups import Groups


def rounded(
    weights: Floats, lower: Ints, upper: Ints, runs: int, groups: Groups | None = None
) -> Ints:
    """The design nearest to these weights, which need not keep to the limits themselves."""
    counts = np.clip(np.floor(weights).astype(np.int64), lower, upper)
    if groups is not None:
        totals = group_totals(groups, np.clip(weights, lower, upper), lower, runs)
        for rows, total in unsettled_groups(groups, counts, totals, np.arange(len(counts))):
            counts[rows] = rounded(weights[rows], lower[rows], upper[rows], total)
    while left := runs - int(counts.sum()):
        step, room = (1, upper - counts) if left > 0 else (-1, counts - lower)
        movable = np.flatnonzero(room)
        nearest = movable[np.argsort(step * (counts - weights)[movable])[: abs(left)]]
        counts[nearest] += step * np.minimum(room[nearest], abs(left) // len(nearest))
    return counts


def group_totals(groups: Groups, weights: np.ndarray, lower: Ints, runs: int) -> Ints:
    """The runs for each group, near its weight and enough for `lower`."""
    least = np.maximum(groups.least, groups.totals(lower))
    return rounded(groups.totals(weights), least, groups.most, runs)


def unsettled_groups(
    groups: Groups, counts: Ints, totals: Ints, order: Ints
) -> Iterator[tuple[Ints, int]]:
    """Each group that does not yet hold its total: its rows, as they come in `order`, and that."""
    by_group, starts = _by_group(groups, order)
    for group in np.flatnonzero(groups.totals(counts) != totals):
        yield by_group[starts[group] : starts[group + 1]], int(totals[group])


def first_of_each_group(groups: Groups, order: Ints, count: int) -> Ints:
    """`count` rows from the front of `order`, dealt from each group in turn."""
    by_group, starts = _by_group(groups, order)
    ranks = np.empty_like(order)
    ranks[by_group] = np.arange(len(order)) - starts[groups.of_row[by_group]]
    return order[np.argsort(ranks[order], kind="stable")[:count]]


def _by_group(groups: Groups, order: Ints) -> tuple[Ints, Ints]:
    """A permutation of the rows, sorted stably by group, and where each group starts in it."""
    starts = np.concatenate([[0], np.bincount(groups.of_row).cumsum()])
    return order[np.argsort(groups.of_row[order], kind="stable")], starts
