"""The canvas and the matrix, which run in the browser."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from dopt_core.graphs.drawing import HEIGHT, MAX_VERTICES, WIDTH
from dopt_core.graphs.incidence import Pair, Vertex, incidence_matrix
from dopt_core.graphs.peeling import Step
from dopt_core.graphs.subgraph import Subgraph
from dopt_core.ui.graph import marks
from dopt_core.ui.graph.desk import CANVAS_KEY, Desk
from dopt_core.ui.pictures.component import show_component


def show_canvas(desk: Desk, highlights: marks.Marks, answer: str, *, picking: bool) -> None:
    data = {
        "sketch": desk.sketch.as_json(),
        "marks": vars(highlights),
        "answer": answer,
        "picking": picking,
        "size": [WIDTH, HEIGHT],
        "maxVertices": MAX_VERTICES,
    }
    show_component("graph/canvas", CANVAS_KEY, data, reports=["message"])


def show_incidence(vertices: Sequence[Vertex], edges: Sequence[Pair]) -> None:
    """X, with its rows linked to the edges on the canvas."""
    data = {"columns": vertices, "rows": _rows(vertices, edges), "selectable": True, "legend": []}
    show_component("graph/matrix", "graph.matrix", data)


def show_blocks(subgraph: Subgraph, step: Step | None = None) -> None:
    """The chosen rows, with a shaded block for each component, at any `step` of the lemmas."""
    rows = _rows(subgraph.vertices, subgraph.edges)
    for row, block in zip(rows, marks.blocks(subgraph), strict=True):
        row["block"] = block
    data = {
        "columns": subgraph.vertices,
        "rows": rows,
        "selectable": False,
        "legend": [] if step else marks.legend(subgraph),
        "step": step and _in_the_matrix(subgraph, step),
    }
    show_component("graph/matrix", "graph.blocks", data)


def _in_the_matrix(subgraph: Subgraph, step: Step) -> dict[str, Any]:
    def state(item: object, gone: Collection[object]) -> str:
        return "in-hand" if item in (step.vertex, step.edge) else "peeled" if item in gone else ""

    total = step.total
    return {
        "columns": [state(vertex, step.peeled) for vertex in subgraph.vertices],
        "rows": [state(edge, step.peeled.values()) for edge in subgraph.edges],
        "signs": [step.signs.get(edge, 0) for edge in subgraph.edges],
        "total": [total.get(vertex, 0) for vertex in subgraph.vertices] if step.signs else None,
    }


def _rows(vertices: Sequence[Vertex], edges: Sequence[Pair]) -> list[dict[str, Any]]:
    ones = np.nonzero(incidence_matrix(vertices, edges))[1].reshape(-1, 2).tolist()
    return [{"ends": edge, "ones": columns} for edge, columns in zip(edges, ones, strict=True)]
