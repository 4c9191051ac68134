"""The one search loop. The active subproblems are a double-ended queue in a ring of slots."""

from enum import IntEnum

from dopt_core.arrays import Ints
from dopt_core.search.kernels.bounding import BRANCHED, FEASIBILITY, OUT, bound_subproblem
from dopt_core.search.kernels.compiler import entry_point, kernel
from dopt_core.search.kernels.layout import LOWER, UPPER, Model, Nodes, Record, Scratch, Tally
from dopt_core.search.kernels.orbits import Symmetries, list_orbit
from dopt_core.search.snapshot import Side

FRONT, SIZE = 0, 1
IN = int(Side.IN)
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
    model: Model,
    nodes: Nodes,
    ring: Ints,
    scratch: Scratch,
    tally: Tally,
    subproblems: int,
    work: float,
    number: int,
) -> int:
    """Bound subproblems until a budget is spent. The last one stays in the slot after the ring.

    With `number` ≥ 0, give one subproblem that number in the trace.
    """
    state, paper = scratch.state[0], model.policy[0].paper
    hand = len(nodes.headers) - 1
    header = nodes.headers[hand]
    stop_count, stop_work = state.subproblems + subproblems, state.work + work
    while ring[SIZE] and state.subproblems < stop_count and state.work < stop_work:
        front = nodes.headers[ring[FRONT]]
        if not front.pending:
            if not paper and front.bound < state.cutoff:
                _fathom(front, front.cause, state, tally)
                _pop_front(ring, hand)
                continue
            if ring[SIZE] == hand:
                return Pause.FULL.value
            _branch(model, nodes, ring, scratch, tally)

        _copy(nodes, hand, ring[FRONT])
        fate = bound_subproblem(model, header, nodes.limits[hand], nodes.weights[hand], scratch)
        if fate == BRANCHED and state.unfinished:
            _copy(nodes, ring[FRONT], hand)
            continue
        _pop_front(ring, hand)
        state.subproblems += 1
        state.fate = fate
        header.pending, header.traced = False, number >= 0
        if header.traced:
            header.anchor = number
        if fate == BRANCHED:
            _keep(nodes, ring, paper or state.breadth_first)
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
    for side in range(2):
        out, limits = nodes.limits[target, side], nodes.limits[source, side]
        for row in range(len(out)):
            out[row] = limits[row]
    out_weights, weights = nodes.weights[target], nodes.weights[source]
    for row in range(len(weights)):
        out_weights[row] = weights[row]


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
def _branch(model: Model, nodes: Nodes, ring: Ints, scratch: Scratch, tally: Tally) -> None:
    """Replace the front subproblem by its two children, the one that excludes first."""
    inside = ring[FRONT]
    header = nodes.headers[inside]
    symmetries, orbit = Symmetries(model.permutations, model.chain), scratch.order
    limits, state = nodes.limits[inside], scratch.state[0]
    size = list_orbit(orbit, header.row, header.split, symmetries, limits, scratch.orbits, state)
    count_fate(header, BRANCHED, tally)
    header.depth, header.parent = header.depth + 1, header.anchor
    header.pending, header.traced, header.side = True, False, IN
    outside = _push_front(ring, len(nodes.headers) - 1)
    _copy(nodes, outside, inside)
    nodes.headers[outside].side = OUT
    # A design that uses any row of the orbit that often has a mirror image in the other child.
    for i in range(size):
        nodes.limits[outside, UPPER, orbit[i]] = min(limits[UPPER, orbit[i]], header.split - 1)
    limits[LOWER, header.row] = header.split
