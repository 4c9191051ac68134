"""A choice of edges, split into the connected components that Lemma 2.4 speaks of."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import networkx as nx

from dopt_core.graphs.incidence import Pair, Vertex, exact_determinant, incidence_matrix


class Kind(StrEnum):
    ODD = "odd 1-tree"
    EVEN = "even 1-tree"
    TREE = "tree"
    CROWDED = "too many edges"


@dataclass(frozen=True)
class Component:
    kind: Kind
    vertices: tuple[Vertex, ...]
    edges: tuple[Pair, ...]
    cycle: tuple[Vertex, ...]
    """The one cycle of a 1-tree, in order; empty for the other kinds."""

    @property
    def is_triangle(self) -> bool:
        return self.kind is Kind.ODD and len(self.vertices) == 3


@dataclass(frozen=True)
class Subgraph:
    components: tuple[Component, ...]
    determinant: int
    """det XᵀX of the chosen rows, by exact elimination."""

    @classmethod
    def create(cls, vertices: Sequence[Vertex], edges: Sequence[Pair]) -> "Subgraph":
        graph = nx.empty_graph(vertices)
        graph.add_edges_from(edges)
        components = (
            _component([v for v in vertices if v in members], [e for e in edges if e[0] in members])
            for members in nx.connected_components(graph)
        )
        return cls(tuple(components), exact_determinant(incidence_matrix(vertices, edges)))

    @property
    def vertices(self) -> list[Vertex]:
        """Component by component. With `edges`, this order makes the matrix block diagonal."""
        return [vertex for component in self.components for vertex in component.vertices]

    @property
    def edges(self) -> list[Pair]:
        return [edge for component in self.components for edge in component.edges]

    @property
    def predicted_determinant(self) -> int | None:
        """Lemma 2.4: 4^q for q odd 1-trees, else 0. It needs as many edges as vertices."""
        if len(self.edges) != len(self.vertices):
            return None
        all_odd = all(component.kind is Kind.ODD for component in self.components)
        return 4 ** len(self.components) if all_odd else 0

    @property
    def is_triangle_partition(self) -> bool:
        return all(component.is_triangle for component in self.components)


def _component(vertices: list[Vertex], edges: list[Pair]) -> Component:
    cycle: tuple[Vertex, ...] = ()
    if len(edges) == len(vertices):
        cycle = tuple(u for u, _ in nx.find_cycle(nx.Graph(edges)))
        kind = Kind.ODD if len(cycle) % 2 else Kind.EVEN
    else:
        kind = Kind.TREE if len(edges) < len(vertices) else Kind.CROWDED
    return Component(kind, tuple(vertices), tuple(edges), cycle)
