"""The server, and its home page: what a D-optimal design is."""

import streamlit as st

from dopt_core.ui.frame import page, prose, show_uncaught
from dopt_core.ui.lessons.picker import POINTS, STATE, point_picker, scoreboard
from dopt_core.ui.navigation import LESSONS, TOOLS, link_to
from dopt_core.ui.startup import lifespan


def show_ways_in() -> None:
    ways = [("Learn", LESSONS[0], "See how bounds turn a search into a proof.")]
    ways += [(tool.label, tool, tool.summary) for tool in TOOLS]
    with st.container(key="ways", horizontal=True):
        for name, start, summary in ways:
            with st.container(border=True, gap=None):
                link_to(start, f"**{name} →**")
                st.caption(summary)


def show_home() -> None:
    prose().markdown(
        r"We want to fit $y = \beta_1 x_1 + \beta_2 x_2 + \text{noise}$, but can afford to measure "
        r"$y$ at only a few points. Those points are the **design** $S$. The ellipse is the "
        r"**doubt**: how wrong the fitted $\beta$ may be. It shrinks as $\det D(S)$ grows. Here "
        r"${D(S) = X(S)^\top X(S)}$, and $X(S)$ has a row for each chosen point. The design with "
        "the largest determinant for its size is **D-optimal**: it has the least *generalized "
        "variance*."
    )
    picks = POINTS.value
    picture, score = st.columns([5, 2], gap="medium", vertical_alignment="center")
    with score:
        optimum = scoreboard(picks)
    with picture:
        point_picker(picks, optimum)


def show_lessons() -> None:
    st.header("From twelve points to a proof", anchor=False)
    st.markdown(
        "Here every design can be tried. With a few dozen points there can be billions, so a "
        "proof needs **bounds**: caps on the determinant that rule out whole families of designs "
        "at once. These lessons follow Ko, Lee and Wayne's *A Spectral Bound for D-Optimality*."
    )
    with st.container(key="lessons", horizontal=True):
        for number, lesson in enumerate(LESSONS, 1):
            with st.container(border=True):
                link_to(lesson, f"**{number} · {lesson.label} →**")
                st.markdown(f"{lesson.summary} {lesson.example}".strip(" .") + ".")


if __name__ == "__main__":
    with page("Which runs should an experiment make?", STATE):
        with prose("ways"):
            show_ways_in()
        show_home()
        with prose("lessons"):
            show_lessons()
else:
    # Seeing this assignment, `streamlit run` imports the file before it serves. Nothing else
    # lets our code run ahead of the first connection.
    app = st.App(__file__, lifespan=lifespan, on_script_error=show_uncaught)
