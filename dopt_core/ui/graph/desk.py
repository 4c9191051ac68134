"""One visitor's graph. It is kept in session state, so it survives a change of page."""

from dataclasses import dataclass

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import Drawing, Edge
from dopt_core.graphs.formats import link
from dopt_core.graphs.gallery import GALLERY
from dopt_core.graphs.sketch import Sketch

CANVAS_KEY = "graph.canvas"
_DESK_KEY = "graph.desk"
_OPENING = next(iter(GALLERY.values())).drawing


@dataclass
class Desk:
    sketch: Sketch
    last_file: str | None = None
    file_error: str | None = None
    _remarks: tuple[str, ...] = ()
    _remarked_on: object = None

    @property
    def drawing(self) -> Drawing:
        return self.sketch.drawing

    @property
    def remarks(self) -> tuple[str, ...]:
        """Notices about the graph as it was loaded. They go once it is edited."""
        return self._remarks if self._remarked_on == self.drawing.structure else ()

    @property
    def link_in_address(self) -> str | None:
        return None if self.drawing == _OPENING else link.write_link(self.drawing)

    def load(
        self, drawing: Drawing, remarks: tuple[str, ...] = (), picked: tuple[Edge, ...] = ()
    ) -> None:
        self.sketch = self.sketch.redrawn(drawing, picked)
        self._remarks, self._remarked_on = remarks, drawing.structure

    def pick(self, edges: tuple[Edge, ...]) -> None:
        self.sketch = self.sketch.redrawn(self.drawing, edges)


def open_desk() -> Desk:
    """The visitor's desk, with the canvas's latest strokes applied."""
    if _DESK_KEY not in st.session_state:
        st.session_state[_DESK_KEY] = _from_address()
    desk = st.session_state[_DESK_KEY]
    if message := st.session_state.get(CANVAS_KEY, {}).get("message"):
        desk.sketch = desk.sketch.edited(message)
    return desk


def _from_address() -> Desk:
    # Only read once: later on, the address follows the drawing and may lag behind it.
    desk = Desk(Sketch(_OPENING))
    if value := st.query_params.get(link.PARAMETER):
        try:
            desk.load(link.read_link(value))
        except InputError as error:
            desk.load(_OPENING, (f"{error} The gallery's first graph is shown instead.",))
    return desk
