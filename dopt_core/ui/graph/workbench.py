"""The canvas beside the views of the reduction."""

import streamlit as st

from dopt_core.graphs.decision import is_searchable
from dopt_core.graphs.drawing import Drawing
from dopt_core.ui.frame import errors_as_sentences
from dopt_core.ui.graph.answer import show_answer
from dopt_core.ui.graph.components import show_canvas
from dopt_core.ui.graph.desk import VIEW, VIEW_TITLES, open_desk
from dopt_core.ui.graph.inquiry import inquire
from dopt_core.ui.graph.marks import Marks
from dopt_core.ui.graph.sources import gallery_note, show_sources
from dopt_core.ui.graph.views import matrix_view, picking_view, solving_view
from dopt_core.ui.notes import show_notes
from dopt_core.ui.text import as_text

VIEWS = dict(zip(VIEW_TITLES, (matrix_view, picking_view, solving_view), strict=True))


def show_workbench() -> Drawing | None:
    """Returns the graph, if it has a design to search for."""
    desk = open_desk()
    left, right = st.columns(2, gap="medium")
    with left:
        show_sources(desk)
        # Nothing above the canvas comes or goes, so it never moves under the pointer. It is
        # filled last because the views decide what it marks.
        canvas = st.container()
        if note := gallery_note(desk):
            st.markdown(note)
    marks, answer, searchable = Marks(), "", None
    with right:
        title = st.segmented_control(
            "Step",
            VIEWS,
            required=True,
            label_visibility="collapsed",
            width="stretch",
            **VIEW.widget(),
        )
        view = VIEWS[title]
        with errors_as_sentences():
            with st.container(gap="xsmall"):
                if imported := desk.imported:
                    if imported.format:
                        st.markdown(f":material/polyline: Read: **{as_text(imported.reading)}**")
                    show_notes(imported.notices, {"read_as": desk.read_again})
            inquiry = inquire(desk.drawing)
            show_answer(desk, inquiry)
            if desk.drawing.names:
                marks = view(desk, inquiry)
                answer = inquiry.verdict.answer if desk.is_revealed else "?"
                searchable = desk.drawing if is_searchable(inquiry.graph) else None
    if answer and desk.is_in_doubt:  # On a phone, the notice is below the canvas.
        answer += " (see note)"
    with canvas:
        show_canvas(desk, marks, answer, picking=view is picking_view)
    return searchable
