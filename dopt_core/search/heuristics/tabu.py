"""Tabu search on a grid: walks from shaken designs, one after another. Seeded and resumable."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.problem import Problem
from dopt_core.search.heuristics.pricing import padded_copy, quotas_for
from dopt_core.search.kernels.interchange import BLOCK_FACTOR, Interchange
from dopt_core.search.kernels.lanes import LANES, padded
from dopt_core.search.kernels.neighbours import Form, Grid, Loss, Neighbourhood
from dopt_core.search.kernels.tabu import PROGRESS, Walk, run_tabu
from dopt_core.search.levels import Levels

# A factorisation of the neighbourhood cannot be cut short, so it may take at most this much work.
_LARGEST_FACTORISATION = 3e8
# Rows times factors, up to which a missing neighbour is replaced by the nearest row.
_LONGEST_SCAN = 20_000
# A walk ends after this many steps without a better design, for each entry of the run sheet.
_BRIEF_WALK, _SHORT_WALK = 0.1, 0.25
# Good structure takes longer to form on a large sheet, so a long walk's grows with their square.
_LONG_WALK = 1 / 16
_LEAST_PATIENCE = 30
# Random moves for each entry: before a walk from the incumbent, or from where the last one ended.
_NUDGE, _SHAKE = 0.05, 0.25
# Setting up a walk and checking its design in Python, in multiply-adds.
_WALK_WORK = 3e5


class _Style(NamedTuple):
    long_share: float
    """Of the work, for long walks."""
    tenures: tuple[int, int]
    """Each walk draws its tenure from this range."""


# Two levels do best with many short walks, and with a long memory where there are few spare runs.
_MANY_LEVELS, _TWO_LEVELS = _Style(0.9, (4, 9)), _Style(0.1, (4, 11))
_NEARLY_SATURATED, _FEW_SPARE_RUNS = _Style(0.5, (6, 32)), 3


def suits_tabu(problem: Problem, levels: Levels) -> bool:
    runs, slots = problem.runs - int(problem.lower.sum()), sum(levels.counts)
    size = runs * max(slots * (problem.column_count + 16) ** 2, 100 * runs * bool(problem.groups))
    return 0 < size <= _LARGEST_FACTORISATION


def free_runs(problem: Problem, counts: Ints) -> Ints:
    """The row of each run that is not forced."""
    return np.repeat(np.arange(len(counts)), counts - problem.lower)


class TabuSearch:
    """Under groups, `levels` must have them as its first factor. Each of `starts`, the `free_runs`
    of a nonsingular design, gets a brief walk first."""

    def __init__(
        self, problem: Problem, levels: Levels, seed: int, starts: Iterable[Ints] = ()
    ) -> None:
        self._problem = problem
        self._random = np.random.default_rng(seed)
        self._runs = runs = problem.runs - int(problem.lower.sum())
        self._grid = _grid(problem, levels)
        members = runs * len(self._grid.factor_of_slot)
        self._near = _neighbourhood(problem, runs, members)
        self._loss = None
        dim = problem.column_count
        if problem.loss is not None:
            root = np.pad(problem.loss.T, ((0, dim - problem.loss.shape[1]), (0, 0)))
            self._loss = Loss(padded_copy(root), _form(dim, members), np.zeros(1))
        blocks = levels.counts[BLOCK_FACTOR] if problem.groups else 0
        rows, variances, losses = (padded(runs * blocks, dim) for _ in range(3))
        self._trade = Interchange(rows, variances, losses, np.zeros((2, 4, 4)))
        self._walk = Walk(
            progress=np.zeros(1, PROGRESS),
            room=np.zeros(problem.row_count, np.int64),
            quotas=quotas_for(problem, np.arange(problem.row_count)),
            tabu_until=np.zeros((len(levels.counts), runs), np.int64),
            best_rows=np.zeros(runs, np.int64),
            ratios=np.zeros(runs),
            random=self._random.integers(1, 2**31 - 1, 1),
        )
        self._starts = list(starts)
        self._best = -np.inf
        self._is_independent = self._is_long = False
        two_levels = _NEARLY_SATURATED if problem.runs - dim <= _FEW_SPARE_RUNS else _TWO_LEVELS
        self._style = _MANY_LEVELS if max(levels.counts) > 2 else two_levels
        self._long_work = 0.0
        self.confirmations = 0
        """How many walks from far away have since reached the best score of any."""
        self.work = 0.0

    def improve(self, incumbent: Ints | None, work: float) -> Ints | None:
        """Work on for a while. Returns a design if one beats all that it found before."""
        now = self._walk.progress[0]
        if incumbent is None:
            self.work += work
            return None
        if now["step"] >= now["last_step"]:
            self._start_walk(incumbent)
        before = now["best"]
        used = run_tabu(self._walk, self._grid, self._near, self._loss, self._trade, float(work))
        self.work += used
        self._long_work += used * self._is_long
        if now["best"] > self._best + 1e-7:
            self._best, self.confirmations = now["best"], 0
            return self._problem.lower + np.bincount(self._walk.best_rows, None, len(incumbent))
        if self._is_independent and now["best"] > self._best - 1e-7 > before:
            self.confirmations += 1
        return None

    def _start_walk(self, incumbent: Ints) -> None:
        problem, walk, now = self._problem, self._walk, self._walk.progress[0]
        rows, shakes, patience = self._plan_walk(incumbent)
        counts = problem.lower + np.bincount(rows, minlength=problem.row_count)
        self._near.members[: self._runs] = walk.best_rows[:] = rows
        walk.room[:] = problem.upper - counts
        walk.quotas.totals[:] = np.bincount(walk.quotas.of_row, counts)
        walk.tabu_until[:] = 0
        now["shakes"] = math.ceil(shakes * walk.tabu_until.size)
        now["patience"] = _LEAST_PATIENCE + patience * walk.tabu_until.size
        now["step"], now["last_step"], now["best"] = 0, now["shakes"] + 1, -np.inf
        # A tenure near the number of entries would soon leave no move at all.
        now["tenure"] = min(
            self._random.integers(*self._style.tenures), 2 + walk.tabu_until.size // 6
        )
        self.work += _WALK_WORK + 30 * problem.row_count

    def _plan_walk(self, incumbent: Ints) -> tuple[Ints, float, float]:
        """The free runs to start from, the random moves to make first, and the walk's length."""
        self._is_independent = self._is_long = False
        if self._starts:
            return self._starts.pop(0), 0, _BRIEF_WALK
        self._is_long = self._long_work < self._style.long_share * self.work
        length = _LONG_WALK * self._walk.tabu_until.size if self._is_long else _SHORT_WALK
        if self._walk.progress["step"][0] and self._random.integers(2):
            self._is_independent = True
            return self._near.members[: self._runs].copy(), _SHAKE, length
        return free_runs(self._problem, incumbent), _NUDGE, length


def _grid(problem: Problem, levels: Levels) -> Grid:
    changes = np.array(levels.counts) - 1
    return Grid(
        problem.whitened.rows,
        levels.of_row,
        changes + 1,
        levels.strides,
        *levels.index,
        first_slot=1 + changes.cumsum() - changes,
        factor_of_slot=np.concatenate([[-1], np.repeat(np.arange(len(changes)), changes)]),
        may_scan=levels.of_row.size <= _LONGEST_SCAN,
    )


def _neighbourhood(problem: Problem, runs: int, members: int) -> Neighbourhood:
    fixed, dim = problem.whitened_design(problem.lower), problem.column_count
    return Neighbourhood(
        dim=dim,
        runs=runs,
        base=padded_copy(fixed.T @ fixed),
        members=np.zeros(members, np.int64),
        # An odd number of lanes, or a column's entries would compete for the same cache lines.
        block=padded(dim, (members // LANES + 1 | 1) * LANES),
        variance=_form(dim, members),
        distances=np.zeros(members, np.int64),
        run_row=padded(dim),
        row=padded(dim),
        packed=padded(runs, dim),
        factor=padded(dim, dim),
        inverse=padded(dim, dim),
    )


def _form(dim: int, members: int) -> Form:
    return Form(padded(dim, dim), padded(members), padded(members), padded(dim), padded(members))
