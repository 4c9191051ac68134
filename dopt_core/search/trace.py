"""The record of a search that pictures are drawn from, kept in bounded memory."""

import math
from dataclasses import replace

import numpy as np

from dopt_core.problem import rows_from_counts
from dopt_core.search.fates import Fate
from dopt_core.search.kernels.records import LOWER, UPPER, Record
from dopt_core.search.methods import role_of
from dopt_core.search.narrowing import Narrowing, rows_to_show
from dopt_core.search.prepared import Prepared
from dopt_core.search.snapshot import Limits, Moment, Sample, Side, TracedNode
from dopt_core.search.walker import Walker

_MAX_SAMPLES = 300
# Past the traced subproblems, each moment holds a row for every one of them.
_MAX_LATER_MOMENTS, _GROWTH_BETWEEN_MOMENTS = 24, 1.06


class Tree:
    """The first subproblems, in full. Until it is full, the search takes one step at a time."""

    def __init__(self, capacity: int, prepared: Prepared) -> None:
        self._capacity = capacity
        self.rows = rows_to_show(prepared) if capacity else None
        self._narrowing = Narrowing(self.rows) if self.rows and prepared.method.tightens else None
        self.nodes: list[TracedNode] = []
        self._branchings: list[tuple[int, int]] = []
        self._active = np.zeros(capacity, bool)

    @property
    def is_kept(self) -> bool:
        return self._capacity > 0

    def follow(self, walker: Walker, subproblems: int, work: float) -> None:
        """Run the walker: for one subproblem, which is recorded, while there is room."""
        number, incumbent = len(self.nodes), walker.incumbent
        count, before = walker.subproblems, (incumbent.score, incumbent.cutoff)
        has_room = number < self._capacity
        if has_room:
            walker.run(1, work, number)
        else:
            walker.run(subproblems, work)
        self._settle(walker, max(walker.subproblems, count + 1), *before)
        if has_room and walker.subproblems > number:
            self._record(walker, number, *before)

    def fathom_rest(self, walker: Walker) -> None:
        walker.fathom_queue()
        self._settle(
            walker, walker.subproblems + 1, walker.incumbent.score, walker.incumbent.cutoff
        )

    def _settle(self, walker: Walker, moment: int, incumbent: float, cutoff: float) -> None:
        """Close the active nodes that have since been branched on or fathomed."""
        if not (active := np.flatnonzero(self._active)).size:
            return
        own_fates = walker.tally.by_anchor.take(active, axis=0)[:, 1]
        for cell in np.flatnonzero(own_fates > 0).tolist():
            index, fate = divmod(cell, len(Fate))
            number = active[index]
            node = replace(self.nodes[number], fate=Fate(fate), settled_at=moment)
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
        limit, weights = split - (side == Side.OUT), b""
        mirrored: tuple[Limits, ...] = ()
        narrowed: tuple[Limits, ...] = ()
        if self._narrowing:
            branch = None if parent is None or row is None else (parent, row, side, limit)
            mirrored, narrowed = self._narrowing.follow(
                number, branch, walker.tally.arrived, limits
            )
            if (relaxed := _weights(walker, bounds, fate)) is not None:
                weights = relaxed[self._narrowing.followed].tobytes()
        is_free = limits[UPPER] > limits[LOWER]
        designs = (header["made"], walker.state["distinct"], header["designs"])
        self.nodes.append(
            TracedNode(
                number=number,
                parent=parent,
                depth=int(header["depth"]),
                side=side,
                row=row,
                limit=limit,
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
                free=int(np.count_nonzero(is_free)),
                log_designs=(float(designs[0]), float(designs[1]), float(designs[2])),
                mirrored=mirrored,
                narrowed=narrowed if walker.state["tightened"] or parent is None else (),
                weight_bytes=weights,
                repeatable=tuple(np.flatnonzero(is_free & (limits[LOWER] > 0)).tolist()),
            )
        )


def _weights(walker: Walker, bounds: dict[Fate, float], fate: Fate) -> np.ndarray | None:
    """By row, if a relaxation was solved. One that fathoms has left them in the hand."""
    if not any(role_of(kind).urgency for kind in bounds):
        return None
    if fate not in bounds:
        return walker.queue.nodes.weights[-1]
    weights, count = walker.queue.nodes.limits[-1, LOWER].astype(np.float32), walker.state["free"]
    weights[walker.hand.free[:count]] += walker.hand.choice.weights[:count]
    return weights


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


class Moments:
    """One for each traced subproblem, and then a few, spread as evenly as those offered allow."""

    def __init__(self, traced: int) -> None:
        self._traced = traced
        self._first: list[Moment] = []
        self._later: list[Moment] = []
        self.next_due = 0
        """The subproblem count at which the next is wanted."""

    def add(self, moment: Moment) -> None:
        count = moment.sample.subproblems
        (self._first if count <= self._traced else self._later).append(moment)
        self.next_due = 1 + (
            count if count < self._traced else int(count * _GROWTH_BETWEEN_MOMENTS)
        )
        if len(self._later) > _MAX_LATER_MOMENTS:
            counts = np.array([self._traced, *(later.sample.subproblems for later in self._later)])
            del self._later[int(np.argmin(counts[2:] - counts[:-2]))]

    @property
    def all(self) -> tuple[Moment, ...]:
        return (*self._first, *self._later)
