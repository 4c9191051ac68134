"""Look for a partition into triangles directly: no matrix, and nothing shared with the solver."""

import itertools
import time
from collections.abc import Hashable
from dataclasses import dataclass

import networkx as nx


@dataclass(frozen=True)
class CrossCheck:
    partitionable: bool | None
    """None if time ran out."""
    triangles: tuple[tuple[Hashable, ...], ...]
    tried: int
    """Triangles placed during the backtracking."""


def cross_check(graph: nx.Graph, time_limit: float = 1.0) -> CrossCheck:
    """Backtracking exact cover that always covers the vertex with the fewest triangles left."""
    if any(len(members) % 3 for members in nx.connected_components(graph)):
        return CrossCheck(False, (), 0)
    cover = _Cover(graph, time.monotonic() + time_limit)
    try:
        found = cover.complete(frozenset(graph))
    except TimeoutError:
        return CrossCheck(None, (), cover.tried)
    return CrossCheck(found is not None, tuple(found or ()), cover.tried)


class _Cover:
    def __init__(self, graph: nx.Graph, deadline: float) -> None:
        self.order = {vertex: number for number, vertex in enumerate(graph)}
        self.neighbours = {vertex: frozenset(graph[vertex]) for vertex in graph}
        self.deadline = deadline
        self.dead_ends: set[frozenset[Hashable]] = set()
        self.tried = 0

    def complete(self, uncovered: frozenset[Hashable]) -> list[tuple[Hashable, ...]] | None:
        if not uncovered:
            return []
        if uncovered in self.dead_ends:
            return None
        if time.monotonic() >= self.deadline:
            raise TimeoutError
        corner = min(uncovered, key=lambda v: (self._triangle_count(v, uncovered), self.order[v]))
        for u, v in itertools.combinations(self._sorted(self.neighbours[corner] & uncovered), 2):
            if v in self.neighbours[u]:
                self.tried += 1
                triangle = frozenset((corner, u, v))
                if (others := self.complete(uncovered - triangle)) is not None:
                    return [self._sorted(triangle), *others]
        self.dead_ends.add(uncovered)
        return None

    def _triangle_count(self, vertex: Hashable, uncovered: frozenset[Hashable]) -> int:
        near = self.neighbours[vertex] & uncovered
        return sum(len(self.neighbours[other] & near) for other in near) // 2

    def _sorted(self, vertices: frozenset[Hashable]) -> tuple[Hashable, ...]:
        return tuple(sorted(vertices, key=self.order.__getitem__))
