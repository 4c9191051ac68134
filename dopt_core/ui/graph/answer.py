"""The verdict, which stays on screen in every view, and the search's progress towards it."""

from functools import partial

import streamlit as st

from dopt_core.graphs import explanations
from dopt_core.graphs.decision import Answer, Verdict
from dopt_core.search.result import Status
from dopt_core.search.warmup import is_warm
from dopt_core.tables.wording import counted
from dopt_core.ui.graph.inquiry import Inquiry
from dopt_core.ui.text import as_text, show_error
from dopt_core.ui.watching import watch

_LONGER = 4
_ENDINGS = {
    Status.TIME_LIMIT: "Time ran out.",
    Status.MEMORY_LIMIT: "The search reached its memory limit.",
}


def show_answer(inquiry: Inquiry) -> None:
    with st.container(key="verdict", gap="xsmall"):
        if len(inquiry.graph) == 0:
            st.info(
                "The canvas is empty. Click it to add vertices and drag between them to add "
                "edges, or open the gallery. Two triangles are a good start."
            )
        elif inquiry.running:
            watch(
                partial(_progress, inquiry), partial(_has_news, inquiry, inquiry.verdict.at_least)
            )
        else:
            _outcome(inquiry)


def _has_news(inquiry: Inquiry, drawn: int) -> bool:
    """The rest of the page draws the best design, so it is rerun when that improves."""
    inquiry.poll()
    return not inquiry.running or inquiry.verdict.at_least != drawn


def _progress(inquiry: Inquiry) -> None:
    _banner(inquiry, verdict := inquiry.verdict)
    text = (
        f"{counted(verdict.bound_calls, 'subproblem')} bounded, "
        f"with a limit of {inquiry.time_limit:g} s"
        if is_warm()
        else "Compiling the search, which happens once. You can go on drawing."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(inquiry.share_of_time_used, text)
        st.button("Stop", key="graph.stop", on_click=inquiry.stop)


def _outcome(inquiry: Inquiry) -> None:
    verdict = inquiry.verdict
    _banner(inquiry, verdict)
    if verdict.maximum is not None:
        return
    if inquiry.error:
        show_error(inquiry.error)
    status = inquiry.results[-1].status if inquiry.results else Status.STOPPED
    seconds = inquiry.time_limit * (_LONGER if status is Status.TIME_LIMIT else 1)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(_ENDINGS.get(status, "The search was stopped."))
        st.button(
            f"Search again, for up to {seconds:g} s",
            key="graph.again",
            on_click=inquiry.search_again,
            args=(seconds,),
        )


def _banner(inquiry: Inquiry, verdict: Verdict) -> None:
    sentence = as_text(explanations.headline(inquiry.graph, verdict))
    if verdict.answer is Answer.YES:
        st.success(f"**Yes.** {sentence}", icon=":material/check_circle:")
    elif verdict.answer is Answer.NO:
        st.warning(f"**No.** {sentence}", icon=":material/block:")
    else:
        word = "Searching" if inquiry.running else "Undecided"
        st.info(f"**{word}.** {sentence}", icon=":material/hourglass_empty:")
