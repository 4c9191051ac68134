"""A plain search as the driver and the app's pictures take one."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from dopt_core.exploring.search import TIE, PlainSearch, Subproblem
from dopt_core.search.driver import Found, Strategy
from dopt_core.search.fates import BOUNDS, Fate
from dopt_core.search.result import Result
from dopt_core.search.snapshot import Sample, Side, Snapshot, TracedNode

_MOST_SAMPLES = 300


class PlainStrategy(Strategy):
    """It runs to its end in one turn."""

    def __init__(self, search: PlainSearch, warnings: tuple[str, ...]) -> None:
        self.problem, self._search, self._warnings = search.problem, search, warnings

    @property
    def score(self) -> float:
        return self._search.incumbent

    @property
    def bound(self) -> float:
        return self.score if self._search.subproblems else math.inf

    def take_turn(self, budget: int | None, seconds: float) -> int:
        self._search.run()
        return len(self._search.subproblems)

    def wind_up(self) -> None:
        """Nothing is ever under way."""

    def found(self) -> Found:
        search = self._search
        work = search.bound_calls, search.max_active
        return Found(sorted(search.best), search.incumbent, *work, self._warnings)

    def snapshot(self, result: Result, finished: bool) -> Snapshot:
        """Its pictures wait until they are asked for: see `Record`."""
        return Snapshot(
            finished, result, 0, 0, None, np.zeros((1, len(Side), len(Fate)), int), (), ()
        )


class Record:
    """A user's bound borrows the Fate, and so the mark, of one that the paper does not have."""

    def __init__(self, search: PlainSearch, result: Result) -> None:
        self._search, self._result = search, result
        spare, own = iter(BOUNDS[2:]), search.rules.own_bounds
        self._fates = {n: next(spare) if n in own else Fate[n.upper()] for n in search.rules.bounds}
        self.names = {fate: name for name, fate in self._fates.items()}
        """Of the bounds that were used."""

    @cached_property
    def snapshot(self) -> Snapshot:
        nodes = tuple(map(self._traced, self._search.subproblems))
        fathomed = np.zeros((max(node.depth for node in nodes) + 1, len(Side), len(Fate)), np.int64)
        for node in nodes:
            fathomed[node.depth, node.side, node.fate] += node.fate != Fate.BRANCHED
        history = tuple(self._history(nodes))
        return Snapshot(True, self._result, len(nodes), 0, 1.0, fathomed, history, nodes)

    def _history(self, nodes: tuple[TracedNode, ...]) -> Iterator[Sample]:
        totals: Counter[Fate] = Counter()
        for count, node in enumerate(nodes, 1):
            totals[node.fate] += node.fate != Fate.BRANCHED
            if count == 1 or (len(nodes) - count) % (1 + len(nodes) // _MOST_SAMPLES) == 0:
                yield Sample(
                    0.0, count, 0, node.incumbent, None, tuple(totals[fate] for fate in Fate)
                )

    def _traced(self, part: Subproblem) -> TracedNode:
        side, limit = Side.ROOT, 0
        if part.parent and part.row is not None:
            before = part.parent.fixed.count(part.row)
            is_in = part.fixed.count(part.row) > before
            side, limit = Side.IN if is_in else Side.OUT, before + is_in
        is_allowed = np.zeros(self._search.problem.row_count, bool)
        is_allowed[[*part.fixed, *part.free]] = True
        return TracedNode(
            number=part.number,
            parent=part.parent.number if part.parent else None,
            depth=part.depth,
            side=side,
            row=part.row,
            limit=limit,
            fate=self._fate(part),
            settled_at=part.number + 1,
            bound=part.bound,
            bounds={self._fates[name]: value for name, value in part.bounds.items()},
            perturbed=False,
            incumbent=part.incumbent,
            cutoff=part.incumbent + TIE,
            tightened=0,
            forced=tuple(sorted(part.fixed)),
            allowed_bits=np.packbits(is_allowed).tobytes(),
            free=len(set(part.free)),
            log_designs=(0.0, 0.0, 0.0),
            repeatable=tuple(set(part.fixed) & set(part.free)),
        )

    def _fate(self, part: Subproblem) -> Fate:
        cutoff = part.incumbent + TIE
        if not part.bounds:
            return Fate.INCUMBENT if part.bound > cutoff else Fate.FEASIBILITY
        causes = [self._fates[name] for name, bound in part.bounds.items() if bound < cutoff]
        return Fate.BOTH if len(causes) > 1 else causes[0] if causes else Fate.BRANCHED
