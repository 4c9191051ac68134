"""Where the nodes of a search tree go."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dopt_core.figures.search.scale import DETERMINANT, Scale
from dopt_core.search.snapshot import Side, TracedNode

MIN_DEPTH_SHOWN = 3
# In units of the least distance between neighbours. A young tree is not stretched to the edges.
MIN_WIDTH_SHOWN = 3

Children = list[tuple[int | None, int | None]]
Offsets = list[float]
"""For each node, how far to either side of it its children go."""


@dataclass(frozen=True)
class Placement:
    """Each list is indexed by node number. The tree lies between x = 0 and x = 1."""

    x: list[float]
    y: list[float]
    spacing: float
    """The least distance in x between two nodes at one depth."""
    y_range: tuple[float, float]
    """Bottom edge, then top edge."""


def place(nodes: Sequence[TracedNode], *, by_bound: bool, scale: Scale = DETERMINANT) -> Placement:
    """The child that fixes a row out goes left. Height is the depth, or else the bound."""
    children = _children(nodes)
    offsets = _side_by_side(children) if by_bound else _interlocked(children)
    x = [0.0] * len(nodes)
    for node in nodes:
        if node.parent is not None:
            direction = -1 if node.side is Side.OUT else 1
            x[node.number] = x[node.parent] + direction * offsets[node.parent]
    left, right = min(x, default=0), max(x, default=0)
    middle, width = (left + right) / 2, max(right - left, MIN_WIDTH_SHOWN)
    y, y_range = _bound_heights(nodes, scale) if by_bound else _depths(nodes)
    return Placement([round(0.5 + (at - middle) / width, 5) for at in x], y, 1 / width, y_range)


def round_trip(nodes: Sequence[TracedNode]) -> Iterator[tuple[int, int]]:
    """A walk round the tree. Each stop comes with the lower end of the edge that led to it."""
    children = _children(nodes)
    ahead = [(0, 0)]
    while ahead:
        stop, lower_end = ahead.pop()
        yield stop, lower_end
        if stop == lower_end:
            for child in filter(None, children[stop]):
                ahead += [(stop, child), (child, child)]


def _children(nodes: Sequence[TracedNode]) -> Children:
    outs, ins = (
        {node.parent: node.number for node in nodes if node.side is side}
        for side in (Side.OUT, Side.IN)
    )
    return [(outs.get(number), ins.get(number)) for number in range(len(nodes))]


def _side_by_side(children: Children) -> Offsets:
    """No subtree reaches under another, so any heights will do."""
    offsets = [0.0] * len(children)
    reach: dict[int | None, tuple[float, float]] = {None: (0, 0)}
    # Parents come before their children, so a pass up the list does a recursion's work.
    for number, (left, right) in reversed(list(enumerate(children))):
        if left or right:
            offsets[number] = (reach[left][1] + 1 + reach[right][0]) / 2
        reach[number] = (offsets[number] + reach[left][0], offsets[number] + reach[right][1])
    return offsets


def _interlocked(children: Children) -> Offsets:
    """Reingold and Tilford's tidy tree: subtrees are pushed together until they touch."""
    offsets = [0.0] * len(children)
    # A subtree's leftmost and rightmost x at each depth, measured from its root.
    outlines: dict[int | None, list[tuple[float, float]]] = {}
    for number, (left, right) in reversed(list(enumerate(children))):
        lefts, rights = outlines.pop(left, []), outlines.pop(right, [])
        shared = list(zip(lefts, rights, strict=False))
        offsets[number] = half = (1 + max((a[1] - b[0] for a, b in shared), default=0)) / 2
        outlines[number] = [
            (0, 0),
            *((a[0] - half, b[1] + half) for a, b in shared),
            *((low - half, high - half) for low, high in lefts[len(shared) :]),
            *((low + half, high + half) for low, high in rights[len(shared) :]),
        ]
    return offsets


def _depths(nodes: Sequence[TracedNode]) -> tuple[list[float], tuple[float, float]]:
    depths: list[float] = [node.depth for node in nodes]
    deepest = max([MIN_DEPTH_SHOWN, *depths])
    return depths, (1.12 * deepest, -0.05 * deepest)


def _bound_heights(
    nodes: Sequence[TracedNode], scale: Scale
) -> tuple[list[float], tuple[float, float]]:
    """The root is at the top under every criterion, so a variance grows downwards."""
    values = [v for node in nodes for v in (node.bound, node.incumbent) if math.isfinite(v)]
    low, high = min(values, default=0.0), max(values, default=0.0)
    span = max(high - low, 1e-3)
    # An infinite bound is drawn just beyond all the finite ones.
    floor, ceiling = low - 0.04 * span, high + 0.04 * span
    heights = [round(scale.log_value(min(max(node.bound, floor), ceiling)), 6) for node in nodes]
    return heights, (scale.log_value(low - 0.12 * span), scale.log_value(high + 0.08 * span))
