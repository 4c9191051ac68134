"""The active subproblems: a double-ended queue in a ring of slots, or a heap laid along it.

The slot after the ring is the hand. Children that are still to be bounded stand in front.
"""

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.records import Nodes, Record

FRONT, SIZE = 0, 1


@kernel
def pop_front(ring: Ints, capacity: int) -> None:
    ring[FRONT] = (ring[FRONT] + 1) % capacity
    ring[SIZE] -= 1


@kernel
def push_front(ring: Ints, capacity: int) -> int:
    ring[FRONT] = (ring[FRONT] + capacity - 1) % capacity
    ring[SIZE] += 1
    return ring[FRONT]


@kernel
def copy_node(nodes: Nodes, target: int, source: int) -> None:
    nodes.headers[target] = nodes.headers[source]
    copy_limits(nodes.limits[target], nodes.limits[source])
    out_weights, weights = nodes.weights[target], nodes.weights[source]
    out_stamps, stamps = nodes.stamps[target], nodes.stamps[source]
    for row in range(len(weights)):
        out_weights[row], out_stamps[row] = weights[row], stamps[row]


@kernel
def copy_limits(target: np.ndarray, source: np.ndarray) -> None:
    for side in range(2):
        out, limits = target[side], source[side]
        for row in range(len(out)):
            out[row] = limits[row]


@kernel
def keep(nodes: Nodes, ring: Ints, first_in_first_out: bool) -> None:
    """Queue the subproblem in hand: last, or else first but for a sibling still to be bounded."""
    hand = len(nodes.headers) - 1
    if first_in_first_out:
        slot = (ring[FRONT] + ring[SIZE]) % hand
        ring[SIZE] += 1
    else:
        sibling = ring[FRONT]
        sibling_waits = ring[SIZE] > 0 and nodes.headers[sibling].pending
        slot = push_front(ring, hand)
        if sibling_waits:
            copy_node(nodes, slot, sibling)
            slot = sibling
    copy_node(nodes, slot, hand)


@kernel
def keep_in_heap(nodes: Nodes, ring: Ints) -> None:
    """Queue the subproblem in hand by its bound. The heap begins after any sibling."""
    hand = len(nodes.headers) - 1
    waiting = 1 if ring[SIZE] > 0 and nodes.headers[ring[FRONT]].pending else 0
    top, hole = ring[FRONT] + waiting, ring[SIZE] - waiting
    ring[SIZE] += 1
    while hole > 0:
        parent = (top + (hole - 1) // 2) % hand
        if not _goes_first(nodes.headers[hand], nodes.headers[parent]):
            break
        copy_node(nodes, (top + hole) % hand, parent)
        hole = (hole - 1) // 2
    copy_node(nodes, (top + hole) % hand, hand)


@kernel
def take_off_heap(nodes: Nodes, ring: Ints) -> None:
    """Move the heap's top to the slot in front of it. The ring must have a slot to spare."""
    hand, top = len(nodes.headers) - 1, ring[FRONT]
    size, hole = ring[SIZE] - 1, 0
    copy_node(nodes, hand, (top + size) % hand)
    ring[FRONT] = (top + hand - 1) % hand
    copy_node(nodes, ring[FRONT], top)
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        slot, other = (top + child) % hand, (top + child + 1) % hand
        if child + 1 < size and _goes_first(nodes.headers[other], nodes.headers[slot]):
            child, slot = child + 1, other
        if not _goes_first(nodes.headers[slot], nodes.headers[hand]):
            break
        copy_node(nodes, (top + hole) % hand, slot)
        hole = child
    copy_node(nodes, (top + hole) % hand, hand)


@kernel
def _goes_first(one: Record, other: Record) -> bool:
    return one.bound > other.bound or (one.bound == other.bound and one.serial < other.serial)
