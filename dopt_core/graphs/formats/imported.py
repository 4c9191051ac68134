"""What every reader ends with: a simple graph, and a notice of whatever was left out."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import networkx as nx
import numpy as np

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import HEIGHT, WIDTH, Drawing, check_vertex_count, tidy_name
from dopt_core.graphs.explanations import vertex_set
from dopt_core.graphs.vertex_placement import laid_out, scaled_to_fit
from dopt_core.notices import Notice, dropped
from dopt_core.wording import counted

NOTHING_IN_FILE = "The file holds no edges and no vertices."
DIRECTIONS = Notice("The edges had directions, which were ignored.")

Rows = list[list[str]]


@dataclass(frozen=True)
class Imported:
    drawing: Drawing
    notices: tuple[Notice, ...]
    format: str = field(default="", compare=False)

    @property
    def reading(self) -> str:
        vertices = counted(len(self.drawing.names), "vertex", "vertices")
        return f"{self.format}, {vertices} and {counted(len(self.drawing.edges), 'edge')}"


def from_rows(rows: Iterable[list[str]], notices: Iterable[Notice], title: str = "") -> Imported:
    graph, lost = simplified(multigraph(rows))
    if not graph:
        raise InputError(NOTHING_IN_FILE)
    return Imported(laid_out(graph), (*notices, *lost), title)


def from_attributes(
    source: nx.MultiGraph, notices: Iterable[Notice], keeps_places: bool = False
) -> Imported:
    """Its vertices may have a label or a name, and x and y."""
    if not source:
        raise InputError(NOTHING_IN_FILE)
    check_vertex_count(len(source))
    graph, lost = simplified(_named(source))
    return Imported(_placed(graph, keeps_places), (*notices, *lost))


def simplified(graph: nx.MultiGraph) -> tuple[nx.Graph, tuple[Notice, ...]]:
    simple = nx.Graph(graph)
    looped = list(nx.nodes_with_selfloops(simple))
    simple.remove_edges_from((vertex, vertex) for vertex in looped)
    loops = nx.number_of_selfloops(graph)
    repeats = graph.number_of_edges() - loops - simple.number_of_edges()
    notices = []
    if loops:
        notices.append(
            dropped(
                f"Dropped {counted(loops, 'loop')}, at {vertex_set(looped)}: "
                "an edge needs two different ends."
            )
        )
    if repeats:
        notices.append(
            Notice(f"Dropped {counted(repeats, 'repeated edge')}: a pair is joined at most once.")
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


def _named(graph: nx.MultiGraph) -> nx.MultiGraph:
    """Editors keep the name that the user sees in an attribute, and ids such as n0 beside it."""
    candidates = [nx.get_node_attributes(graph, key) for key in ("label", "name")]
    for given in (*candidates, {vertex: vertex for vertex in graph}):
        names = {
            vertex: tidy_name("" if name is None else str(name)) for vertex, name in given.items()
        }
        if len(set(names.values()) - {""}) == len(graph):
            return nx.relabel_nodes(graph, names)
    raise InputError("A vertex id is empty, or differs from another only in spaces.")


def _placed(graph: nx.Graph, keeps_places: bool) -> Drawing:
    try:
        places = {v: (float(data["x"]), float(data["y"])) for v, data in graph.nodes(data=True)}
    except (KeyError, TypeError, ValueError, OverflowError):
        return laid_out(graph)
    points = np.array(list(places.values()))
    if keeps_places and ((points >= 0) & (points <= (WIDTH, HEIGHT))).all():
        return Drawing.create(places, graph.edges)
    if np.isfinite(points).all() and len(set(places.values())) == len(places):
        return scaled_to_fit(graph, places)
    return laid_out(graph)
