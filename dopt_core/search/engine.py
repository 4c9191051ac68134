"""The search. Stepping, pacing, time limits and `solve` are all loops around `advance`."""

import math
import time
from collections.abc import Iterator

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.errors import InputError
from dopt_core.problem import Problem, rows_from_counts
from dopt_core.search import counting
from dopt_core.search.exchange import ExchangeSearch
from dopt_core.search.incumbent import Incumbent
from dopt_core.search.kernels.layout import LOWER, UPPER
from dopt_core.search.model import prepare
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Result, Status, efficiency
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Fate, Sample, Snapshot
from dopt_core.search.starts import greedy_and_interchange, quick_design
from dopt_core.search.trace import History, Tree
from dopt_core.search.walker import Walker
from dopt_core.search.warmup import warm_up

# Multiply-adds between looks at the clock: about 10 ms.
_TURN = 3e7


class Search:
    def __init__(self, problem: Problem, settings: Settings, start: Ints | None = None) -> None:
        """`start`, a count for each row, replaces every heuristic."""
        began = time.perf_counter()
        self.problem, self.settings = problem, settings
        self._incumbent = Incumbent(problem, settings)
        self._prepared = prepare(problem, settings)
        self._walker = Walker(
            self._prepared, self._incumbent, settings.traced_nodes, settings.memory_limit
        )
        self._tree, self._history = Tree(settings.traced_nodes), History()
        self._exchange = None
        if start is None and settings.method == "auto":
            self._exchange = ExchangeSearch(self._prepared, settings.seed)
        self._opening: Iterator[None] | None = self._open(start)
        self._dive_end = 0
        self._final: Snapshot | None = None
        self._seconds = time.perf_counter() - began

    @property
    def finished(self) -> bool:
        return self._final is not None

    def advance(self, subproblems: int | None = None, seconds: float | None = None) -> bool:
        warm_up()
        state = self._walker.state
        last = int(state["subproblems"]) + subproblems if subproblems is not None else 1 << 62
        pause_at = math.inf if seconds is None else self._seconds + seconds
        while not self.finished and state["subproblems"] < last:
            began = time.perf_counter()
            self._take_turn(last)
            self._seconds += time.perf_counter() - began
            if self.settings.traced_nodes and state["subproblems"] >= self._history.next_due:
                self._history.add(self._sample())
            if (status := self._reason_to_end()) is not None:
                self._finish(status)
            if self._seconds >= pause_at:
                break
        return self.finished

    def stop(self) -> None:
        if not self.finished:
            self._finish(Status.STOPPED)

    def _open(self, start: Ints | None) -> Iterator[None]:
        if start is not None:
            self._incumbent.offer(start)
        elif self.settings.method == "paper":
            for design in greedy_and_interchange(self.problem, self.settings.alpha):
                if design is not None:
                    self._incumbent.offer(design)
                yield
        else:
            self._incumbent.offer(quick_design(self.problem))
            yield
            self._improve_incumbent(3e5)
        self._walker.add_root()

    def _improve_incumbent(self, work):
        if self._incumbent.counts is not None:
            design = self._exchange.improve(self._incumbent.counts, work)
            if design is not None:
                self._incumbent.offer(design)

    def _take_turn(self, last: int) -> None:
        walker, state = self._walker, self._walker.state
        if self._opening is not None:
            if next(self._opening, True):
                self._opening = None
            return
        count = int(state["subproblems"])
        budget = last - count
        if self.settings.traced_nodes or self.settings.gap:
            budget = min(budget, max(self._history.next_due - count, 1, count // 200))
        if self.settings.method == "auto":
            if count >= self._dive_end and not walker.queue.front_is_pending:
                if self._exchange is not None:
                    work = float(state["work"])
                    owed = min(work, 1e9) + 0.02 * work - self._exchange.work
                    if owed > 1e6:
                        self._improve_incumbent(min(owed, _TURN))
                        return
                if len(walker.queue) * walker.queue.node_bytes < min(
                    self.settings.memory_limit / 4, 32e6
                ):
                    walker.queue.bring_best_to_front()
                self._dive_end = count + min(32 + count // 8, 2000)
            budget = min(budget, max(self._dive_end - count, 1))
        if self._tree.has_room:
            self._tree.step(walker, _TURN)
        else:
            before = (self._incumbent.log_det, self._incumbent.cutoff)
            walker.run(budget, _TURN)
            self._tree.settle(walker, *before)

    def _bound(self) -> float:
        walker = self._walker
        if self._opening is not None:
            highest = self.problem.column_count * math.log(self._prepared.upper.max()) + 1e-9
        else:
            highest = walker.queue.column("bound").max(initial=walker.state["discarded"])
        return max(
            self._incumbent.lattice.floor(float(highest) + walker.offset), self._incumbent.log_det
        )

    def _reason_to_end(self) -> Status | None:
        incumbent, settings = self._incumbent, self.settings
        if self._opening is None:
            if not self._walker.queue:
                return Status.GAP_REACHED
            if settings.gap or settings.method == "auto":
                if self._bound() - incumbent.log_det <= incumbent.allowed_gap:
                    return Status.GAP_REACHED
            if (
                settings.target is not None
                and incumbent.log_det >= settings.target - OPTIMALITY_TOLERANCE
            ):
                return Status.GAP_REACHED
        if self._walker.out_of_memory:
            return Status.MEMORY_LIMIT
        if settings.time_limit is not None and self._seconds >= settings.time_limit:
            return Status.TIME_LIMIT
        return None

    def _finish(self, status: Status) -> None:
        if self._incumbent.counts is None:
            self._incumbent.offer(quick_design(self.problem))
        if self._bound() - self._incumbent.log_det <= OPTIMALITY_TOLERANCE:
            status = Status.OPTIMAL
        self._final = self._snapshot(status, True)
        self._walker.queue.clear()

    def result(self) -> Result:
        return self._final.result if self._final else self._result(Status.STOPPED)

    def snapshot(self) -> Snapshot:
        return self._final or self._snapshot(Status.STOPPED, False)

    def _result(self, status):
        incumbent, state, bound = self._incumbent, self._walker.state, self._bound()
        found = incumbent.counts is not None
        return Result(
            status=status,
            rows=list(rows_from_counts(incumbent.counts)) if found else [],
            log_det=incumbent.log_det if found else None,
            log_det_bound=bound,
            efficiency_bound=efficiency(incumbent.log_det, bound, self.problem.column_count)
            if found
            else None,
            bound_calls=int(state["bound_calls"]),
            max_active=int(state["max_active"]),
            seconds=self._seconds,
        )

    def _active(self):
        queue = self._walker.queue
        return max(len(queue) - queue.front_is_pending, min(len(queue), 1))

    def _sample(self):
        walker = self._walker
        found = self._incumbent.counts is not None
        return Sample(
            self._seconds,
            int(walker.state["subproblems"]),
            self._active(),
            self._incumbent.log_det if found else None,
            self._bound(),
            tuple(walker.tally.by_depth.sum(axis=(0, 1)).tolist()),
        )

    def _snapshot(self, status, finished):
        walker, queue = self._walker, self._walker.queue
        nodes = tuple(self._tree.nodes)
        collapsed = walker.tally.by_anchor[: len(nodes), 0].copy()
        if nodes:
            hidden = ~queue.column("traced") & ~queue.column("pending")
            collapsed[:, Fate.ACTIVE] = np.bincount(
                queue.column("anchor")[hidden], minlength=len(nodes)
            )
        by_depth = walker.tally.by_depth
        depth = np.flatnonzero(by_depth.any(axis=(1, 2))).max(initial=0)
        return Snapshot(
            finished=finished,
            result=self._result(status),
            subproblems=int(walker.state["subproblems"]),
            active=self._active(),
            share_ruled_out=self._share() if self.settings.traced_nodes else None,
            fathomed=by_depth[: depth + 1].copy(),
            history=(*self._history.samples, self._sample()),
            nodes=nodes,
            collapsed=collapsed,
        )

    def _share(self):
        queue, prepared, runs = self._walker.queue, self._prepared, self.problem.runs
        if self._walker.state["subproblems"] == 0:
            return 0.0
        if not queue:
            return 1.0
        room = prepared.upper - prepared.lower
        if room.max() == 1:
            remaining = counting.log_subset_count(queue.column("free"), queue.column("left"))
            total = counting.log_subset_count(room.sum(), runs - prepared.lower.sum())
        elif counting.is_countable(len(queue), len(room), runs):
            remaining = counting.log_design_count(queue.nodes.limits[queue.slots()], runs)
            total = counting.log_design_count(np.array([[prepared.lower, prepared.upper]]), runs)
        else:
            return None
        return max(-math.expm1(remaining - total), 0.0)
