"""Why a graph or a choice of edges comes out as it does. Plain text, with users' names in it."""

from collections.abc import Iterable

import networkx as nx

from dopt_core.graphs.decision import Answer, Verdict, bipartite_components
from dopt_core.graphs.incidence import Vertex, ceiling
from dopt_core.graphs.subgraph import Component, Kind, Subgraph
from dopt_core.wording import counted

_LISTED = 8
_WRITTEN_OUT = 6
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_four(exponent: int) -> str:
    return "4" + str(exponent).translate(_SUPERSCRIPTS)


def vertex_set(vertices: Iterable[Vertex]) -> str:
    names = [str(vertex) for vertex in vertices]
    return "{" + ", ".join(names[:_LISTED] + ["…"] * (len(names) > _LISTED)) + "}"


def target(graph: nx.Graph) -> str:
    return f"{power_of_four(len(graph) // 3)} = {ceiling(graph):,}"


def obstacles(graph: nx.Graph) -> list[str]:
    """What rules out a partition before any search."""
    vertices, edges = len(graph), graph.number_of_edges()
    sentences = []
    if vertices % 3:
        sentences.append(
            f"Each triangle takes three vertices, and {vertices} is no multiple of 3. "
            f"Add {counted(3 - vertices % 3, 'vertex', 'vertices')}, or remove "
            f"{counted(vertices % 3, 'vertex', 'vertices')}."
        )
    if edges < vertices:
        sentences.append(
            f"There are fewer edges ({edges}) than vertices ({vertices}). A design takes one edge "
            "for each vertex, so there is none to choose."
        )
    if isolated := list(nx.isolates(graph)):
        sentences.append(
            f"No edge touches {vertex_set(isolated)}. An isolated vertex is a column of zeros in "
            "X, so every determinant is 0."
        )
    two_sided = [part for part in bipartite_components(graph) if len(part) > 1]
    if two_sided:
        left, right = sides(graph, two_sided[0])
        rank = vertices - len(isolated) - len(two_sided)
        sentences.append(
            f"Every edge at {vertex_set(left)} leads to {vertex_set(right)} and back: this "
            "component is bipartite and has no odd cycle. The columns of the two sides have the "
            f"same sum, so X has rank {rank}, not {vertices}, and every determinant is 0."
        )
    return sentences


def sides(graph: nx.Graph, component: nx.Graph) -> tuple[list[Vertex], list[Vertex]]:
    """The two sides of a bipartite component, in the graph's order."""
    members = [vertex for vertex in graph if vertex in component]
    steps = nx.shortest_path_length(component, members[0])
    return [v for v in members if steps[v] % 2 == 0], [v for v in members if steps[v] % 2]


def headline(graph: nx.Graph, verdict: Verdict) -> str:
    """The maximum set against 4^k."""
    if verdict.maximum is None:
        least, most = _brief(verdict.at_least), _brief(verdict.at_most)
        found = f"The maximum determinant is between {least} and {most}"
    elif graph.number_of_edges() < len(graph):
        return "There are too few edges for a design."
    else:
        found = f"The maximum determinant is {_brief(verdict.maximum)}"
    if len(graph) % 3:
        return f"{found}. Triangles cannot cover {counted(len(graph), 'vertex', 'vertices')}."
    return {
        Answer.YES: f"The maximum determinant is {target(graph)}: the graph splits into triangles.",
        Answer.NO: f"{found}, below {target(graph)}: no split into triangles.",
        Answer.UNDECIDED: f"{found}; a split into triangles needs {target(graph)}.",
    }[verdict.answer]


def account(subgraph: Subgraph) -> str:
    """Why a design has its determinant, and what keeps it from 4^k."""
    components = subgraph.components
    if subgraph.is_triangle_partition:
        triangles = ", ".join(vertex_set(component.vertices) for component in components)
        return f"Every piece is a triangle and gives a factor of 4: {triangles}."
    if spoiler := next((c for c in components if c.kind is not Kind.ODD), None):
        return f"{_describe(spoiler)}. One such piece makes the determinant 0."
    largest = max(components, key=lambda component: len(component.vertices))
    return (
        "A piece with one odd cycle gives a factor of 4, whatever its size, and this design has "
        f"{counted(len(components), 'such piece')}. "
        f"{_describe(largest)}: it spends {len(largest.vertices)} vertices on the factor that a "
        "triangle gets from 3."
    )


def _brief(determinant: int) -> str:
    """Long numbers are easier to compare as powers."""
    exponent = determinant.bit_length() // 2
    return f"{determinant:,}" if exponent <= _WRITTEN_OUT else power_of_four(exponent)


def _describe(component: Component) -> str:
    size, length = len(component.vertices), len(component.cycle)
    if component.kind is Kind.TREE:
        shape = "a tree, with one edge too few" if size > 1 else "a vertex with no edge"
    elif component.kind is Kind.CROWDED:
        shape = f"crowded, with {len(component.edges)} edges on {size} vertices"
    else:
        shape = f"an {'odd' if length % 2 else 'even'} cycle of {length} edges"
        if size > length:
            shape += (
                f" with {counted(size - length, 'more vertex', 'more vertices')} hanging from it"
            )
    return f"{vertex_set(component.vertices)} is {shape}"
