"""How components are coloured, on the canvas and in the matrix alike."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from dopt_core.figures.theme import BLUE, GOLD, GREEN, GREY, PURPLE, VERMILION
from dopt_core.graphs.decision import bipartite_components
from dopt_core.graphs.explanations import sides
from dopt_core.graphs.peeling import Step
from dopt_core.graphs.subgraph import Kind, Subgraph

# Dashes tell the kinds apart for a reader to whom the colours do not.
_STYLES = {
    Kind.ODD: {"colour": GREEN, "dashes": "none"},
    Kind.EVEN: {"colour": VERMILION, "dashes": "16 6"},
    Kind.TREE: {"colour": BLUE, "dashes": "5 5"},
    Kind.CROWDED: {"colour": PURPLE, "dashes": "16 4 4 4"},
}
_PEELED = {"colour": GREY, "dashes": "2 8"}
_IN_HAND = {"colour": GOLD, "dashes": "none"}
_SIGNS = {1: "+", -1: "−"}
_SIDES = {"One side": BLUE, "The other side": GOLD}


@dataclass(frozen=True)
class Marks:
    """What the canvas draws over the graph, in the form that it reads."""

    edges: list[Any] = field(default_factory=list)
    vertices: list[Any] = field(default_factory=list)
    triangles: list[Any] = field(default_factory=list)
    legend: list[Any] = field(default_factory=list)
    """For the picture when it is saved."""


def of_subgraph(subgraph: Subgraph, partition: Subgraph | None = None) -> Marks:
    """The triangles of a `partition` are shaded too, more faintly."""
    styled = [(component, _STYLES[component.kind]) for component in subgraph.components]
    answer = partition.components if partition else ()
    return Marks(
        edges=[[*edge, style] for component, style in styled for edge in component.edges],
        vertices=[[vertex, style] for component, style in styled for vertex in component.vertices],
        triangles=[{"corners": piece.cycle, "colour": GOLD, "faint": True} for piece in answer]
        + [
            {"corners": component.cycle, **style}
            for component, style in styled
            if component.is_triangle
        ],
        legend=[entry | {"width": 6} for entry in legend(subgraph) if entry["count"]],
    )


def of_peeling(subgraph: Subgraph, step: Step) -> Marks:
    """Later marks replace earlier ones."""
    plain = of_subgraph(subgraph)
    edges = [[*edge, _PEELED] for edge in step.peeled.values()]
    edges += [[*edge, _IN_HAND | {"label": _SIGNS[sign]}] for edge, sign in step.signs.items()]
    vertices = [[vertex, _PEELED | {"faint": True}] for vertex in step.peeled]
    vertices += [[vertex, _IN_HAND] for vertex in step.total]
    if step.vertex is not None:
        vertices.append([step.vertex, _IN_HAND])
        edges += [[*step.edge, _IN_HAND]] if step.edge else []
    keys = [{"label": "peeled off", **_PEELED}, {"label": "in hand", **_IN_HAND}]
    key = plain.legend + [entry | {"width": 6} for entry in keys]
    return Marks(plain.edges + edges, plain.vertices + vertices, [], key)


def of_bipartite_sides(graph: nx.Graph) -> Marks:
    return Marks(
        vertices=[
            [vertex, {"colour": colour}]
            for component in bipartite_components(graph)
            for side, colour in zip(sides(graph, component), _SIDES.values(), strict=True)
            for vertex in side
        ],
        legend=[{"label": side, "colour": hue, "symbol": "circle"} for side, hue in _SIDES.items()],
    )


def blocks(subgraph: Subgraph) -> list[dict[str, Any]]:
    """For each row of the block-diagonal matrix, the columns that its block spans."""
    spans, start = [], 0
    for component in subgraph.components:
        width = len(component.vertices)
        span = {"start": start, "width": width, "colour": _STYLES[component.kind]["colour"]}
        spans += [span] * len(component.edges)
        start += width
    return spans


def legend(subgraph: Subgraph) -> list[dict[str, Any]]:
    counts = Counter(component.kind for component in subgraph.components)
    return [{"label": kind.value, "count": counts[kind], **_STYLES[kind]} for kind in Kind]
