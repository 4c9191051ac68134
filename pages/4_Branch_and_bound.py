"""Section 4: a first design, and then the search, with the student as the solver."""

from functools import partial

import streamlit as st

from dopt_core.lessons.game.puzzle import EIGHT_ROWS, FIVE_ROWS, OWN_TITLE, Puzzle
from dopt_core.lessons.game.questions import on_branching, tally_of
from dopt_core.lessons.homework.steps import game_steps
from dopt_core.ui.frame import errors_as_sentences, page, prose
from dopt_core.ui.handoff import PAPERS, solve_problem
from dopt_core.ui.lessons.boards.board import BOARD_TEXT, Parts
from dopt_core.ui.lessons.boards.first_design import first_design_board
from dopt_core.ui.lessons.boards.game import game_board
from dopt_core.ui.lessons.boards.own_puzzle import OwnPuzzle
from dopt_core.ui.lessons.footer import lesson_footer
from dopt_core.ui.lessons.homework import Homework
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
homework = Homework(state)
own = OwnPuzzle(state, homework)
titles = [FIRST_DESIGN, FIVE_ROWS.title, EIGHT_ROWS.title, OWN_TITLE]
parts = Parts(state, titles, lambda: OWN_TITLE if own.is_given else FIRST_DESIGN)
step, five, eight = (state.add(name, "", BOARD_TEXT) for name in ("step", "five", "eight"))
quiz = Quiz(state)


def puzzle_of(part: str) -> Puzzle:
    return own.read() if part == OWN_TITLE else FIVE_ROWS if part == FIVE_ROWS.title else EIGHT_ROWS


@st.fragment
def show_board(part: str, puzzle: Puzzle) -> None:
    if parts.chosen != part:  # The board has led on to the next, and the questions must follow.
        st.rerun()
    with errors_as_sentences():
        if part == FIRST_DESIGN:
            first_design_board(puzzle, step, parts)
        else:
            game_board(puzzle, {FIVE_ROWS: five, EIGHT_ROWS: eight}.get(puzzle, own.moves), parts)


def show_causes() -> None:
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


def show_lesson() -> Puzzle:
    prose().markdown(
        "A quick heuristic finds a good design, the **incumbent**. To prove it the best, or beat "
        "it, **branch**: split the designs by whether they use some row. **Fathom**, or discard, "
        "each part whose bound cannot beat the incumbent. Step through the heuristic, and then "
        "play the solver yourself."
    )
    part = parts.choose()
    with st.container():
        if part == OWN_TITLE:
            own.show_editor()
        puzzle = puzzle_of(part)
        show_board(part, puzzle)
    show_causes()
    quiz.show(on_branching(puzzle))
    return puzzle


def take_seed() -> None:
    own.reset()
    parts.go_to(OWN_TITLE)


with page("Branch and bound", state):
    sheet, puzzle = st.container(), None
    with st.container(key="under_sheet"), errors_as_sentences():
        puzzle = puzzle_of(parts.chosen) if homework.hides_values else show_lesson()
    if puzzle:
        homework.show_sheet(sheet, puzzle.problem, partial(game_steps, puzzle), in_turn=True)
    homework.show_panel(on_seed=take_seed)
    shown = None if homework.hides_values else puzzle
    lesson_footer(
        state, partial(solve_problem, shown.problem, shown.title, PAPERS) if shown else None
    )
