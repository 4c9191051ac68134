"""The search. Stepping, pacing, time limits and `solve` are all loops around `advance`."""

import math
from collections.abc import Callable, Iterator

from dopt_core.arrays import Ints
from dopt_core.problem import Problem
from dopt_core.search.clock import work_clock
from dopt_core.search.heuristics.starts import quick_design
from dopt_core.search.incumbent import Incumbent
from dopt_core.search.overrun import pass_seconds
from dopt_core.search.prepared import prepare
from dopt_core.search.progress import Progress
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Result, Status
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Snapshot
from dopt_core.search.steering import UNLIMITED, DivesAndSweeps, InOrder
from dopt_core.search.team import Team
from dopt_core.search.trace import History, Moments, Tree
from dopt_core.search.walker import TURN_WORK, Walker
from dopt_core.search.warmup import warm_up
from dopt_core.search.workers import hire

# On a huge problem one turn can take seconds. None is begun that would overrun by more than this.
_GRACE_SECONDS = 0.7
_TOO_NEARLY_SINGULAR = (
    "Even the best designs are singular to within rounding, so none could be proven optimal. "
    "Add runs, or force rows that differ more."
)


class Search:
    """Use it from one thread at a time. Snapshots and results may be handed to any other."""

    def __init__(self, problem: Problem, settings: Settings, start: Ints | None = None) -> None:
        """`start`, a count for each row, replaces every heuristic."""
        self.problem, self.settings = problem, settings
        began = work_clock()
        self._incumbent = Incumbent(problem, settings)
        prepared = prepare(problem, settings)
        workers = hire(settings)
        self._walker = walker = Walker(
            prepared,
            self._incumbent,
            settings.traced_nodes,
            settings.memory_limit,
        )
        walker.add_root()
        order = InOrder if walker.prepared.method.is_first_in_first_out else DivesAndSweeps
        self._steering = order(walker, settings, use_heuristics=start is None)
        self._team = Team(walker, workers, settings.memory_limit) if workers else None
        tree, moments = Tree(settings.traced_nodes, prepared), Moments(settings.traced_nodes)
        self._progress = Progress(walker, self._team, tree, History(), moments)
        self._opening: Iterator[bool] = self._open(start)
        self._longest_turn = pass_seconds(*problem.candidates.shape)
        self._final: Snapshot | None = None
        self._progress.seconds = work_clock() - began

    @property
    def finished(self) -> bool:
        return self._final is not None

    def advance(self, subproblems: int | None = None, seconds: float | None = None) -> bool:
        """Work until either budget is spent, or to the end. Returns whether it has finished."""
        if self.problem.loss is None:  # The other criteria compile their own loop as they go.
            warm_up()
        walker, progress = self._walker, self._progress
        last = UNLIMITED if subproblems is None else walker.subproblems + subproblems
        pause_at = math.inf if seconds is None else progress.seconds + seconds
        while not self.finished and walker.subproblems < last:
            began = work_clock()
            is_opening = next(self._opening, False)
            if not is_opening:
                progress.record()
                self._take_turn(last - walker.subproblems)
            status = None if is_opening else self._proven_status()
            turn = work_clock() - began
            progress.seconds += turn
            self._longest_turn = max(self._longest_turn, turn)
            if status := status or self._limit_status():
                self._finish(status)
            if progress.seconds >= pause_at:
                break
        return self.finished

    def stop(self) -> None:
        """End with the best design so far and a true bound. Does nothing once finished."""
        if not self.finished:
            self._finish(Status.STOPPED)

    def share_memory(self, reserve: Callable[[int], bool]) -> None:
        """Ask `reserve` before the queue holds so many bytes. A refusal is a memory limit."""
        self._walker.queue.reserve = reserve

    def result(self) -> Result:
        """The final result, or the result so far."""
        return self._final.result if self._final else self._progress.result(Status.STOPPED)

    def snapshot(self) -> Snapshot:
        return self._final or self._progress.snapshot(Status.STOPPED, finished=False)

    def _open(self, start: Ints | None) -> Iterator[bool]:
        if start is not None:
            self._incumbent.offer(start)
        yield from (True for _ in self._steering.open())
        yield True

    def _take_turn(self, budget: int) -> None:
        walker, tree, count = self._walker, self._progress.tree, self._walker.subproblems
        budget = min(budget, self._steering.steer())
        if budget == 0 or (self._team and self._steering.may_lend and self._team.take_turn()):
            return
        if tree.is_kept:
            budget = min(budget, max(self._progress.history.next_due - count, 1, count // 200))
        elif self.settings.gap:
            budget = min(budget, 1 + count // 50)
        tree.follow(walker, budget, TURN_WORK)

    def _proven_status(self) -> Status | None:
        """GAP_REACHED once what was asked for is proven; `_finish` sees if that is optimality."""
        progress, settings = self._progress, self.settings
        # The paper's method empties its queue even when the bound has met the incumbent.
        may_end_early = settings.method == "auto" or settings.gap > 0 or settings.target is not None
        if progress.waiting and not may_end_early:
            return None
        if self._incumbent.is_good_enough(progress.bound):
            return Status.GAP_REACHED
        if progress.waiting:
            return None
        progress.warnings.append(_TOO_NEARLY_SINGULAR)
        return Status.STOPPED

    def _limit_status(self) -> Status | None:
        if self._walker.out_of_memory:
            return Status.MEMORY_LIMIT
        limit, overrun = self.settings.time_limit, max(self._longest_turn - _GRACE_SECONDS, 0)
        if limit is not None and self._progress.seconds + overrun >= limit:
            return Status.TIME_LIMIT
        return None

    def _finish(self, status: Status) -> None:
        if self._team:
            self._team.dismiss()
            self._progress.warnings += filter(None, [self._team.failure])
        if self._incumbent.counts is None:
            self._incumbent.offer(quick_design(self.problem))
        if self._progress.bound - self._incumbent.score <= OPTIMALITY_TOLERANCE:
            status = Status.OPTIMAL
            if self.settings.method == "auto":
                self._progress.tree.fathom_rest(self._walker)
        self._final = self._progress.snapshot(status, finished=True)
        self._walker.queue.clear()
