"""The continuous relaxation, and the other bounds that the default method adds to the paper's."""

import streamlit as st

from dopt_core.lessons.weights import cases, explanations, plane
from dopt_core.lessons.weights.questions import on_weights
from dopt_core.ui.frame import errors_as_sentences, page, prose
from dopt_core.ui.handoff import solve_problem
from dopt_core.ui.lessons.boards.race import show_race
from dopt_core.ui.lessons.boards.weights import WeightsBoard, duel
from dopt_core.ui.lessons.footer import lesson_footer
from dopt_core.ui.lessons.quiz import Quiz
from dopt_core.ui.navigation import page_of
from dopt_core.ui.visit.state import PageState

state = PageState(page_of(__file__))
board = WeightsBoard(state)
quiz = Quiz(state)


@st.fragment
def show_weights() -> None:
    with errors_as_sentences():
        board.show()


with page("A stronger bound", state):
    prose().markdown(
        f"Share {plane.RUNS} runs among these points in **fractions**: that is the "
        "**relaxation**. Any weights $w$ give a value, $\\det D(w)$, and a variance $g$ for the "
        "prediction at each point. From those comes a bound that no design can beat. Drag a "
        "point up or down, or its slider, and bring the bound down to meet the value."
    )
    show_weights()

    with prose("bounds"):
        why, tightening = st.columns(2, gap="large")
        why.header("The relaxation's bound", anchor="relaxation")
        why.markdown(explanations.relaxation())
        tightening.header("Tightening", anchor="tightening")
        tightening.markdown(explanations.tightening())

    st.header("What it saves", anchor="calls")
    show_race()

    st.header("It does not always win", anchor="duel")
    first, second = st.columns(2, border=True)
    with first:
        st.markdown(
            "**The relaxation wins** on Example 3.2. The spectral bound takes the whole cloud of "
            "free rows, but the weights must add up to the runs that are left."
        )
        duel(cases.RELAXATION_WINS, "relaxation_wins")
    with second:
        st.markdown(
            "**The spectral bound wins** with one run left and two directions to measure. A real "
            "run goes one way, but the weights send half a run each way."
        )
        duel(cases.SPECTRAL_WINS, "spectral_wins")

    with prose("further"):
        st.header("Where fractions are too generous", anchor="further")
        st.markdown(
            "The default method has more bounds for such cases, and its chart names each one."
        )
        cards = [
            *st.columns(2, border=True),
            *st.columns(2, border=True),
            st.container(border=True),
        ]
        for card, (anchor, (title, text)) in zip(
            cards, explanations.further_bounds().items(), strict=True
        ):
            card.subheader(title, anchor=anchor)
            card.markdown(text)

    quiz.show(on_weights())
    lesson_footer(state, lambda: solve_problem(plane.problem(capped=True), "Seven points"))
