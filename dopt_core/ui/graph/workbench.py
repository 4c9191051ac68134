"""The canvas beside the views of the reduction."""

import streamlit as st

from dopt_core.graphs.decision import is_searchable
from dopt_core.problem import Problem
from dopt_core.ui.frame import errors_as_sentences
from dopt_core.ui.graph.answer import show_answer
from dopt_core.ui.graph.components import show_canvas
from dopt_core.ui.graph.desk import open_desk
from dopt_core.ui.graph.inquiry import inquire
from dopt_core.ui.graph.marks import Marks
from dopt_core.ui.graph.sources import gallery_note, show_sources
from dopt_core.ui.graph.views import matrix_view, picking_view, solving_view
from dopt_core.ui.text import show_warning

VIEWS = {
    "1 · Graph → X": matrix_view,
    "2 · Try it yourself": picking_view,
    "3 · Solve": solving_view,
}


def show_workbench() -> Problem | None:
    """Returns the design problem of the graph, if it has one."""
    desk = open_desk()
    left, right = st.columns(2, gap="medium")
    with left:
        show_sources(desk)
        # Nothing above the canvas comes or goes, so it never moves under the pointer. It is
        # filled last because the views decide what it marks.
        canvas = st.container()
        if note := gallery_note(desk):
            st.markdown(note)
    marks, answer, problem = Marks(), "", None
    with right:
        title = st.segmented_control(
            "Step",
            VIEWS,
            default=next(iter(VIEWS)),
            required=True,
            key="graph.view",
            label_visibility="collapsed",
            width="stretch",
            persist_state="session",
        )
        view = VIEWS[title]
        with errors_as_sentences():
            with st.container():
                for remark in desk.remarks:
                    show_warning(remark)
            inquiry = inquire(desk.drawing)
            show_answer(inquiry)
            if desk.drawing.names:
                marks, answer = view(desk, inquiry), inquiry.verdict.answer
                problem = inquiry.problem if is_searchable(inquiry.graph) else None
    with canvas:
        show_canvas(desk, marks, answer, picking=view is picking_view)
    return problem
