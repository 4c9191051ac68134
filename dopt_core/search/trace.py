"""The record of a search that pictures are drawn from, kept in bounded memory."""

import math
from dataclasses import replace

import numpy as np

from dopt_core.problem import rows_from_counts
from dopt_core.search.fates import Fate
from dopt_core.search.kernels.records import LOWER, UPPER, Record
from dopt_core.search.snapshot import Sample, Side, TracedNode
from dopt_core.search.walker import Walker

_MAX_SAMPLES = 300


class Tree:
    """The first subproblems, in full. Until it is full, the search takes one step at a time."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self.nodes: list[TracedNode] = []
        self._branchings: list[tuple[int, int]] = []
        self._active = np.zeros(capacity, bool)

    @property
    def is_kept(self) -> bool:
        return self._capacity > 0

    def follow(self, walker: Walker, subproblems: int, work: float) -> None:
        """Run the walker: for one subproblem, which is recorded, while there is room."""
        number, incumbent = len(self.nodes), walker.incumbent
        before = (incumbent.score, incumbent.cutoff)
        has_room = number < self._capacity
        if has_room:
            walker.run(1, work, number)
        else:
            walker.run(subproblems, work)
        self._settle(walker, *before)
        if has_room and walker.subproblems > number:
            self._record(walker, number, *before)

    def fathom_rest(self, walker: Walker) -> None:
        walker.fathom_queue()
        self._settle(walker, walker.incumbent.score, walker.incumbent.cutoff)

    def _settle(self, walker: Walker, incumbent: float, cutoff: float) -> None:
        """Close the active nodes that have since been branched on or fathomed."""
        active = np.flatnonzero(self._active)
        own_fates = walker.tally.by_anchor[active, 1]
        for index, fate in zip(*np.nonzero(own_fates), strict=True):
            number = active[index]
            node = replace(self.nodes[number], fate=Fate(fate), settled_at=walker.subproblems)
            if fate != Fate.BRANCHED:
                node = replace(node, incumbent=incumbent, cutoff=cutoff)
            self.nodes[number], self._active[number] = node, False

    def _record(self, walker: Walker, number: int, incumbent: float, cutoff: float) -> None:
        header: Record = walker.queue.nodes.headers[-1]
        limits = walker.queue.nodes.limits[-1]
        fate, side = Fate(walker.state["fate"]), Side(header["side"])
        parent = None if side == Side.ROOT else int(header["parent"])
        row, split = (None, 0) if parent is None else self._branchings[parent]
        self._branchings.append((int(header["row"]), int(header["split"])))
        self._active[number] = fate == Fate.BRANCHED
        bounds = {
            Fate(kind): value + walker.offset
            for kind, value in enumerate(walker.plan.bounds.tolist())
            if not math.isnan(value)
        }
        has_papers_bound = Fate.HADAMARD in bounds or Fate.SPECTRAL in bounds
        bound, forced = float(header["bound"]) + walker.offset, rows_from_counts(limits[LOWER])
        if fate in (Fate.FEASIBILITY, Fate.INCUMBENT) and bound > -math.inf:
            bound = walker.prepared.problem.score(forced)
        self.nodes.append(
            TracedNode(
                number=number,
                parent=parent,
                depth=int(header["depth"]),
                side=side,
                row=row,
                limit=split - (side == Side.OUT),
                fate=Fate.ACTIVE if self._active[number] else fate,
                settled_at=None if self._active[number] else number + 1,
                bound=bound,
                bounds=bounds,
                perturbed=has_papers_bound and bool(walker.state["perturbed"]),
                incumbent=incumbent,
                cutoff=cutoff,
                tightened=int(walker.state["tightened"]),
                forced=forced,
                allowed_bits=np.packbits(limits[UPPER] > 0).tobytes(),
            )
        )


class History:
    """Samples spread evenly over the subproblems so far; every other one goes when it fills."""

    def __init__(self) -> None:
        self.samples: list[Sample] = []
        self._spacing = 1
        self.next_due = 1
        """The subproblem count at which the next sample is wanted."""

    def add(self, sample: Sample) -> None:
        self.samples.append(sample)
        if len(self.samples) > _MAX_SAMPLES:
            self.samples = self.samples[::2]
            self._spacing = max(2 * self._spacing, sample.subproblems // len(self.samples))
        self.next_due = sample.subproblems + self._spacing
