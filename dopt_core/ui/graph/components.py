"""The canvas and the matrix, which run in the browser."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from dopt_core.graphs.drawing import HEIGHT, MAX_VERTICES, WIDTH
from dopt_core.graphs.incidence import Pair, Vertex, incidence_matrix
from dopt_core.graphs.subgraph import Subgraph
from dopt_core.ui.graph import marks
from dopt_core.ui.graph.desk import CANVAS_KEY, Desk
from dopt_core.ui.streamlit_internals import ComponentRenderer

_WEB = Path(__file__).with_name("web")


def show_canvas(desk: Desk, highlights: marks.Marks, answer: str, *, picking: bool) -> None:
    data = {
        "sketch": desk.sketch.as_json(),
        "marks": vars(highlights),
        "answer": answer,
        "picking": picking,
        "size": [WIDTH, HEIGHT],
        "maxVertices": MAX_VERTICES,
    }
    # The message is read from session state, but Streamlit only keeps one that has a callback.
    _component("canvas", "sketch", "picture", "controls")(
        key=CANVAS_KEY, data=data, on_message_change=lambda: None
    )


def show_incidence(vertices: Sequence[Vertex], edges: Sequence[Pair]) -> None:
    """X, with its rows linked to the edges on the canvas."""
    data = {"columns": vertices, "rows": _rows(vertices, edges), "selectable": True, "legend": []}
    _component("matrix")(key="graph.matrix", data=data)


def show_blocks(subgraph: Subgraph) -> None:
    """The chosen rows, with a shaded block for each component."""
    rows = _rows(subgraph.vertices, subgraph.edges)
    for row, block in zip(rows, marks.blocks(subgraph), strict=True):
        row["block"] = block
    data = {
        "columns": subgraph.vertices,
        "rows": rows,
        "selectable": False,
        "legend": marks.legend(subgraph),
    }
    _component("matrix")(key="graph.blocks", data=data)


def _rows(vertices: Sequence[Vertex], edges: Sequence[Pair]) -> list[dict[str, Any]]:
    ones = np.nonzero(incidence_matrix(vertices, edges))[1].reshape(-1, 2).tolist()
    return [{"ends": edge, "ones": columns} for edge, columns in zip(edges, ones, strict=True)]


@cache
def _component(name: str, *helpers: str) -> ComponentRenderer:
    def read(file: str) -> str:
        return (_WEB / file).read_text(encoding="utf-8")

    return st.components.v2.component(
        f"dopt_graph_{name}",
        html=read(f"{name}.html"),
        css=read(f"{name}.css"),
        js="\n".join(read(f"{script}.js") for script in ("shared", *helpers, name)),
    )
