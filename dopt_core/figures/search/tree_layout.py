"""Where the nodes of a search tree go."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from dopt_core.search.snapshot import Side, TracedNode

MIN_DEPTH_SHOWN = 3


@dataclass(frozen=True)
class Placement:
    """Each list is indexed by node number. The tree spans x from 0 to 1."""

    x: list[float]
    y: list[float]
    width: list[float]
    """Of the strip that holds the node's subtree and no other node at its depth or below."""
    y_range: tuple[float, float]
    """Bottom edge, then top edge."""


def place(nodes: Sequence[TracedNode], *, by_bound: bool) -> Placement:
    """Leaves are evenly spaced, "out" left of "in". Height is the depth, or else the bound."""
    x, width = _strips(nodes)
    y, y_range = _bound_heights(nodes) if by_bound else _depths(nodes)
    return Placement(x, y, width, y_range)


def _strips(nodes: Sequence[TracedNode]) -> tuple[list[float], list[float]]:
    # A child that has not been made yet keeps one leaf's room, so its sibling leans the right way.
    out_child: list[int | None] = [None] * len(nodes)
    in_child = out_child.copy()
    for node in nodes:
        if node.parent is not None:
            (out_child if node.side is Side.OUT else in_child)[node.parent] = node.number
    parents = [
        (number, left, right)
        for number, (left, right) in enumerate(zip(out_child, in_child, strict=True))
        if left or right
    ]
    # Parents come before their children, so passes down and up the list do a recursion's work.
    leaves = [1] * len(nodes)
    for number, left, right in reversed(parents):
        leaves[number] = (leaves[left] if left else 1) + (leaves[right] if right else 1)
    start = [0] * len(nodes)
    for number, left, right in parents:
        if left:
            start[left] = start[number]
        if right:
            start[right] = start[number] + leaves[number] - leaves[right]
    x = [first + 0.5 for first in start]
    for number, left, right in reversed(parents):
        first, last = start[number] + 0.5, start[number] + leaves[number] - 0.5
        x[number] = ((x[left] if left else first) + (x[right] if right else last)) / 2
    return [round(at / leaves[0], 5) for at in x], [round(n / leaves[0], 5) for n in leaves]


def _depths(nodes: Sequence[TracedNode]) -> tuple[list[float], tuple[float, float]]:
    depths: list[float] = [node.depth for node in nodes]
    deepest = max([MIN_DEPTH_SHOWN, *depths])
    return depths, (1.14 * deepest, -0.06 * deepest)


def _bound_heights(nodes: Sequence[TracedNode]) -> tuple[list[float], tuple[float, float]]:
    values = [v for node in nodes for v in (node.bound, node.incumbent) if math.isfinite(v)]
    low, high = min(values, default=0.0), max(values, default=0.0)
    span = max(high - low, 1e-3)
    # An infinite bound is drawn just beyond all the finite ones.
    floor, ceiling = low - 0.04 * span, high + 0.04 * span
    heights = [round(min(max(node.bound, floor), ceiling), 6) for node in nodes]
    return heights, (low - 0.12 * span, high + 0.08 * span)
