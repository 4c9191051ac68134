"""Section 4: a first design, and then the search, with the student as the solver."""

import streamlit as st

from dopt_core.lessons.game.puzzle import EIGHT_ROWS, FIVE_ROWS, Puzzle
from dopt_core.lessons.game.questions import on_branching, tally_of
from dopt_core.ui.frame import errors_as_sentences, page, prose
from dopt_core.ui.handoff import PAPERS, solve_problem
from dopt_core.ui.lessons.boards.board import BOARD_TEXT, Parts
from dopt_core.ui.lessons.boards.first_design import first_design_board
from dopt_core.ui.lessons.boards.game import game_board
from dopt_core.ui.lessons.footer import lesson_footer
from dopt_core.ui.lessons.misprints import misprint
from dopt_core.ui.lessons.quiz import Quiz
from dopt_core.ui.navigation import page_of
from dopt_core.ui.visit.state import PageState

FIRST_DESIGN = "First design"
# By anchor: the live search's chart links to these.
CAUSES = {
    "hadamard": (
        "The Hadamard bound",
        r"With $r$ rows left to choose, credit each with what it would add to the forced rows "
        r"alone: ${\det D(F)\,(1 + \phi_1^2) \cdots (1 + \phi_r^2)}$ for the $r$ longest, once "
        "whitened. It ignores their overlap, so it tends to fathom just after a row is **taken**.",
    ),
    "spectral": (
        "The spectral bound",
        r"Credit the $r$ rows with the $r$ longest axes of the whole cloud of free rows: "
        r"${\det D(F)\,(1 + s_1^2) \cdots (1 + s_r^2)}$. It tends to fathom just after a row is "
        "**left out**. Where either bound would do, the live chart says “both”.",
    ),
    "feasibility": (
        "Feasibility",
        "The design is full, or it needs every row that is left. So the subproblem holds one "
        "design, and its determinant takes the place of a bound. That is no bound call. If it "
        "does not beat the incumbent, it is dropped.",
    ),
    "incumbent": (
        "A new incumbent",
        "The **incumbent** is the best design found so far. When a subproblem's only design beats "
        "it, that design takes over. Every later bound has a higher bar to clear, and when "
        "nothing is left open the incumbent is proven optimal.",
    ),
}

state = PageState(page_of(__file__))
parts = Parts(state, [FIRST_DESIGN, FIVE_ROWS.title, EIGHT_ROWS.title])
step, five, eight = (state.add(name, "", BOARD_TEXT) for name in ("step", "five", "eight"))
quiz = Quiz(state, on_branching())


@st.fragment
def show_part() -> Puzzle:
    """Returns the puzzle on show."""
    part = parts.choose()
    with errors_as_sentences():
        if part == FIRST_DESIGN:
            first_design_board(EIGHT_ROWS, step, parts)
        elif part == FIVE_ROWS.title:
            game_board(FIVE_ROWS, five, parts)
        else:
            game_board(EIGHT_ROWS, eight, parts)
    return FIVE_ROWS if part == FIVE_ROWS.title else EIGHT_ROWS


with page("Branch and bound", state):
    prose().markdown(
        "A quick heuristic finds a good design, the **incumbent**. To prove it the best, or beat "
        "it, **branch**: split the designs by whether they use some row. **Fathom**, or discard, "
        "each part whose bound cannot beat the incumbent. Step through the heuristic, and then "
        "play the solver yourself."
    )
    puzzle = show_part()

    with prose("causes"):
        st.header("Four ways to close a subproblem", anchor="causes")
        cards = [*st.columns(2, border=True), *st.columns(2, border=True)]
        for card, (anchor, (title, text)) in zip(cards, CAUSES.items(), strict=True):
            card.subheader(title, anchor=anchor)
            card.markdown(text)
            card.caption(tally_of(anchor))
        misprint(
            r"It gives the child that takes row $i$ as "
            r"$P(F \cup \{i\}, E \setminus \{i\}, s - 1)$. The row stays allowed and the design "
            r"keeps its size: $P(F \cup \{i\}, E, s)$. "
            "It also discards a subproblem whose bound is *less than* the incumbent, but its table "
            "needs ties discarded too."
        )

    quiz.show()
    lesson_footer(state, lambda: solve_problem(puzzle.problem, puzzle.title, PAPERS))
