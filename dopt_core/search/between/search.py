"""The plain levels first, then moves between them, and then a proof among all the settings."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from dopt_core.notices import Kind, Notice
from dopt_core.problem import Problem
from dopt_core.search.across_blocks.problem import BlockedProblem
from dopt_core.search.between.problem import Design, MovingProblem
from dopt_core.search.between.refiner import LEAST_GAIN, Refiner
from dopt_core.search.blas import one_blas_thread
from dopt_core.search.driver import Driver, Found, Strategy
from dopt_core.search.engine import AnyProblem, Search
from dopt_core.search.result import NO_PROOF, Added, Coordinates, Result, Status
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Snapshot

# Of the time limit. Either ends sooner if it is done.
_PLAIN_SHARE, _MOVING_SHARE = 0.45, 0.35
_SECONDS_WITHOUT_LIMIT, _MOST_PLAIN_SECONDS = 60.0, 10.0
_LAST_SECONDS, _WAIT_SECONDS = 0.05, 0.25
_NO_TREE = Notice(
    "Moving the runs gains no more, and this grid is too large for a tree to prove that.",
    Kind.UNPROVABLE,
)


class Widened(NamedTuple):
    settings: Coordinates
    problem: Problem | BlockedProblem | None
    """Among the plain candidates and these settings. None on an unlisted grid."""
    rows: list[int]


class RangeProblem(Protocol):
    """The same problem in three forms, whose scores differ by a constant."""

    @property
    def plain(self) -> AnyProblem: ...
    @property
    def moving(self) -> MovingProblem: ...
    @property
    def judged_columns(self) -> float:
        """The efficiency that is reported is a root over so many columns."""

    def ceiling(self) -> float:
        """No design of `moving` has a higher score."""

    def design_of(self, found: Found) -> Design: ...
    def widened(self, design: Design) -> Widened: ...


class BetweenLevels(Strategy):
    """It claims no proof until the moves have ended by themselves, so a proof repeats exactly."""

    def __init__(self, whole: RangeProblem, settings: Settings) -> None:
        self._whole, self._settings = whole, settings
        self.search = Search(whole.plain, settings)
        self.problem, self.longest_turn = (
            self.search.strategy.problem,
            self.search.strategy.longest_turn,
        )
        limit = settings.time_limit
        self._span = _SECONDS_WITHOUT_LIMIT if limit is None or limit == math.inf else limit
        self._random = np.random.default_rng(settings.seed)
        self._reserve: Callable[[int], bool] | None = None
        self._refiner: Refiner | None = None
        self._widened: Widened | None = None
        self._plain_score = self._widened_score = -math.inf
        self._ceiling, self._offset, self._seconds = math.inf, 0.0, 0.0
        self._earlier_calls = 0
        self._is_settled = self._is_stuck = False
        self._steps = self._work()

    @property
    def score(self) -> float:
        return max(self.search.score, self._widened_score)

    @property
    def bound(self) -> float:
        is_covered = self._widened is None or self._widened.problem is not None
        bound = min(self.search.bound if is_covered else math.inf, self._ceiling)
        return max(bound, self.score + (0.0 if self._is_settled else NO_PROOF))

    @property
    def may_end(self) -> bool:
        return self._is_settled and (self.search.finished or self.search.strategy.may_end)

    def take_turn(self, budget: int | None, seconds: float) -> int:
        self._seconds = seconds
        next(self._steps, None)
        return 0

    def dead_end(self) -> Status | None:
        if not (self._is_settled and self.search.finished) or self._refiner:
            return None
        status = self.search.result().status
        return Status.STOPPED if status == Status.OPTIMAL else status

    def share_memory(self, reserve: Callable[[int], bool]) -> None:
        self._reserve = reserve
        self.search.share_memory(reserve)

    def wind_up(self) -> None:
        if self._adopt() and not self.search.is_off_the_clock:
            self.search.advance(seconds=_LAST_SECONDS)
        self.search.stop()

    def found(self) -> Found:
        found = self.search.found()
        found = found._replace(bound_calls=found.bound_calls + self._earlier_calls)
        if (widened := self._widened) is None:
            return found
        if widened.problem is None:  # The plan works out the log det in the user's units.
            found = found._replace(rows=widened.rows, log_det=self._widened_score, points=None)
            if self._is_stuck:
                found = found._replace(warnings=(*found.warnings, _NO_TREE))
        elif self.search.score < self._widened_score:
            log_det = _in_blocks(widened.problem).log_det(widened.rows)
            found = found._replace(rows=widened.rows, log_det=log_det)
        plain_value = self.problem.value_of_score(self._plain_score)
        return found._replace(added=Added(widened.settings, plain_value))

    def snapshot(self, result: Result, finished: bool) -> Snapshot:
        return replace(self.search.snapshot(), result=result, finished=finished)

    def _work(self) -> Iterator[None]:
        pause_at = min(_PLAIN_SHARE * self._span, _MOST_PLAIN_SECONDS)
        while not self.search.advance(seconds=0.0):
            if self._seconds >= pause_at and self.search.score > -math.inf:
                break
            yield
        yield
        if self.search.score > -math.inf:
            yield from self._move()
        self._is_settled = True
        score = -math.inf
        while self._widened and self._widened.problem is None and self.score > score:
            score = self.score
            yield from self._refine(self._moved)  # No tree can use the time.
        self._is_stuck = score > -math.inf
        while not self.search.advance(seconds=0.0):
            yield

    def _move(self) -> Iterator[None]:
        whole, self._plain_score = self._whole, self.search.score
        start = whole.design_of(self.search.found())
        self._offset = self._plain_score - whole.moving.score(start)
        if not math.isfinite(self._offset) or len(start.points) == whole.moving.forced:
            return
        self._ceiling = whole.ceiling() + self._offset
        if self._is_worth_leaving_for(self._ceiling):
            yield from self._refine(start)

    def _refine(self, start: Design) -> Iterator[None]:
        work = _MOVING_SHARE * self._span
        self._refiner = Refiner(self._whole.moving, start, work, self._random)
        yield
        yield from self._refiner.steps()
        self._adopt()

    def _is_worth_leaving_for(self, score: float) -> bool:
        return score >= self._plain_score + LEAST_GAIN * self._whole.judged_columns

    def _adopt(self) -> bool:
        """Add the settings of the refiner's design, if they gain enough. Says whether it did."""
        refiner, self._refiner = self._refiner, None
        if refiner is None:
            return False
        score = refiner.score + self._offset
        if score <= self._widened_score or not self._is_worth_leaving_for(score):
            return False
        widened = self._whole.widened(refiner.best)
        if widened.problem is not None:
            if not widened.problem.admits(widened.rows):
                return False
            score = _in_blocks(widened.problem).score(widened.rows)
        self._widened, self._widened_score, self._moved = widened, score, refiner.best
        self.search.stop()
        if widened.problem is None:
            return False
        self._earlier_calls = self.search.found().bound_calls
        self.search = Search(widened.problem, self._settings, known=widened.rows)
        if self._reserve:
            self.search.share_memory(self._reserve)
        return True


class RangeSearch(Driver):
    """Its clock stands while the search within it is interpreted, or waits for kernels."""

    strategy: BetweenLevels

    def __init__(self, whole: RangeProblem, settings: Settings) -> None:
        super().__init__(lambda: BetweenLevels(whole, settings), settings)

    @property
    def compiling_seconds(self) -> float | None:
        return self.strategy.search.compiling_seconds

    @property
    def is_idle(self) -> bool:
        return self.strategy.search.is_idle

    @one_blas_thread()
    def advance(self, subproblems: int | None = None, seconds: float | None = None) -> bool:
        """It has no one tree to step through, so only `seconds` limits it."""
        pause_at = math.inf if seconds is None else self._seconds + seconds
        while not self.finished:
            if (search := self.strategy.search).is_off_the_clock:
                search.advance(seconds=_WAIT_SECONDS if seconds is None else seconds)
                if seconds is not None:
                    break
            elif super().advance(seconds=0.0) or self._seconds >= pause_at:
                break
        return self.finished


def _in_blocks(problem: Problem | BlockedProblem) -> Problem:
    return problem.in_blocks if isinstance(problem, BlockedProblem) else problem
