"""The two node orders, outside the kernels, and what is done between the loop's turns."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dopt_core.search.audition import audition, challengers
from dopt_core.search.heuristics.finder import DesignFinder
from dopt_core.search.heuristics.starts import greedy_and_interchange
from dopt_core.search.settings import Settings
from dopt_core.search.walker import Walker
from dopt_core.search.warmup import Part
from dopt_core.search.wide_start import is_wide, spread_weights

UNLIMITED = 1 << 62
_SHORTEST_DIVE, _LONGEST_DIVE = 32, 2000
# The work after which bounds are auditioned, and whether those that compile on demand take part.
_AUDITIONS = ((3e8, False), (3e9, True))
_TRIAL_SHARE = 1 / 5


class InOrder:
    """Greedy and interchange, then one order throughout, which the kernel keeps by itself."""

    may_lend = False

    def __init__(self, walker: Walker, settings: Settings, use_heuristics: bool) -> None:
        self._walker, self._settings, self._use_heuristics = walker, settings, use_heuristics

    def open(self) -> Iterator[None]:
        """Find a first incumbent, yielding wherever the search may pause."""
        problem = self._walker.prepared.problem
        if self._use_heuristics:
            for design in greedy_and_interchange(problem, self._settings.alpha):
                if design is not None:
                    self._walker.incumbent.offer(design)
                yield

    def parts_due(self) -> list[Part]:
        """The kernels that only a long search needs, once the next turn may call them."""
        return []

    def steer(self) -> int:
        """How many subproblems the loop may take before it asks again. 0 means ask again."""
        return UNLIMITED


class DivesAndSweeps:
    """Dives find designs and keep the queue short. Sweeps split the highest bounds, which lowers
    the bound of the whole. They take turns, and so do the heuristics."""

    def __init__(self, walker: Walker, settings: Settings, use_heuristics: bool) -> None:
        self._walker = walker
        self._finder = (
            DesignFinder(walker.prepared, walker.incumbent, settings.seed)
            if use_heuristics
            else None
        )
        self._root_study = self._study_root()
        self._phase_end, self._sweep_length = 1, 0
        self._auditions = self._hold_auditions()
        self.may_lend = not challengers(walker.prepared, on_demand=True)
        """False while the kernels could still change, as workers compile theirs only once."""

    def open(self) -> Iterator[None]:
        walker = self._walker
        if self._finder is not None:
            yield from self._finder.open()
        walker.start_root_from_incumbent()
        if walker.incumbent.counts is not None and is_wide(walker.prepared):
            design = walker.prepared.pool(walker.incumbent.counts)
            weights = yield from spread_weights(walker.prepared, design)
            walker.queue.nodes.weights[walker.queue.slots()[0]] = weights
            if self._finder is not None:
                self._finder.study(weights)

    def parts_due(self) -> list[Part]:
        prepared, work, parts = self._walker.prepared, self._walker.work, []
        if self._finder is not None and self._finder.is_tabu_due(work):
            parts.append(Part.of("tabu", prepared.problem))
        if not self.may_lend and work >= _AUDITIONS[-1][0]:
            parts.append(Part.of("rival loops", prepared.problem))
        return parts

    def steer(self) -> int:
        count = self._walker.subproblems
        is_phase_over = count >= self._phase_end and not self._walker.queue.front_is_pending
        if is_phase_over and next(self._root_study, False):
            return 0
        if self._finder is not None and self._finder.take_turn_if_owed(self._walker.work):
            return 0
        if is_phase_over:
            if next(self._auditions, False):
                return 0
            self._phase_end = count + self._next_phase()
        return max(self._phase_end - count, 1)

    def _next_phase(self) -> int:
        """Turn from diving to sweeping or back. Returns the new phase's length."""
        queue, state = self._walker.queue, self._walker.state
        length = min(_SHORTEST_DIVE + self._walker.subproblems // 8, _LONGEST_DIVE)
        has_room = queue.has_room_to_sweep
        state["breadth_first"] = has_room and len(queue) > 1 and self._sweep_length < length
        if state["breadth_first"]:
            width = min(1 + len(queue) // 4, _LONGEST_DIVE // 2)
            queue.bring_best_to_front(width)
            self._sweep_length += 2 * width
            return 2 * width
        if has_room:
            queue.bring_best_to_front(1)
        self._sweep_length = 0
        return length

    def _study_root(self) -> Iterator[bool]:
        """Work that pays only once the root has failed to settle the problem, a turn at a time."""
        walker = self._walker
        if self._finder is not None:
            weights = walker.queue.nodes.weights[walker.queue.slots()[0]]
            self._finder.study(weights.astype(np.float64))
            yield True
        walker.prepared = walker.prepared.with_symmetries()
        yield True

    def _hold_auditions(self) -> Iterator[bool]:
        """Yields whether it took the turn."""
        walker = self._walker
        for due, on_demand in _AUDITIONS:
            while walker.work < due:
                yield False
            if methods := challengers(walker.prepared, on_demand):
                # The usual rule mixes two bounds, and near the root passes for the better one.
                if on_demand or len(methods) < 2:
                    methods.append(walker.prepared.method)
                winner = yield from audition(walker, methods, _TRIAL_SHARE * due)
                walker.follow(replace(walker.prepared, method=winner))
        self.may_lend = True
