"""Lemmas 2.2 to 2.4 as steps on a design's edges: leaves peel off, and then cycles cancel."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from dopt_core.graphs.explanations import power_of_four, vertex_set
from dopt_core.graphs.incidence import Pair, Vertex
from dopt_core.graphs.subgraph import Component, Kind, Subgraph


@dataclass(frozen=True)
class Step:
    sentence: str
    """Plain text, with users' names in it."""
    peeled: dict[Vertex, Pair] = field(default_factory=dict)
    """Each column that is gone, with its row."""
    vertex: Vertex | None = None
    edge: Pair | None = None
    """The column and the row in hand."""
    signs: dict[Pair, int] = field(default_factory=dict)
    """The rows of cycles that have been added or subtracted so far."""

    @property
    def total(self) -> dict[Vertex, int]:
        """The sum of those rows, without its zeros."""
        total: Counter[Vertex] = Counter()
        for edge, sign in self.signs.items():
            total.update(dict.fromkeys(edge, sign))
        return {vertex: entry for vertex, entry in total.items() if entry}


def peel(subgraph: Subgraph) -> list[Step]:
    """Empty unless there are as many edges as vertices. They end at the first zero."""
    if not subgraph.components or subgraph.predicted_determinant is None:
        return []
    steps: list[Step] = []
    peeled: dict[Vertex, Pair] = {}
    # Where a piece has too many edges, another is a tree, and that is the one that the proof uses.
    for component in (piece for piece in subgraph.components if piece.kind is not Kind.CROWDED):
        steps += _peel_leaves(component, peeled)
        if component.kind is Kind.TREE:
            (last,) = (vertex for vertex in component.vertices if vertex not in peeled)
            sentence = (
                f"Vertex {last} has no edge left. Its column is all zeros, so the determinant is "
                "0 (Lemma 2.4)."
            )
            return [*steps, Step(sentence, dict(peeled), last)]
        steps += _go_round(component, dict(peeled))
        if component.kind is Kind.EVEN:
            return steps
    count = len(subgraph.components)
    pieces = "The one piece gives" if count == 1 else f"Each of the {count} pieces gives"
    sentence = (
        f"{pieces} a factor of 2, so |det X| = {2**count:,}. Its square is det XᵀX = "
        f"{power_of_four(count)} = {4**count:,} (Lemma 2.4)."
    )
    signs = {edge: sign for step in steps for edge, sign in step.signs.items()}
    return [*steps, Step(sentence, peeled, signs=signs)]


def _peel_leaves(component: Component, peeled: dict[Vertex, Pair]) -> Iterator[Step]:
    """Adds to `peeled` as it goes."""
    edges = list(component.edges)
    while True:
        degrees = Counter(vertex for edge in edges for vertex in edge)
        leaf = next((vertex for vertex in component.vertices if degrees[vertex] == 1), None)
        if leaf is None:
            return
        edge = next(edge for edge in edges if leaf in edge)
        sentence = (
            f"Vertex {leaf} is a leaf: its column has a single 1. Expanding along it removes the "
            f"column and row {_name(edge)}, and keeps |det X| (Lemma 2.3)."
        )
        yield Step(sentence, dict(peeled), leaf, edge)
        edges.remove(edge)
        peeled[leaf] = edge


def _go_round(component: Component, peeled: dict[Vertex, Pair]) -> Iterator[Step]:
    cycle, spelt = component.cycle, {frozenset(edge): edge for edge in component.edges}
    edges = [spelt[frozenset((cycle[at - 1], vertex))] for at, vertex in enumerate(cycle)]
    step = Step("", peeled)
    for at, edge in enumerate(edges):
        verb = "Subtract" if at % 2 else "Add"
        if at == 0:
            sentence = f"Go round the cycle {vertex_set(cycle)}, starting with row {_name(edge)}."
        elif edge is not edges[-1]:
            sentence = f"{verb} row {_name(edge)}. The entries under {cycle[at - 1]} cancel."
        elif component.kind is Kind.ODD:
            sentence = (
                f"{verb} row {_name(edge)}. The cycle is odd, so a single 2 is left. Put that sum "
                "in this row's place: the piece's determinant is ±2 (Lemma 2.2)."
            )
        else:
            sentence = (
                f"{verb} row {_name(edge)}. The cycle is even, so all its rows cancel. They are "
                "dependent, and the determinant is 0 (Lemma 2.2)."
            )
        step = replace(step, sentence=sentence, edge=edge, signs=step.signs | {edge: (-1) ** at})
        yield step


def _name(edge: Pair) -> str:
    return "–".join(map(str, edge))
