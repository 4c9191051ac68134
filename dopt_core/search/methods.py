"""The two policies, outside the kernels: where designs come from, and which node goes next."""

from collections.abc import Iterator

import numpy as np

from dopt_core.search.exchange import ExchangeSearch
from dopt_core.search.settings import Settings
from dopt_core.search.starts import greedy_and_interchange, quick_design, rounded
from dopt_core.search.walker import TURN_WORK, Walker

UNLIMITED = 1 << 62
# The exchange works as much as the tree until the tree has done _EVEN_WORK, then a small share.
_EVEN_WORK, _LATE_SHARE = 1e9, 0.03
_OPENING_WORK, _LEAST_EXCHANGE_WORK = 3e5, 1e6
_SHORTEST_DIVE, _LONGEST_DIVE = 32, 2000
# Best-first order lengthens the queue, so past this size the search only goes depth first.
_BEST_FIRST_BYTES = 32e6


class PaperMethod:
    """Greedy and interchange, then first in, first out, which the kernel keeps by itself."""

    def __init__(self, walker: Walker, settings: Settings) -> None:
        self._walker, self._settings = walker, settings

    def open(self) -> Iterator[None]:
        """Find a first incumbent, yielding wherever the search may pause."""
        for design in greedy_and_interchange(self._walker.prepared.problem, self._settings.alpha):
            if design is not None:
                self._walker.incumbent.offer(design)
            yield

    def steer(self) -> int:
        """How many subproblems the loop may take before it asks again. 0 means ask again."""
        return UNLIMITED


class DefaultMethod:
    """Depth-first dives from the highest bound, taking turns with an exchange heuristic."""

    def __init__(self, walker: Walker, settings: Settings, use_heuristics: bool) -> None:
        self._walker = walker
        self._exchange = ExchangeSearch(walker.prepared, settings.seed) if use_heuristics else None
        self._best_first_bytes = min(settings.memory_limit / 4, _BEST_FIRST_BYTES)
        self._root_is_studied = False
        self._dive_end = 1

    def open(self) -> Iterator[None]:
        self._walker.incumbent.offer(quick_design(self._walker.prepared.problem))
        yield
        self._improve_incumbent(_OPENING_WORK)

    def steer(self) -> int:
        queue, count = self._walker.queue, self._walker.subproblems
        if count >= self._dive_end:
            if not self._root_is_studied:
                self._study_root()
                return 0
            if self._exchange_if_owed():
                return 0
            if len(queue) * queue.node_bytes < self._best_first_bytes:
                queue.bring_best_to_front()
            self._dive_end = count + min(_SHORTEST_DIVE + count // 8, _LONGEST_DIVE)
        elif count == 0 and self._exchange_if_owed():  # a long list's root takes many turns
            return 0
        return self._dive_end - count

    def _study_root(self) -> None:
        """Work that pays only once the root has failed to settle the problem."""
        walker = self._walker
        self._root_is_studied = True
        walker.prepared = prepared = walker.prepared.with_symmetries()
        if self._exchange is not None:
            weights = walker.queue.nodes.weights[walker.queue.slots()[0]].astype(np.float64)
            design = rounded(weights, prepared.lower, prepared.upper, prepared.problem.runs)
            walker.incumbent.offer(prepared.spread(design))
            self._exchange.favour(weights)

    def _exchange_if_owed(self) -> bool:
        if self._exchange is None:
            return False
        work = self._walker.work
        owed = min(work, _EVEN_WORK) + _LATE_SHARE * work - self._exchange.work
        if owed > _LEAST_EXCHANGE_WORK:
            self._improve_incumbent(min(owed, TURN_WORK))
        return owed > _LEAST_EXCHANGE_WORK

    def _improve_incumbent(self, work: float) -> None:
        assert self._exchange is not None
        incumbent = self._walker.incumbent
        if (design := self._exchange.improve(incumbent.counts, work)) is not None:
            incumbent.offer(design)
