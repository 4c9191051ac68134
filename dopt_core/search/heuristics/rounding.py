"""Turning weights into a design that keeps to every limit."""

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.groups import Groups


def rounded(
    weights: Floats, lower: Ints, upper: Ints, runs: int, groups: Groups | None = None
) -> Ints:
    """The design nearest to these weights, which need not keep to the limits themselves."""
    counts = np.clip(np.floor(weights).astype(np.int64), lower, upper)
    if groups is not None:
        totals = group_totals(groups, np.clip(weights, lower, upper), lower, runs)
        for rows, total in zip(members(groups), totals.tolist(), strict=True):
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


def members(groups: Groups, order: Ints | None = None) -> list[Ints]:
    """Each group's rows, ascending or as they come in `order`, a permutation of all."""
    order = np.arange(len(groups.of_row)) if order is None else order
    by_group = order[np.argsort(groups.of_row[order], kind="stable")]
    return np.split(by_group, np.bincount(groups.of_row).cumsum()[:-1])


def first_of_each_group(groups: Groups, order: Ints, count: int) -> Ints:
    """About `count` rows from the front of `order`, shared evenly among the groups."""
    each = -(-count // len(groups.least))
    return np.concatenate([rows[:each] for rows in members(groups, order)])
