"""In every view: the verdict, the search's progress towards it, or the call to predict it."""

from functools import partial

import streamlit as st

from dopt_core.graphs import explanations
from dopt_core.graphs.decision import Answer, Verdict
from dopt_core.search.result import Status
from dopt_core.ui.graph.desk import GUESSES, Desk
from dopt_core.ui.graph.inquiry import Inquiry
from dopt_core.ui.live.status import compiling_notice
from dopt_core.ui.text import as_text, show_error
from dopt_core.ui.watching import watch
from dopt_core.wording import counted

_LONGER = 4
_GUESS_KEY = "graph.guess"
_ENDINGS = {
    Status.TIME_LIMIT: "Time ran out.",
    Status.MEMORY_LIMIT: "The search reached its memory limit.",
}


def show_answer(desk: Desk, inquiry: Inquiry) -> None:
    if len(inquiry.graph) == 0:
        st.container(key="verdict").info(
            "The canvas is empty. Click it to add vertices and drag between them to add edges, or "
            "open the gallery. Two triangles are a good start."
        )
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        with st.container(key="verdict", gap="xsmall"):
            if not desk.is_revealed:
                _ask_for_guess(desk)
            elif inquiry.running:
                has_news = partial(_has_news, inquiry, inquiry.verdict.at_least)
                watch(partial(_progress, inquiry), has_news)
            else:
                _outcome(inquiry, desk.guess)
        st.button(
            "Hide" if desk.is_revealed else "Reveal",
            key="graph.reveal",
            type="tertiary" if desk.is_revealed else "primary",
            on_click=desk.reveal,
            args=(not desk.is_revealed,),
        )


def _ask_for_guess(desk: Desk) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("**Predict:** does it split into triangles?", width="stretch")
        st.session_state[_GUESS_KEY] = desk.guess
        st.segmented_control(
            "Your prediction",
            GUESSES,
            format_func=str.capitalize,
            key=_GUESS_KEY,
            label_visibility="collapsed",
            on_change=lambda: desk.predict(st.session_state[_GUESS_KEY]),
        )


def _has_news(inquiry: Inquiry, drawn: int) -> bool:
    """The rest of the page draws the best design, so it is rerun when that improves."""
    inquiry.poll()
    return not inquiry.running or inquiry.verdict.at_least != drawn


def _progress(inquiry: Inquiry) -> None:
    _banner(inquiry, verdict := inquiry.verdict)
    text = (
        f"{counted(verdict.bound_calls, 'subproblem')} bounded, "
        f"with a limit of {inquiry.time_limit:g} s"
    )
    if notice := compiling_notice(filter(None, [inquiry.job])):
        text = f"{notice} You can go on drawing."
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(inquiry.share_of_time_used, text)
        st.button("Stop", key="graph.stop", on_click=inquiry.stop)


def _outcome(inquiry: Inquiry, guess: str | None) -> None:
    verdict = inquiry.verdict
    _banner(inquiry, verdict, guess)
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


def _banner(inquiry: Inquiry, verdict: Verdict, guess: str | None = None) -> None:
    sentence = as_text(explanations.headline(inquiry.graph, verdict))
    if guess and verdict.answer is not Answer.UNDECIDED:
        sentence += " You were right." if guess == verdict.answer else f" You predicted {guess}."
    if verdict.answer is Answer.YES:
        st.success(f"**Yes.** {sentence}", icon=":material/check_circle:")
    elif verdict.answer is Answer.NO:
        st.warning(f"**No.** {sentence}", icon=":material/block:")
    else:
        word = "Searching" if inquiry.running else "Undecided"
        st.info(f"**{word}.** {sentence}", icon=":material/hourglass_empty:")
