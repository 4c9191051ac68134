"""A whole drawing as one query parameter."""

import networkx as nx

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import Drawing, check_vertex_count
from dopt_core.packing import pack, unpack

PARAMETER = "graph"
VERSION = "1"
_MAX_UNPACKED_BYTES = 100_000
_DAMAGE = (nx.NetworkXError, ValueError, TypeError, LookupError, AttributeError, RecursionError)


def write_link(drawing: Drawing) -> str:
    vertices = [[name, *place] for name, place in drawing.place_of.items()]
    edges = nx.to_graph6_bytes(drawing.graph(), header=False).decode().strip()
    return f"{VERSION}.{pack([vertices, edges])}"


def read_link(value: str) -> Drawing:
    version, _, payload = value.partition(".")
    if version != VERSION and version.isdecimal() and payload:
        raise InputError("The graph in this link was written by another version of the app.")
    try:
        vertices, edges = unpack(payload, _MAX_UNPACKED_BYTES)
        check_vertex_count(len(vertices))
        graph = nx.from_graph6_bytes(edges.encode())
        places = {name: (x, y) for name, x, y in vertices}
        if version != VERSION or not len(graph) == len(places) == len(vertices):
            raise ValueError
        names = list(places)
        return Drawing.create(places, ((names[u], names[v]) for u, v in graph.edges))
    except InputError:
        raise
    except _DAMAGE:
        raise InputError("The graph in this link is damaged. Was the link cut short?") from None
