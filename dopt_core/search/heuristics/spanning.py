"""Rows that span what the fixed ones miss and leave the limits on groups within reach.

Both demands are matroids, so augmenting paths find such rows whenever there are any.
"""

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.problem.groups import Groups

# A row is independent of others if more than this share of its length lies outside their span.
_INDEPENDENT = 1e-7


def spanning_rows(
    rows: Floats, of_row: Ints, groups: Groups, taken: Ints, runs: int
) -> Ints | None:
    """One row for each column, or None. No row is longer than 1, and `taken` holds the runs
    that each group has already."""
    chosen = _greedy(rows, of_row, groups, taken, runs)
    while len(chosen) < rows.shape[1]:
        totals = taken + np.bincount(of_row[chosen], minlength=len(taken))
        path = _augmenting_path(rows, of_row, chosen, groups, totals, runs)
        if path is None:
            return None
        chosen = np.setxor1d(chosen, path)
    return chosen


def groups_with_room(groups: Groups, totals: Ints, runs: int) -> np.ndarray:
    """The groups that can take one more run and still leave enough for the others."""
    is_any_spare = np.maximum(totals, groups.least).sum() < runs
    return totals < (groups.most if is_any_spare else groups.least)


def _greedy(rows: Floats, of_row: Ints, groups: Groups, taken: Ints, runs: int) -> Ints:
    totals, chosen, basis = taken.copy(), list[int](), np.zeros((0, rows.shape[1]))
    outside = np.einsum("ij,ij->i", rows, rows)
    while len(chosen) < rows.shape[1]:
        offered = outside * groups_with_room(groups, totals, runs)[of_row]
        row = int(np.argmax(offered))
        if offered[row] < _INDEPENDENT:  # squares lose half the digits, so paths take over early
            break
        direction = rows[row] - basis @ rows[row] @ basis
        basis = np.vstack([basis, direction / np.linalg.norm(direction)])
        outside -= (rows @ basis[-1]) ** 2
        totals[of_row[row]] += 1
        chosen.append(row)
    return np.array(chosen, np.int64)


def _augmenting_path(
    rows: Floats, of_row: Ints, chosen: Ints, groups: Groups, totals: Ints, runs: int
) -> list[int] | None:
    """A shortest chain: a row that adds a dimension, a chosen row that makes room for it, a row
    that stands in for that one's dimension, and so on up to a row whose group has room."""
    axes = np.linalg.qr(rows[chosen].T, mode="complete")[0]
    duals = np.linalg.pinv(rows[chosen])
    duals /= np.linalg.norm(duals, axis=0)
    has_room, is_seen = groups_with_room(groups, totals, runs), np.zeros(len(rows), bool)
    is_seen[chosen] = True
    came_from = np.full(len(rows), -1)
    strength = np.linalg.norm(rows @ axes[:, len(chosen) :], axis=1)
    waiting, source = np.arange(len(chosen)), came_from.copy()
    while len(joining := np.flatnonzero((strength > _INDEPENDENT) & ~is_seen)):
        joining = joining[np.argsort(-strength[joining], kind="stable")]
        is_seen[joining], came_from[joining] = True, source[joining]
        if len(ends := joining[has_room[of_row[joining]]]):
            path = [int(ends[0])]
            while came_from[path[-1]] >= 0:
                path.append(int(came_from[path[-1]]))
            return path
        wanting, first = np.unique(of_row[joining], return_index=True)
        own = of_row[chosen[waiting], None]
        frees_a_run = (totals > groups.least)[own] & (totals < groups.most)[wanting]
        makes_room = (own == wanting) | frees_a_run
        is_reached = makes_room.any(axis=1)
        if not is_reached.any():
            break
        leaving, waiting = waiting[is_reached], waiting[~is_reached]
        came_from[chosen[leaving]] = joining[first[makes_room[is_reached].argmax(axis=1)]]
        stands_in = np.abs(rows @ duals[:, leaving])
        strength, source = stands_in.max(axis=1), chosen[leaving[stands_in.argmax(axis=1)]]
    return None
