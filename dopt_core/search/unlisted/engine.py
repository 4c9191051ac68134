"""The search on an unlisted grid. It is stepped like `Search`, but has no tree."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.errors import InputError
from dopt_core.search.clock import work_clock
from dopt_core.search.fates import Fate
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Result, Status, efficiency
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Sample, Side, Snapshot
from dopt_core.search.unlisted.ceiling import ceilings
from dopt_core.search.unlisted.problem import GridProblem
from dopt_core.search.unlisted.starts import Starts
from dopt_core.search.unlisted.walk import Walker

_FIRST_TRIES = 6
_RIDGE = 1e-4
_STEPS_FOR_EACH_BOUND = 8
_MOST_SAMPLES = 300
_LEAST_PATIENCE = 30
# Steps without a gain before a walk ends, for each entry of the run sheet.
_BRIEF_WALK, _TWO_LEVEL_WALK, _LONG_WALK = 0.1, 0.5, 8.0
_TENURES = (4, 11)
_NUDGE = 0.05


class GridSearch:
    """Use it from one thread at a time. Its steps depend on the seed alone, not on the clock."""

    def __init__(self, problem: GridProblem, settings: Settings) -> None:
        """Finds a first design and a first bound, or raises InputError."""
        if settings.method == "paper" or settings.scheduler is not None:
            raise InputError(
                "The paper's method and a scheduler need a list of the candidates, and this grid "
                "is too large to list. Leave that option out, or use fewer factors or levels."
            )
        began = work_clock()
        self.problem, self.settings = problem, settings
        self._random = np.random.default_rng(settings.seed)
        self._starts = Starts(problem, self._random)
        self._best = self._first_design()
        self._score, self._log_det = problem.score(self._best), problem.log_det(self._best)
        self._unchecked: Ints | None = None
        self._ceilings = ceilings(problem)
        self._ceiling, self._bound_calls = next(self._ceilings), 1
        self._steps = self._work()
        self._history: list[Sample] = []
        self._final: Snapshot | None = None
        self._seconds = work_clock() - began

    @property
    def finished(self) -> bool:
        return self._final is not None

    @property
    def levels(self) -> Ints:
        """The best design, indexed [run, factor], in order of block and then of levels."""
        blocks = [self._best[:, self.problem.blocks.factor]] if self.problem.blocks else []
        return self._best[np.lexsort([*self._best.T[::-1], *blocks])]

    def advance(self, subproblems: int | None = None, seconds: float | None = None) -> bool:
        """Work until either budget is spent, or to the end. A step counts as a subproblem."""
        limit = math.inf if self.settings.time_limit is None else self.settings.time_limit
        pause_at = min(math.inf if seconds is None else self._seconds + seconds, limit)
        origin = work_clock() - self._seconds
        for _ in itertools.count() if subproblems is None else range(subproblems):
            if self.finished:
                break
            next(self._steps)
            self._seconds = work_clock() - origin
            if self._is_good_enough():
                self._finish(Status.GAP_REACHED)
            elif self._seconds >= limit:
                self._finish(Status.TIME_LIMIT)
            elif self._seconds >= pause_at:
                break
        return self.finished

    def stop(self) -> None:
        """End with the best design so far and a true bound. Does nothing once finished."""
        if not self.finished:
            self._finish(Status.STOPPED)

    def share_memory(self, reserve: Callable[[int], bool]) -> None:
        """As for `Search`. Nothing here grows as it runs, so there is nothing to reserve."""

    def result(self) -> Result:
        """`rows` is empty, as the candidates have no numbers: see `levels`."""
        return self.snapshot().result

    def snapshot(self) -> Snapshot:
        return self._final or self._snapshot(Status.STOPPED, finished=False)

    @property
    def _bound(self) -> float:
        return max(self._ceiling, self._score)

    def _first_design(self) -> Ints:
        problem, fault = self.problem, "has no two runs the same"
        for _ in range(_FIRST_TRIES):
            if (design := self._starts.random()) is None:
                continue
            fault = "can estimate the model"
            if problem.log_det(design) == -math.inf:
                # Each useful step raises the rank, so a walk of that length is enough.
                steps = Walker(problem, self._random, _RIDGE).walk(design, _LEAST_PATIENCE, 4)
                for found in itertools.islice(steps, 2 * problem.column_count + _LEAST_PATIENCE):
                    if found is not None and problem.log_det(design := found) > -math.inf:
                        break
            if problem.log_det(design) > -math.inf:
                return design
        raise InputError(
            f"No design was found that {fault}. The rules, quotas or blocks may leave too little "
            "room: loosen them, or choose a smaller model."
        )

    def _work(self) -> Iterator[None]:
        for step, _ in enumerate(self._find_designs()):
            yield
            if (
                step % _STEPS_FOR_EACH_BOUND == 0
                and (limit := next(self._ceilings, None)) is not None
            ):
                self._ceiling, self._bound_calls = min(self._ceiling, limit), self._bound_calls + 1
                yield

    def _find_designs(self) -> Iterator[None]:
        problem, starts = self.problem, self._starts
        for design in starts.constructed():
            self._offer(design)
            yield
        walker, entries = Walker(problem, self._random), self._best.size
        has_two_levels = problem.level_counts[problem.treatments].max() <= 2
        design, length = self._best, _BRIEF_WALK
        for walks in itertools.count():
            if design is not None and problem.log_det(design) > -math.inf:
                patience = _LEAST_PATIENCE + int(length * entries)
                yield from self._follow(
                    walker.walk(design, patience, int(self._random.integers(*_TENURES)))
                )
            yield
            length = _TWO_LEVEL_WALK if has_two_levels else _LONG_WALK
            design = starts.random() if walks % 3 == 2 else starts.nudged(self._best, _NUDGE)

    def _follow(self, walk: Iterator[Ints | None]) -> Iterator[None]:
        """Scoring afresh costs many steps, so a walk's best is checked only now and then."""
        for step, design in enumerate(walk, start=1):
            if design is not None:
                self._unchecked = design
            if step % 64 == 0:
                self._check()
            yield
        self._check()

    def _check(self) -> None:
        self._offer(self._unchecked)
        self._unchecked = None

    def _offer(self, design: Ints | None) -> None:
        problem = self.problem
        if design is not None and (score := problem.score(design)) > self._score + 1e-9:
            assert problem.admits(design)
            self._best, self._score = design, score
            self._log_det = score if problem.loss is None else problem.log_det(design)
            self._history = [
                *self._history[:: 1 + (len(self._history) >= _MOST_SAMPLES)],
                self._sample(),
            ]

    def _is_good_enough(self) -> bool:
        slack = -self.problem.column_count * math.log1p(-self.settings.gap)
        return self._bound - self._score <= max(slack, OPTIMALITY_TOLERANCE)

    def _finish(self, status: Status) -> None:
        self._check()
        if self._bound - self._score <= OPTIMALITY_TOLERANCE:
            status = Status.OPTIMAL
        self._final = self._snapshot(status, finished=True)
        self._steps = self._ceilings = iter(())

    def _sample(self) -> Sample:
        return Sample(self._seconds, 0, 0, self._score, self._bound, (0,) * len(Fate))

    def _snapshot(self, status: Status, finished: bool) -> Snapshot:
        problem = self.problem
        result = Result(
            status=status,
            rows=[],
            log_det=self._log_det,
            log_det_bound=self._bound if problem.loss is None else None,
            efficiency_bound=efficiency(self._score, self._bound, problem.column_count),
            bound_calls=self._bound_calls,
            max_active=0,
            seconds=self._seconds,
            criterion=problem.criterion.value,
            value=problem.value_of_score(self._score),
            value_bound=problem.value_of_score(self._bound),
        )
        return Snapshot(
            finished=finished,
            result=result,
            subproblems=0,
            active=0,
            share_ruled_out=None,
            fathomed=np.zeros((1, len(Side), len(Fate)), np.int64),
            history=(*self._history, self._sample()),
            nodes=(),
        )
