"""Two searches, an exchange and an enumeration, taking turns."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from dopt_core.planning.across_blocks.enumeration import best_of_each_batch, can_be_enumerated
from dopt_core.planning.across_blocks.exchange import LEAST_GAIN, Exchange
from dopt_core.planning.plan import BOUND_NOT_MET
from dopt_core.planning.study import Study
from dopt_core.problem.criteria import Criterion
from dopt_core.search.clock import work_clock
from dopt_core.search.engine import Search
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Result, Status
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Snapshot

_TURN_SECONDS = 0.02
# Once both bounds are final, so many descents in a row that gain nothing end the search.
_PATIENCE = 150
_DESCENTS_FIRST = 5
_ALL_SINGULAR = "No design that keeps the blocks and the other limits can estimate the model."


class AcrossBlocksSearch:
    """Driven like `Search`. Its snapshots show the tree of the blocks without the other limits."""

    def __init__(self, study: Study, settings: Settings) -> None:
        assert study.pooled is not None
        self.problem, self.settings = study.problem, settings
        self._study, self._pooled = study, study.pooled
        inner = replace(settings, time_limit=None, gap=0.0)
        self._in_blocks = Search(study.problem, inner)
        self._in_one = Search(self._pooled.problem, replace(inner, traced_nodes=0, scheduler=None))
        self._exchange = Exchange(study, settings.seed)
        self._steps = self._descents()
        self._rows: list[int] = []
        self._score, self._fruitless, self._seconds = -math.inf, 0, 0.0
        self._has_tried_all = False
        self._status: Status | None = None
        self._warnings: tuple[str, ...] = ()

    @property
    def finished(self) -> bool:
        return self._status is not None

    def advance(self, subproblems: int | None = None, seconds: float | None = None) -> bool:
        """A budget of subproblems buys one turn."""
        pause_at = math.inf if seconds is None else self.result().seconds + seconds
        while not self.finished:
            for search in (self._in_one, self._in_blocks):
                search.advance(subproblems, _TURN_SECONDS)
            began = work_clock()
            self._offer(self._in_blocks.result().rows)
            while next(self._steps) and work_clock() - began < _TURN_SECONDS:
                pass
            self._seconds += work_clock() - began
            if status := self._ending():
                self._finish(status)
            if subproblems is not None or self.result().seconds >= pause_at:
                break
        return self.finished

    def stop(self) -> None:
        if not self.finished:
            self._finish(Status.STOPPED)

    def share_memory(self, reserve: Callable[[int], bool]) -> None:
        held = [0, 0]

        def reserve_for(place: int) -> Callable[[int], bool]:
            def ask(size: int) -> bool:
                if is_granted := reserve(size + held[1 - place]):
                    held[place] = size
                return is_granted

            return ask

        self._in_blocks.share_memory(reserve_for(0))
        self._in_one.share_memory(reserve_for(1))

    def result(self) -> Result:
        first, second = self._in_blocks.result(), self._in_one.result()
        problem, bound = self.problem, max(self._bound(), self._score)
        has_bound, is_d = math.isfinite(bound), problem.criterion == Criterion.D
        floor = math.exp((self._score - bound) / problem.column_count) if self._rows else None
        return Result(
            status=self._status or Status.STOPPED,
            rows=self._rows,
            log_det=problem.log_det(self._rows) if self._rows else None,
            log_det_bound=bound if has_bound and is_d else None,
            efficiency_bound=floor if has_bound else None,
            bound_calls=first.bound_calls + second.bound_calls,
            max_active=first.max_active + second.max_active,
            seconds=first.seconds + second.seconds + self._seconds,
            warnings=(*first.warnings, *self._warnings),
            criterion=first.criterion,
            value=problem.value_of_score(self._score) if self._rows else None,
            value_bound=problem.value_of_score(bound) if has_bound else None,
        )

    def snapshot(self) -> Snapshot:
        return replace(self._in_blocks.snapshot(), result=self.result(), finished=self.finished)

    def _descents(self) -> Iterator[bool]:
        """Short steps without end; False while there is nothing to start from."""
        while True:
            if not (start := self._in_one.result().rows):
                yield False
                continue
            rows = self._exchange.dealt(start)
            if self._rows and self._fruitless % 3:
                rows = self._exchange.shaken(self._rows)
            self._offer(rows.tolist())
            yield from self._exchange.descend(rows)
            self._fruitless += 1
            self._offer(rows.tolist())
            yield self._bound() - self._score > OPTIMALITY_TOLERANCE
            if self._fruitless >= _DESCENTS_FIRST and can_be_enumerated(self._study):
                for best in best_of_each_batch(self._study):
                    self._offer(best)
                    yield True
                self._has_tried_all = True
                yield False

    def _offer(self, rows: list[int]) -> None:
        score = self.problem.score(rows) if self._study.admits(rows) else -math.inf
        if score > self._score + LEAST_GAIN:
            self._rows, self._score, self._fruitless = sorted(rows), score, 0

    def _bound(self) -> float:
        """On the score of the problem with blocks."""
        if self._has_tried_all and self._rows:
            return self._score
        study, columns = self._study, self.problem.column_count
        first, second = self._in_blocks.result().value_bound, self._in_one.result().value_bound
        assert study.blocks is not None
        if study.criterion == Criterion.D:
            # The two determinants hold the sizes of their own blocks as factors.
            sizes = sum(map(math.log, study.blocks.sizes)) - math.log(study.runs)
            bounds = [first, None if second is None else second + sizes]
            return min((bound for bound in bounds if bound is not None), default=math.inf)
        # Beside earlier blocks, pooling changes which block is the average one.
        is_comparable = not study.blocks.earlier or (
            study.criterion == Criterion.A and () in study.model.coding.columns
        )
        value = max(first or 0.0, (second or 0.0) if is_comparable else 0.0)
        return -columns * math.log(value) if value else math.inf

    def _ending(self) -> Status | None:
        result, limit = self.result(), self.settings.time_limit
        if self._bound() - self._score <= OPTIMALITY_TOLERANCE:
            return Status.OPTIMAL
        if (result.efficiency_bound or 0) >= 1 - self.settings.gap:
            return Status.GAP_REACHED
        if limit is not None and result.seconds >= limit:
            return Status.TIME_LIMIT
        is_stuck = self._fruitless >= _PATIENCE or not self._in_one.result().rows
        if self._has_tried_all:
            self._warnings = (_ALL_SINGULAR,)
            return Status.STOPPED
        if self._in_one.finished and self._in_blocks.finished and is_stuck:
            self._warnings = (BOUND_NOT_MET,)
            return Status.STOPPED
        return None

    def _finish(self, status: Status) -> None:
        self._in_one.stop()
        self._in_blocks.stop()
        if not self._rows and (start := self._in_one.result().rows):
            self._offer(self._exchange.dealt(start).tolist())
        self._status = status
