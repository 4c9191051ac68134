"""A local search that keeps both the blocks and the limits across them."""

from collections.abc import Iterator, Sequence

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.across_blocks.problem import BlockedProblem

# A share of an average design's information, which lets a singular start be improved.
_RIDGE = 1e-6
LEAST_GAIN = 1e-9
_MOST_TRIED = 2_000


class Exchange:
    """A move gives one run another candidate, or lets two runs of different blocks trade theirs."""

    def __init__(self, whole: BlockedProblem, seed: int) -> None:
        problem = whole.in_blocks
        self._limits, self._loss = whole.pooled, problem.loss
        self._rows, prior = np.split(problem.whitened.rows, [problem.row_count])
        ridge = _RIDGE * problem.runs / problem.row_count * np.eye(problem.column_count)
        self._known = prior.T @ prior + ridge
        self._count = self._limits.row_count
        self._offsets = np.repeat(np.arange(len(whole.sizes)), whole.sizes) * self._count
        self._random = np.random.default_rng(seed)
        # Runs that are forced into a block stand first in it, and never move.
        self._tied = np.array(problem.forced, np.int64)
        self._is_free = np.ones(len(self._offsets), bool)
        for offset in self._tied // self._count * self._count:
            self._is_free[np.argmax(self._is_free & (self._offsets == offset))] = False

    def dealt(self, candidates: Sequence[int]) -> Ints:
        return self._around_tied(
            self._random.permutation(_without(candidates, self._tied % self._count))
        )

    def shaken(self, rows: Sequence[int]) -> Ints:
        candidates = _without(rows, self._tied) % self._count
        moved = self._random.choice(len(candidates), min(len(candidates), 4), replace=False)
        candidates[moved] = candidates[np.roll(moved, 1)]
        return self._around_tied(candidates)

    def _around_tied(self, candidates: Ints) -> Ints:
        rows = self._offsets.copy()
        rows[self._is_free] += candidates
        rows[~self._is_free] = self._tied
        return rows

    def descend(self, rows: Ints) -> Iterator[bool]:
        """Improves `rows` in place, a run at a time."""
        for _ in range(len(rows)):
            before = rows.copy()
            for run in self._random.permutation(np.flatnonzero(self._is_free)):
                self._improve(rows, run)
                yield True
            if np.array_equal(before, rows):
                return

    def _improve(self, rows: Ints, run: int) -> None:
        design, candidates = self._rows[rows], rows % self._count
        inverse = np.asarray(np.linalg.inv(design.T @ design + self._known), float)
        own, offset = rows[run], self._offsets[run]
        others = np.flatnonzero((self._offsets != offset) & self._is_free)
        given, taken = self._offsets[others] + candidates[run], offset + candidates[others]
        trades = np.column_stack([taken, given, np.full(len(others), own), rows[others]])
        fresh = offset + self._replacements(candidates, run)
        changes = np.column_stack([fresh, np.full(len(fresh), own)])
        gains = np.r_[self._gains(trades, inverse), self._gains(changes, inverse)]
        if gains[best := int(gains.argmax())] <= LEAST_GAIN:
            return
        if best < len(others):
            rows[[run, others[best]]] = trades[best, :2]
        else:
            rows[run] = fresh[best - len(others)]

    def _replacements(self, candidates: Ints, run: int) -> Ints:
        limits, leaving = self._limits, candidates[run]
        counts = np.bincount(candidates, minlength=self._count)
        counts[leaving] -= 1
        is_open = (counts < limits.upper) & (counts[leaving] >= limits.lower[leaving])
        if groups := limits.groups:
            totals, own = groups.totals(counts), groups.of_row[leaving]
            may_leave = totals[own] >= groups.least[own]
            is_open &= (groups.of_row == own) | (may_leave & (totals < groups.most)[groups.of_row])
        return self._random.permutation(np.flatnonzero(is_open))[:_MOST_TRIED]

    def _gains(self, moves: Ints, inverse: Floats) -> Floats:
        """Each move lists the rows that come and then as many that go. By Woodbury's identity."""
        vectors = self._rows[moves]
        signs = np.diag(np.repeat([1.0, -1.0], moves.shape[1] // 2))
        images = vectors @ inverse
        core = signs + images @ vectors.transpose(0, 2, 1)
        ratios = np.linalg.det(core) * np.linalg.det(signs)
        if self._loss is None:
            return ratios - 1
        is_sound = ratios > 1e-9
        core[~is_sound] = signs
        weighted = images @ self._loss
        falls = np.einsum("kij,kij->k", np.linalg.solve(core, weighted), weighted)
        return np.where(is_sound, falls / np.sum(self._loss * (inverse @ self._loss)), -1)


def _without(rows: Sequence[int], taken: Ints) -> Ints:
    left = list(rows)
    for row in taken.tolist():
        left.remove(row)
    return np.array(left, np.int64)
