"""What every reader ends with: a simple graph, and a notice of whatever was left out."""

from collections.abc import Iterable
from dataclasses import dataclass

import networkx as nx

from dopt_core.graphs.drawing import Drawing, check_vertex_count
from dopt_core.graphs.explanations import vertex_set
from dopt_core.tables.wording import counted

NOTHING_IN_FILE = "The file holds no edges and no vertices."


@dataclass(frozen=True)
class Imported:
    drawing: Drawing
    notices: tuple[str, ...]


def simplified(graph: nx.MultiGraph) -> tuple[nx.Graph, tuple[str, ...]]:
    simple = nx.Graph(graph)
    looped = list(nx.nodes_with_selfloops(simple))
    simple.remove_edges_from((vertex, vertex) for vertex in looped)
    loops = nx.number_of_selfloops(graph)
    repeats = graph.number_of_edges() - loops - simple.number_of_edges()
    notices = []
    if loops:
        notices.append(
            f"Dropped {counted(loops, 'loop')}, at {vertex_set(looped)}: "
            "an edge needs two different ends."
        )
    if repeats:
        notices.append(
            f"Dropped {counted(repeats, 'repeated edge')}: a pair is joined at most once."
        )
    return simple, tuple(notices)


def multigraph(rows: Iterable[list[str]]) -> nx.MultiGraph:
    """From rows of one name (a vertex) or two (an edge). Stops at the first vertex too many."""
    graph = nx.MultiGraph()
    for row in rows:
        graph.add_nodes_from(row)
        check_vertex_count(len(graph))
        if len(row) == 2:
            graph.add_edge(*row)
    return graph
