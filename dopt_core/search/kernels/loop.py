"""The one search loop."""

import math
from enum import IntEnum

from dopt_core.arrays import Ints
from dopt_core.search.fates import Fate
from dopt_core.search.kernels.bounding import BRANCHED, FEASIBILITY, Plan, bound_subproblem
from dopt_core.search.kernels.compiler import entry_point, kernel
from dopt_core.search.kernels.orbits import OrbitSpace, Symmetries, exclude_images
from dopt_core.search.kernels.records import LOWER, UPPER, Instance, Nodes, Record, Tally
from dopt_core.search.kernels.ring import (
    FRONT,
    SIZE,
    copy_limits,
    copy_node,
    keep,
    keep_in_heap,
    pop_front,
    push_front,
    take_off_heap,
)
from dopt_core.search.kernels.shares import book_narrowing, log_designs, recount
from dopt_core.search.kernels.subproblem import Hand
from dopt_core.search.snapshot import Side

HADAMARD, SPECTRAL = int(Fate.HADAMARD), int(Fate.SPECTRAL)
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
    state, rules = hand.state[0], plan.rules[0]
    last = len(nodes.headers) - 1
    header, limits, weights = nodes.headers[last], nodes.limits[last], nodes.weights[last]
    stop_count, stop_work = state.subproblems + subproblems, state.work + work
    while ring[SIZE] and state.subproblems < stop_count and state.work < stop_work:
        front = nodes.headers[ring[FRONT]]
        if not front.pending:
            if not rules.keeps_one_order and front.bound < state.cutoff:
                _fathom(front, front.cause, state, tally)
                pop_front(ring, last)
                continue
            if ring[SIZE] == last:
                return Pause.FULL.value
            count_fate(front, BRANCHED, tally)
            if rules.takes_best:
                take_off_heap(nodes, ring)
            _branch(nodes, ring, symmetries, orbits, state, tally)

        copy_node(nodes, last, ring[FRONT])
        if number >= 0 and not state.unfinished:
            copy_limits(tally.arrived, limits)
        fate = bound_subproblem(instance, plan, hand, header, limits, weights)
        if fate == BRANCHED and state.unfinished:
            copy_node(nodes, ring[FRONT], last)
            continue
        pop_front(ring, last)
        state.subproblems += 1
        state.fate, header.serial = fate, state.subproblems
        if rules.compares:
            _count_tighter(header, plan, tally)
        header.pending, header.traced = False, number >= 0
        if header.traced:
            header.anchor = number
        if len(tally.ways):
            state.distinct = header.designs
            if rules.tightens:
                recount(header, limits, tally)
            book_narrowing(header, state.distinct, tally)
        if fate == BRANCHED and rules.takes_best:
            keep_in_heap(nodes, ring)
        elif fate == BRANCHED:
            keep(nodes, ring, rules.takes_oldest or state.breadth_first)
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
def _count_tighter(header: Record, plan: Plan, tally: Tally) -> None:
    lead = plan.bounds[SPECTRAL] - plan.bounds[HADAMARD]
    if not math.isnan(lead):
        winner = 0 if lead > TIE else 1 if lead < -TIE else 2
        tally.tighter[min(header.depth, len(tally.tighter) - 1), winner] += 1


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
    outside = push_front(ring, len(nodes.headers) - 1)
    copy_node(nodes, outside, inside)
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
