"""Graphs that each show one thing, and random ones."""

import itertools
import random
from collections.abc import Sequence
from dataclasses import dataclass

import networkx as nx

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import Drawing, check_vertex_count
from dopt_core.graphs.vertex_placement import on_a_ring, polygon, scaled_to_fit


@dataclass(frozen=True)
class Exhibit:
    drawing: Drawing
    note: str


def random_graph(
    vertices: int, density: float, seed: int | None, *, planted: bool = False
) -> Drawing:
    """Each pair is an edge with probability `density`; `planted` adds a hidden partition."""
    check_vertex_count(vertices)
    if planted and vertices % 3:
        raise InputError(f"A planted partition needs a multiple of 3 vertices, not {vertices}.")
    generator = random.Random(seed)
    graph = nx.gnp_random_graph(vertices, density, seed=generator)
    if planted:
        shuffled = generator.sample(range(vertices), vertices)
        for start in range(0, vertices, 3):
            graph.add_edges_from(itertools.combinations(shuffled[start : start + 3], 2))
    return on_a_ring(_numbered_from_one(graph))


def _numbered_from_one(graph: nx.Graph) -> nx.Graph:
    return nx.relabel_nodes(graph, lambda vertex: str(vertex + 1))


def _exhibit(graph: nx.Graph, points: Sequence[tuple[float, float]], note: str) -> Exhibit:
    places = {str(number): point for number, point in enumerate(points, start=1)}
    return Exhibit(scaled_to_fit(_numbered_from_one(graph), places), note)


def _paths(*paths: Sequence[int]) -> nx.Graph:
    return nx.Graph(edge for path in paths for edge in itertools.pairwise(path))


_GRID = nx.triangular_lattice_graph(3, 7)

GALLERY = {
    "Triangular prism": _exhibit(
        nx.circular_ladder_graph(3),
        [(0, 0), (1, 1), (0, 2), (3.4, 0), (2.4, 1), (3.4, 2)],
        "The best design leaves out the edges between the two triangles.",
    ),
    "Complete graph K6": _exhibit(
        nx.complete_graph(6),
        polygon(6),
        "Every pair is joined, so any three vertices and the other three are a partition.",
    ),
    "The tempting triangle": _exhibit(
        _paths([0, 1, 2, 0], [0, 3, 4, 0], [1, 5, 6, 1], [2, 7, 8, 2]),
        [*polygon(3, 0.45), *(polygon(18)[corner] for corner in (17, 1, 5, 7, 11, 13))],
        "Take the middle triangle and you are stuck. Being greedy does not work.",
    ),
    "9-cycle": _exhibit(
        nx.cycle_graph(9),
        polygon(9),
        "An odd cycle gives a single factor of 4, however long it is (Lemma 2.2).",
    ),
    "6-vertex wheel": _exhibit(
        nx.wheel_graph(6),
        [(0, 0), *polygon(5)],
        "Every vertex is in a triangle, but every triangle needs the hub.",
    ),
    "Triangle with pendants": _exhibit(
        _paths([0, 1, 2, 0], [0, 3], [1, 4], [2, 5]),
        [*polygon(3, 0.45), *polygon(3)],
        "Edges that hang from a cycle do not change its determinant (Lemma 2.3).",
    ),
    "6-cycle": _exhibit(
        nx.cycle_graph(6),
        polygon(6),
        "Add and subtract the rows of an even cycle in turn, and they cancel (Lemma 2.2).",
    ),
    "Complete bipartite K3,3": _exhibit(
        nx.complete_bipartite_graph(3, 3),
        [(x, y) for y in (0, 1.3) for x in range(3)],
        "Plenty of edges, but every cycle is even.",
    ),
    "Petersen graph": _exhibit(
        nx.petersen_graph(),
        [*polygon(5), *polygon(5, 0.5)],
        "No triangle at all, yet two 5-cycles give two factors of 4 (Lemma 2.4).",
    ),
    "Triangular grid": _exhibit(
        nx.convert_node_labels_to_integers(_GRID),
        list(nx.get_node_attributes(_GRID, "pos").values()),
        "Triangles everywhere. Try to tile it yourself before you look at the design.",
    ),
}
