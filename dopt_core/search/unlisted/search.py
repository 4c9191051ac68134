"""The search on an unlisted grid. It has no tree, and a step counts as a subproblem."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.errors import InputError
from dopt_core.problem.criteria import Criterion
from dopt_core.search.driver import Found, Strategy
from dopt_core.search.methods import method_for
from dopt_core.search.result import Result
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Sample, Snapshot, without_tree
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


class GridSearch(Strategy):
    """Its steps depend on the seed alone, not on the clock."""

    problem: GridProblem

    def __init__(self, problem: GridProblem, settings: Settings) -> None:
        """Finds a first design and a first bound, or raises InputError."""
        in_order = method_for(settings, Criterion.D).keeps_one_order
        if in_order or settings.scheduler is not None:
            raise InputError(
                "The paper's method and a scheduler need a list of the candidates, and this grid "
                "is too large to list. Leave that option out, or use fewer factors or levels."
            )
        self.problem = problem
        self._random = np.random.default_rng(settings.seed)
        self._starts = Starts(problem, self._random)
        self._best = self._first_design()
        self._score, self._log_det = problem.score(self._best), problem.log_det(self._best)
        self._unchecked: Ints | None = None
        self._ceilings = ceilings(problem)
        self._ceiling, self._bound_calls = next(self._ceilings), 1
        self._steps = self._work()
        self._history: list[Sample] = []
        self._seconds = 0.0

    @property
    def score(self) -> float:
        return self._score

    @property
    def bound(self) -> float:
        return max(self._ceiling, self._score)

    def take_turn(self, budget: int | None, seconds: float) -> int:
        self._seconds = seconds
        next(self._steps)
        return 1

    def wind_up(self) -> None:
        self._check()
        self._steps = self._ceilings = iter(())

    def found(self) -> Found:
        """In order of block, and then of levels."""
        blocks = [self._best[:, self.problem.blocks.factor]] if self.problem.blocks else []
        points = self._best[np.lexsort([*self._best.T[::-1], *blocks])].tolist()
        return Found([], self._log_det, self._bound_calls, points=tuple(map(tuple, points)))

    def snapshot(self, result: Result, finished: bool) -> Snapshot:
        return without_tree(result, finished, [*self._history, self._sample(result.seconds)])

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
                self._sample(self._seconds),
            ]

    def _sample(self, seconds: float) -> Sample:
        return Sample.alone(seconds, self._score, self.bound)
