"""GML, through networkx, which recurses and is strict about repeated edges and accents."""

import re

import networkx as nx

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import check_vertex_count
from dopt_core.graphs.formats.imported import DIRECTIONS, Imported, from_attributes
from dopt_core.tables.reading.graph_signs import GML
from dopt_core.tables.reading.source import Source

_MAX_DEPTH = 50
_TOKEN = re.compile(r'"[^"]*"|#.*|\bnode\s*+\[|[\[\]]')


def read_gml(source: Source) -> Imported:
    _check_cost(source.text)
    if not (start := GML.search(source.text)):
        raise InputError("The GML file has no graph.")
    opening = source.text.index("[", start.start()) + 1
    text = f"graph [ multigraph 1 {source.text[opening:]}".replace("\xa0", " ")
    try:
        graph = nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label=None)
    except (nx.NetworkXError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"The GML cannot be read: {str(error)[:200]}.") from None
    for _, facts in graph.nodes(data=True):
        drawn = facts.get("graphics")
        facts.update({axis: drawn.get(axis) for axis in "xy"} if isinstance(drawn, dict) else {})
    notices = [DIRECTIONS] if graph.is_directed() and graph.number_of_edges() else []
    undirected = nx.MultiGraph()
    undirected.add_nodes_from(graph.nodes(data=True))
    undirected.add_edges_from(graph.edges())
    return from_attributes(undirected, notices)


def _check_cost(text: str) -> None:
    depth = vertices = 0
    for token in _TOKEN.findall(text):
        if token[0] not in '"#':
            depth += -1 if token == "]" else 1
        vertices += token.startswith("node") and depth == 2
        check_vertex_count(vertices)
        if depth > _MAX_DEPTH:
            raise InputError(f"The GML is nested more than {_MAX_DEPTH} deep, which is the limit.")
