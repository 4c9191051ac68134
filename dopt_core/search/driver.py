"""The one driver: the clock, the limits, the status and the Result of every kind of search.

Stepping, pacing, time limits and `solve` are all loops around `advance`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol

from dopt_core.problem.criteria import Criterion
from dopt_core.search.blas import one_blas_thread
from dopt_core.search.clock import work_clock
from dopt_core.search.result import (
    OPTIMALITY_TOLERANCE,
    Added,
    GridResult,
    Points,
    Result,
    Status,
    WidenedResult,
    efficiency,
)
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Snapshot

# On a huge problem one turn can take seconds. None is begun that would overrun by more than this.
_GRACE_SECONDS = 0.7


class Scored(Protocol):
    @property
    def criterion(self) -> Criterion: ...
    @property
    def column_count(self) -> int: ...
    def value_of_score(self, score: float) -> float: ...


class Found(NamedTuple):
    """A strategy's best design, and its work."""

    rows: list[int]
    log_det: float | None
    bound_calls: int
    max_active: int = 0
    warnings: tuple[str, ...] = ()
    points: Points | None = None
    added: Added | None = None


class Strategy(ABC):
    """Gives the driver designs and bounds. It knows nothing of time limits or of `optimal`."""

    problem: Scored
    longest_turn = 0.0
    """In seconds, as far as that is known ahead."""

    @property
    @abstractmethod
    def score(self) -> float:
        """Of the best design; −∞ without one."""

    @property
    @abstractmethod
    def bound(self) -> float:
        """No design has a higher score. It is true between any two turns."""

    @abstractmethod
    def take_turn(self, budget: int | None, seconds: float) -> int:
        """Work briefly, after so many seconds of work. Returns the subproblems that it took."""

    @abstractmethod
    def found(self) -> Found: ...

    @abstractmethod
    def snapshot(self, result: Result, finished: bool) -> Snapshot:
        """Once finished, it may free its memory."""

    @abstractmethod
    def wind_up(self) -> None:
        """Take in what is under way, and find some design if there is none."""

    @property
    def may_end(self) -> bool:
        """Whether a bound that is good enough ends the search just now."""
        return True

    def dead_end(self) -> Status | None:
        """Why it cannot go on, though it has not proven what was asked."""
        return None

    def offer(self, rows: list[int]) -> None:  # noqa: B027
        """A design that is already known, to take or to leave."""

    def share_memory(self, reserve: Callable[[int], bool]) -> None:  # noqa: B027
        """Ask `reserve` before queues hold so many bytes. A refusal is a memory limit."""


class Driver:
    """Use it from one thread at a time. Snapshots and results may be handed to any other."""

    def __init__(self, begin: Callable[[], Strategy], settings: Settings) -> None:
        self._begin(begin, settings)

    @one_blas_thread()
    def _begin(self, begin: Callable[[], Strategy], settings: Settings) -> None:
        began = work_clock()
        self.strategy, self.settings = begin(), settings
        self.taken = 0
        """Subproblems, as a budget counts them."""
        self._longest_turn = self.strategy.longest_turn
        self._final: Snapshot | None = None
        self._seconds = work_clock() - began

    @property
    def finished(self) -> bool:
        return self._final is not None

    @property
    def score(self) -> float:
        return self.strategy.score

    @property
    def bound(self) -> float:
        """A finished tree has freed the queue that its own bound is read from."""
        return self._final_bound if self._final else self.strategy.bound

    @property
    def compiling_seconds(self) -> float | None:
        """How long it has waited for kernels, if it is waiting now."""
        return None

    @property
    def is_idle(self) -> bool:
        """It waits for kernels, and its result will not improve meanwhile."""
        return False

    def found(self) -> Found:
        return self.strategy.found()

    def share_memory(self, reserve: Callable[[int], bool]) -> None:
        """Ask `reserve` before queues hold so many bytes. A refusal is a memory limit."""
        self.strategy.share_memory(reserve)

    @one_blas_thread()
    def advance(self, subproblems: int | None = None, seconds: float | None = None) -> bool:
        """Work until either budget is spent, or to the end. Returns whether it has finished."""
        pause_at = math.inf if seconds is None else self._seconds + seconds
        while not self.finished and (subproblems is None or subproblems > 0):
            began = work_clock()
            taken = self.strategy.take_turn(subproblems, self._seconds)
            self.taken += taken
            status = Status.GAP_REACHED if self._is_good_enough() else self.strategy.dead_end()
            turn = work_clock() - began
            self._seconds += turn
            self._longest_turn = max(self._longest_turn, turn)
            if status or self._is_out_of_time():
                self._finish(status or Status.TIME_LIMIT)
            if self._seconds >= pause_at:
                break
            if subproblems is not None:
                subproblems -= taken
        return self.finished

    def stop(self) -> None:
        """End with the best design so far and a true bound. Does nothing once finished."""
        if not self.finished:
            self._finish(Status.STOPPED)

    def result(self) -> Result:
        """The final result, or the result so far."""
        return self._final.result if self._final else self._result(Status.STOPPED)

    def snapshot(self) -> Snapshot:
        return self._final or self.strategy.snapshot(self.result(), finished=False)

    def _is_good_enough(self) -> bool:
        if not self.strategy.may_end:
            return False
        score, bound, target = self.strategy.score, self.strategy.bound, self.settings.target
        if target is not None and (bound < target or score >= target - OPTIMALITY_TOLERANCE):
            return True
        gap = self.settings.gap_in_score(self.strategy.problem.column_count)
        return bound - score <= max(gap, OPTIMALITY_TOLERANCE)

    def _is_out_of_time(self) -> bool:
        limit, overrun = self.settings.time_limit, max(self._longest_turn - _GRACE_SECONDS, 0)
        return limit is not None and self._seconds + overrun >= limit

    def _finish(self, status: Status) -> None:
        self.strategy.wind_up()
        self._final_bound = self.strategy.bound
        if self._final_bound - self.strategy.score <= OPTIMALITY_TOLERANCE:
            status = Status.OPTIMAL
        self._final = self.strategy.snapshot(self._result(status), finished=True)

    def _result(self, status: Status) -> Result:
        problem, found = self.strategy.problem, self.strategy.found()
        score, bound = self.strategy.score, self.strategy.bound
        has_design = score > -math.inf
        value_bound = problem.value_of_score(bound) if math.isfinite(bound) else None
        result = Result(
            status=status,
            rows=found.rows,
            log_det=found.log_det,
            log_det_bound=value_bound if problem.criterion == Criterion.D else None,
            efficiency_bound=efficiency(score, bound, problem.column_count) if has_design else None,
            bound_calls=found.bound_calls,
            max_active=found.max_active,
            seconds=self._seconds,
            warnings=tuple(dict.fromkeys([*found.warnings, *self.settings.warnings])),
            criterion=problem.criterion.value,
            value=problem.value_of_score(score) if has_design else None,
            value_bound=value_bound,
        )
        if found.added:
            return WidenedResult(**vars(result), added=found.added)
        return result if found.points is None else GridResult(**vars(result), points=found.points)
