"""A good design and a true bound in NumPy alone, within about a second."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from dopt_core.problem import Problem, rows_from_counts
from dopt_core.search.driver import Found, Strategy
from dopt_core.search.heuristics.rounding import rounded
from dopt_core.search.heuristics.starts import interchange, quick_design
from dopt_core.search.incumbent import Incumbent
from dopt_core.search.prepared import prepare
from dopt_core.search.result import Result, Status
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Sample, Snapshot, without_tree
from dopt_core.search.wide_start import weight_steps

# In multiply-adds, for the bound and for the design.
_WORK = 6e8
_FEWEST_STEPS, _MOST_STEPS = 3, 150


class RoughSearch(Strategy):
    problem: Problem

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem = problem
        self._prepared, self._incumbent = (
            prepare(problem, Settings()),
            Incumbent(problem, Settings()),
        )
        self._bound = self._prepared.opening_bound()[0]
        self._steps = self._search()
        self._has_more = True

    @property
    def score(self) -> float:
        return self._incumbent.score

    @property
    def bound(self) -> float:
        return max(
            self._incumbent.lattice.floor(self._bound + self.problem.score_offset), self.score
        )

    def take_turn(self, budget: int | None, seconds: float) -> int:
        self._has_more = next(self._steps, False)
        return 0

    def dead_end(self) -> Status | None:
        return None if self._has_more else Status.STOPPED

    def wind_up(self) -> None:
        if self._incumbent.counts is None:
            self._incumbent.offer(quick_design(self.problem))

    def found(self) -> Found:
        counts = self._incumbent.counts
        rows = [] if counts is None else list(rows_from_counts(counts))
        return Found(rows, self._incumbent.log_det, 0, warnings=self.problem.warnings)

    def snapshot(self, result: Result, finished: bool) -> Snapshot:
        score = self.score if self.score > -math.inf else None
        return without_tree(result, finished, [Sample.alone(result.seconds, score, self.bound)])

    def _search(self) -> Iterator[bool]:
        problem, prepared, incumbent = self.problem, self._prepared, self._incumbent
        self.wind_up()
        if incumbent.counts is None:
            return
        yield True
        steps = int(
            np.clip(
                _WORK / (problem.candidates.size * problem.column_count), _FEWEST_STEPS, _MOST_STEPS
            )
        )
        for step in itertools.islice(
            weight_steps(prepared, prepared.pool(incumbent.counts)), steps
        ):
            self._bound = min(self._bound, step.bound)
            yield True
        nearest = rounded(
            step.weights, prepared.lower, prepared.upper, problem.runs, problem.groups
        )
        incumbent.offer(prepared.spread(nearest))
        for design in itertools.islice(interchange(problem, incumbent.counts.copy()), 2 * steps):
            if design is not None:
                incumbent.offer(design)
            yield True
