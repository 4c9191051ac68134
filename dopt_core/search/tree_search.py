"""The branch-and-bound, as a strategy."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.problem import Problem, rows_from_counts
from dopt_core.search.driver import Found, Strategy
from dopt_core.search.heuristics.starts import quick_design
from dopt_core.search.incumbent import Incumbent
from dopt_core.search.overrun import pass_seconds
from dopt_core.search.prepared import prepare
from dopt_core.search.progress import Progress
from dopt_core.search.result import Result, Status
from dopt_core.search.runners import COMPILED, OutOfWork, Runner
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Snapshot
from dopt_core.search.steering import UNLIMITED, DivesAndSweeps, InOrder
from dopt_core.search.team import Team
from dopt_core.search.trace import History, Moments, Tree
from dopt_core.search.walker import TURN_WORK, Walker
from dopt_core.search.warmup import KernelsNeeded, missing
from dopt_core.search.workers import hire

_TOO_NEARLY_SINGULAR = (
    "Even the best designs are singular to within rounding, so none could be proven optimal. "
    "Add runs, or force rows that differ more."
)


class TreeSearch(Strategy):
    problem: Problem

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        start: Ints | None = None,
        runner: Runner = COMPILED,
    ) -> None:
        self.problem, self._settings = problem, settings
        self._incumbent = Incumbent(problem, settings)
        prepared = replace(prepare(problem, settings), runner=runner)
        self._keeps_order = prepared.method.keeps_one_order
        # A trace, too, needs its subproblems in one order.
        workers = None if self._keeps_order or settings.traced_nodes else hire(settings)
        self._walker = walker = Walker(
            prepared,
            self._incumbent,
            settings.traced_nodes,
            settings.memory_limit,
        )
        walker.add_root()
        order = InOrder if self._keeps_order else DivesAndSweeps
        self._steering = order(walker, settings, use_heuristics=start is None)
        self._team = Team(walker, workers, settings.memory_limit) if workers else None
        tree, moments = Tree(settings.traced_nodes, prepared), Moments(settings.traced_nodes)
        self._progress = Progress(walker, self._team, tree, History(), moments)
        self._opening: Iterator[bool] = self._open(start)
        self._is_opening = True
        self._warnings = problem.warnings
        self.longest_turn = pass_seconds(*problem.candidates.shape)

    @property
    def score(self) -> float:
        return self._incumbent.score

    @property
    def bound(self) -> float:
        return self._progress.bound

    def take_turn(self, budget: int | None, seconds: float) -> int:
        runner, due = self._walker.prepared.runner, self._steering.parts_due()
        if runner.is_interpreted and (due or runner.work_left <= 0):
            raise OutOfWork
        if due and (parts := missing(due)):
            raise KernelsNeeded(parts)
        before = self._walker.subproblems
        self._is_opening = next(self._opening, False)
        if not self._is_opening:
            self._progress.record(seconds)
            self._branch(UNLIMITED if budget is None else budget)
        return self._walker.subproblems - before

    @property
    def may_end(self) -> bool:
        # The paper's method empties its queue even when the bound has met the incumbent.
        asks_for_less = self._settings.gap > 0 or self._settings.target is not None
        may_end_early = asks_for_less or not self._keeps_order
        return not self._is_opening and (may_end_early or not self._progress.waiting)

    def dead_end(self) -> Status | None:
        if not self._is_opening and not self._progress.waiting:
            self._warnings += (_TOO_NEARLY_SINGULAR,)
            return Status.STOPPED
        return Status.MEMORY_LIMIT if self._walker.out_of_memory else None

    def offer(self, rows: list[int]) -> None:
        self._incumbent.offer(np.bincount(rows, minlength=self.problem.row_count))

    def share_memory(self, reserve: Callable[[int], bool]) -> None:
        self._walker.queue.reserve = reserve

    def wind_up(self) -> None:
        if self._team:
            self._team.dismiss()
            self._warnings += tuple(filter(None, [self._team.failure]))
        if self._incumbent.counts is None:
            self._incumbent.offer(quick_design(self.problem))

    def found(self) -> Found:
        counts, state = self._incumbent.counts, self._walker.state
        rows = [] if counts is None else list(rows_from_counts(counts))
        work = int(state["bound_calls"]), int(state["max_active"])
        return Found(rows, self._incumbent.log_det, *work, self._warnings)

    def snapshot(self, result: Result, finished: bool) -> Snapshot:
        if result.status == Status.OPTIMAL and not self._keeps_order:
            self._progress.tree.fathom_rest(self._walker)
        snapshot = self._progress.snapshot(result, finished)
        if finished:
            self._walker.queue.clear()
        return snapshot

    def _open(self, start: Ints | None) -> Iterator[bool]:
        if start is not None:
            self._incumbent.offer(start)
        yield from (True for _ in self._steering.open())
        yield True

    def _branch(self, budget: int) -> None:
        walker, tree, count = self._walker, self._progress.tree, self._walker.subproblems
        budget = min(budget, self._steering.steer())
        may_lend = self._steering.may_lend and not walker.prepared.runner.is_interpreted
        if budget == 0 or (self._team and may_lend and self._team.take_turn()):
            return
        if tree.is_kept:
            budget = min(budget, max(self._progress.history.next_due - count, 1, count // 200))
        elif self._settings.gap:
            budget = min(budget, 1 + count // 50)
        tree.follow(walker, budget, TURN_WORK)
