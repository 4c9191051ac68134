"""Two searches, an exchange and an enumeration, taking turns."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from dopt_core.notices import Kind, Notice
from dopt_core.problem import Problem
from dopt_core.problem.criteria import Criterion
from dopt_core.search.across_blocks.enumeration import best_of_each_batch, can_be_enumerated
from dopt_core.search.across_blocks.exchange import LEAST_GAIN, Exchange
from dopt_core.search.across_blocks.problem import BlockedProblem
from dopt_core.search.clock import work_clock
from dopt_core.search.driver import Driver, Found, Strategy
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Result, Status
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Snapshot

_TURN_SECONDS = 0.02
# Once both bounds are final, so many descents in a row that gain nothing end the search.
_PATIENCE = 150
_DESCENTS_FIRST = 5
_ALL_SINGULAR = "No design that keeps the blocks and the other limits can estimate the model."
_BOUND_NOT_MET = Notice(
    "With blocks, the bound cannot also count replicates, forced rows or quotas across them. "
    "No design found meets it, so this one may be optimal, but no longer search can prove that.",
    Kind.UNPROVABLE,
)


class AcrossBlocksSearch(Strategy):
    """Its snapshots show the tree of the blocks without the other limits."""

    problem: Problem

    def __init__(
        self,
        whole: BlockedProblem,
        settings: Settings,
        tree: Callable[[Problem, Settings], Strategy],
    ) -> None:
        self.problem, self._whole = whole.in_blocks, whole
        inner = replace(settings, time_limit=None, gap=0.0)
        self._in_blocks = Driver(partial(tree, whole.in_blocks, inner), inner)
        pooled = replace(inner, traced_nodes=0, scheduler=None)
        self._in_one = Driver(partial(tree, whole.pooled, pooled), pooled)
        self._exchange = Exchange(whole, settings.seed)
        self._steps = self._descents()
        self._rows: list[int] = []
        self._score, self._fruitless = -math.inf, 0
        self._has_tried_all = False
        self._warnings: tuple[str, ...] = ()

    @property
    def score(self) -> float:
        return self._score

    @property
    def bound(self) -> float:
        if self._has_tried_all and self._rows:
            return self._score
        whole, first, second = self._whole, self._in_blocks.result(), self._in_one.result()
        pooled = second.value_bound if whole.pooling_is_a_bound else None
        if self.problem.criterion == Criterion.D:
            # The two determinants hold the sizes of their own blocks as factors.
            sizes = sum(map(math.log, whole.sizes)) - math.log(self.problem.runs)
            bounds = [first.value_bound, None if pooled is None else pooled + sizes]
            least = min((bound for bound in bounds if bound is not None), default=math.inf)
        else:
            value = max(first.value_bound or 0.0, pooled or 0.0)
            least = -self.problem.column_count * math.log(value) if value else math.inf
        return max(least, self._score)

    def take_turn(self, budget: int | None, seconds: float) -> int:
        """Any budget of subproblems buys one turn."""
        for search in (self._in_one, self._in_blocks):
            search.advance(budget, _TURN_SECONDS)
        began = work_clock()
        self.offer(self._in_blocks.result().rows)
        while next(self._steps) and work_clock() - began < _TURN_SECONDS:
            pass
        return budget or 0

    def dead_end(self) -> Status | None:
        is_stuck = self._fruitless >= _PATIENCE or not self._in_one.result().rows
        if self._has_tried_all:
            self._warnings = (_ALL_SINGULAR,)
        elif self._in_one.finished and self._in_blocks.finished and is_stuck:
            self._warnings = (_BOUND_NOT_MET,)
        return Status.STOPPED if self._warnings else None

    def share_memory(self, reserve: Callable[[int], bool]) -> None:
        held = [0, 0]

        def reserve_for(place: int) -> Callable[[int], bool]:
            def ask(size: int) -> bool:
                if is_granted := reserve(size + held[1 - place]):
                    held[place] = size
                return is_granted

            return ask

        self._in_blocks.strategy.share_memory(reserve_for(0))
        self._in_one.strategy.share_memory(reserve_for(1))

    def wind_up(self) -> None:
        self._in_one.stop()
        self._in_blocks.stop()
        if not self._rows and (start := self._in_one.result().rows):
            self.offer(self._exchange.dealt(start).tolist())

    def found(self) -> Found:
        first, second = self._in_blocks.result(), self._in_one.result()
        return Found(
            self._rows,
            self.problem.log_det(self._rows) if self._rows else None,
            first.bound_calls + second.bound_calls,
            first.max_active + second.max_active,
            (*first.warnings, *self._warnings),
        )

    def snapshot(self, result: Result, finished: bool) -> Snapshot:
        return replace(self._in_blocks.snapshot(), result=result, finished=finished)

    def _descents(self) -> Iterator[bool]:
        """Short steps without end; False while there is nothing to start from."""
        while True:
            if not (start := self._in_one.result().rows):
                yield False
                continue
            rows = self._exchange.dealt(start)
            if self._rows and self._fruitless % 3:
                rows = self._exchange.shaken(self._rows)
            self.offer(rows.tolist())
            yield from self._exchange.descend(rows)
            self._fruitless += 1
            self.offer(rows.tolist())
            yield self.bound - self._score > OPTIMALITY_TOLERANCE
            if self._fruitless >= _DESCENTS_FIRST and can_be_enumerated(self._whole):
                for best in best_of_each_batch(self._whole):
                    self.offer(best)
                    yield True
                self._has_tried_all = True
                yield False

    def offer(self, rows: list[int]) -> None:
        score = self.problem.score(rows) if self._whole.admits(rows) else -math.inf
        if score > self._score + LEAST_GAIN:
            self._rows, self._score, self._fruitless = sorted(rows), score, 0
