"""The server, and its home page: what a D-optimal design is."""

import streamlit as st

from dopt_core.ui.frame import PAGES, page, show_uncaught
from dopt_core.ui.lessons.picker import current_picks, point_picker, scoreboard
from dopt_core.ui.startup import lifespan

# One line for each page after this one, in teaching order.
SUMMARIES = (
    "Two ways to cap the best determinant without trying every design.",
    "Repeat runs many times, and one of the two caps explodes.",
    "When the runs so far miss a direction, only one cap survives.",
    "Draw a graph, and see a famous hard problem turn into this one.",
    "Bring your own runs, and watch the caps prove a design the best.",
    "Rerun the paper's experiments, and check them against its tables.",
)


def show_home() -> None:
    st.markdown(
        r"We want to fit $y = \beta_1 x_1 + \beta_2 x_2 + \text{noise}$, but can afford to measure "
        r"$y$ at only a few points. Those points are the **design** $S$. The ellipse shows how "
        r"wrong the fitted $\beta$ may be, and it shrinks as $\det D(S)$ grows. Here "
        r"${D(S) = X(S)^\top X(S)}$, and $X(S)$ has a row for each chosen point. The design with "
        "the largest determinant for its size is **D-optimal**."
    )
    picks = current_picks()
    picture, score = st.columns([5, 2], gap="medium", vertical_alignment="center")
    with score:
        optimum = scoreboard(picks)
    with picture:
        point_picker(picks, optimum)

    st.header("From twelve points to a proof", anchor=False)
    st.markdown(
        "Here every design can be tried. With a few dozen points there can be billions, so a "
        "proof needs **bounds**: caps on the determinant that rule out whole families of designs "
        "at once. These pages follow Ko, Lee and Wayne's *A Spectral Bound for D-Optimality*."
    )
    cards = [*st.columns(3, border=True), *st.columns(3, border=True)]
    for number, (card, path) in enumerate(zip(cards, list(PAGES)[1:], strict=True)):
        card.page_link(path, label=f"**{number + 1} · {PAGES[path]} →**")
        card.markdown(SUMMARIES[number])


if __name__ == "__main__":
    with page("Which runs should an experiment make?"):
        show_home()
else:
    # Seeing this assignment, `streamlit run` imports the file before it serves. Nothing else
    # lets our code run ahead of the first connection.
    app = st.App(__file__, lifespan=lifespan, on_script_error=show_uncaught)
