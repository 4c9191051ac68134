"""The one search loop. The active subproblems are a double-ended queue in a ring of slots."""

import math
from enum import IntEnum

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.search.kernels.bounding import BRANCHED, FEASIBILITY, Plan, bound_subproblem
from dopt_core.search.kernels.compiler import entry_point, kernel
from dopt_core.search.kernels.orbits import OrbitSpace, Symmetries, exclude_images
from dopt_core.search.kernels.records import LOWER, UPPER, Instance, Nodes, Record, Tally
from dopt_core.search.kernels.shares import book_narrowing, log_designs, recount
from dopt_core.search.kernels.subproblem import Hand
from dopt_core.search.snapshot import Side

FRONT, SIZE = 0, 1
IN, OUT = int(Side.IN), int(Side.OUT)
# A design must beat the incumbent by this much to replace it, so ties change nothing.
TIE = 1e-9


class Pause(IntEnum):
    """Why the loop returned."""

    BUDGET = 0
    DESIGN = 1
    """The last subproblem is one design that may beat the incumbent."""
    FULL = 2


@entry_point
def run_loop(
    instance: Instance,
    symmetries: Symmetries,
    plan: Plan,
    hand: Hand,
    orbits: OrbitSpace,
    nodes: Nodes,
    ring: Ints,
    tally: Tally,
    subproblems: int,
    work: float,
    number: int,
) -> int:
    """Bound subproblems until a budget is spent. The last one stays in the slot after the ring.

    With `number` ≥ 0, give one subproblem that number in the trace.
    """
    state, in_order = hand.state[0], plan.rules[0].is_first_in_first_out
    last = len(nodes.headers) - 1
    header, limits, weights = nodes.headers[last], nodes.limits[last], nodes.weights[last]
    stop_count, stop_work = state.subproblems + subproblems, state.work + work
    while ring[SIZE] and state.subproblems < stop_count and state.work < stop_work:
        front = nodes.headers[ring[FRONT]]
        if not front.pending:
            if not in_order and front.bound < state.cutoff:
                _fathom(front, front.cause, state, tally)
                _pop_front(ring, last)
                continue
            if ring[SIZE] == last:
                return Pause.FULL.value
            count_fate(front, BRANCHED, tally)
            _branch(nodes, ring, symmetries, orbits, state, tally)

        _copy(nodes, last, ring[FRONT])
        if number >= 0 and not state.unfinished:
            _copy_limits(tally.arrived, limits)
        fate = bound_subproblem(instance, plan, hand, header, limits, weights)
        if fate == BRANCHED and state.unfinished:
            _copy(nodes, ring[FRONT], last)
            continue
        _pop_front(ring, last)
        state.subproblems += 1
        state.fate = fate
        header.pending, header.traced = False, number >= 0
        if header.traced:
            header.anchor = number
        if len(tally.ways):
            state.distinct = header.designs
            if plan.rules[0].tightens:
                recount(header, limits, tally)
            book_narrowing(header, state.distinct, tally)
        if fate == BRANCHED:
            _keep(nodes, ring, in_order or state.breadth_first)
        elif fate == FEASIBILITY and header.bound > state.incumbent + TIE:
            _count_active(nodes, ring, state)
            return Pause.DESIGN.value
        else:
            _fathom(header, fate, state, tally)
        _count_active(nodes, ring, state)
    return Pause.BUDGET.value


@kernel
def count_fate(header: Record, fate: int, tally: Tally) -> None:
    tally.by_anchor[header.anchor, int(header.traced), fate] += 1
    if fate != BRANCHED:
        tally.by_depth[min(header.depth, len(tally.by_depth) - 1), header.side, fate] += 1
        if len(tally.ways) and not header.traced:
            tally.shares[header.anchor, fate] += math.exp(
                header.designs - tally.held[header.anchor]
            )


@kernel
def _fathom(header: Record, fate: int, state: Record, tally: Tally) -> None:
    state.discarded = max(state.discarded, header.bound)
    count_fate(header, fate, tally)


@kernel
def _count_active(nodes: Nodes, ring: Ints, state: Record) -> None:
    """The paper reads the queue's length once both children are handled."""
    if not nodes.headers[ring[FRONT]].pending:
        state.max_active = max(state.max_active, ring[SIZE])


@kernel
def _pop_front(ring: Ints, capacity: int) -> None:
    ring[FRONT] = (ring[FRONT] + 1) % capacity
    ring[SIZE] -= 1


@kernel
def _push_front(ring: Ints, capacity: int) -> int:
    ring[FRONT] = (ring[FRONT] + capacity - 1) % capacity
    ring[SIZE] += 1
    return ring[FRONT]


@kernel
def _copy(nodes: Nodes, target: int, source: int) -> None:
    nodes.headers[target] = nodes.headers[source]
    _copy_limits(nodes.limits[target], nodes.limits[source])
    out_weights, weights = nodes.weights[target], nodes.weights[source]
    out_stamps, stamps = nodes.stamps[target], nodes.stamps[source]
    for row in range(len(weights)):
        out_weights[row], out_stamps[row] = weights[row], stamps[row]


@kernel
def _copy_limits(target: np.ndarray, source: np.ndarray) -> None:
    for side in range(2):
        out, limits = target[side], source[side]
        for row in range(len(out)):
            out[row] = limits[row]


@kernel
def _keep(nodes: Nodes, ring: Ints, first_in_first_out: bool) -> None:
    """Queue the subproblem in hand: last, or else first but for a sibling still to be bounded."""
    hand = len(nodes.headers) - 1
    if first_in_first_out:
        slot = (ring[FRONT] + ring[SIZE]) % hand
        ring[SIZE] += 1
    else:
        sibling = ring[FRONT]
        sibling_waits = ring[SIZE] > 0 and nodes.headers[sibling].pending
        slot = _push_front(ring, hand)
        if sibling_waits:
            _copy(nodes, slot, sibling)
            slot = sibling
    _copy(nodes, slot, hand)


@kernel
def _branch(
    nodes: Nodes,
    ring: Ints,
    symmetries: Symmetries,
    orbits: OrbitSpace,
    state: Record,
    tally: Tally,
) -> None:
    """Replace the front subproblem by its two children, the one that excludes first."""
    inside = ring[FRONT]
    header = nodes.headers[inside]
    header.depth, header.parent = header.depth + 1, header.anchor
    header.pending, header.traced, header.side = True, False, IN
    outside = _push_front(ring, len(nodes.headers) - 1)
    _copy(nodes, outside, inside)
    nodes.headers[outside].side = OUT
    nodes.limits[outside, UPPER, header.row] = header.split - 1
    nodes.limits[inside, LOWER, header.row] = header.split
    for child in (outside, inside):
        picked = header.row if child == inside else -1
        made, limits = nodes.headers[child], nodes.limits[child]
        if len(tally.ways):
            made.made = made.designs = log_designs(limits, tally.ways)
        exclude_images(limits, nodes.stamps[child], picked, symmetries, orbits, state)
        if len(tally.ways) and len(symmetries.permutations):
            recount(made, limits, tally)
