"""The visitor's own problem for the game: from X, F and s, or from a homework seed."""

import streamlit as st

from dopt_core.lessons.game.puzzle import LARGEST_ENTRY, MOST_FREE, Puzzle, own_puzzle
from dopt_core.lessons.homework.problems import EXTRA
from dopt_core.lessons.scenario import (
    MAX_ROWS,
    NEITHER_WINS,
    Scenario,
    checked_scenario,
    parse_matrix,
)
from dopt_core.request.rows import parse_rows
from dopt_core.tables.reading.typed import typed_doubts
from dopt_core.ui.lessons.boards.board import BOARD_TEXT
from dopt_core.ui.lessons.homework import Homework
from dopt_core.ui.notes import show_notes
from dopt_core.ui.session import steered
from dopt_core.ui.visit.spellings import TEXT, whole_number
from dopt_core.ui.visit.state import PageState, Parameter


class OwnPuzzle:
    def __init__(self, state: PageState, homework: Homework) -> None:
        self._homework = homework
        self._matrix = state.add("X", lambda: self._original.matrix_text, TEXT, noun="Your X")
        self._forced = state.add("F", lambda: self._original.forced_text, TEXT)
        self._runs: Parameter[int | None] = state.add("s", None, whole_number(1, MAX_ROWS))
        self.moves = state.add("own", "", BOARD_TEXT)

    @property
    def is_given(self) -> bool:
        is_edited = any(part.text is not None for part in (self._matrix, self._forced, self._runs))
        return is_edited or self._homework.scenario is not None

    def show_editor(self) -> None:
        def field(part: Parameter) -> dict:
            return steered(part.session_key, part.value, self.moves.reset)

        # Decided once, or the first edit would close it.
        is_open = st.session_state.setdefault("own_puzzle.is_open", not self.is_given)
        with st.expander("Edit X, F and s", expanded=is_open):
            matrix, rest = st.columns(2)
            matrix.text_area("X, one row a line", height="content", **field(self._matrix))
            rest.text_input("F, the forced rows", **field(self._forced))
            hint = f"The forced rows and {EXTRA} more"
            rest.number_input(
                "s, the runs in all", 1, MAX_ROWS, None, placeholder=hint, **field(self._runs)
            )
            rest.caption(
                f"Two columns, up to {MOST_FREE} rows that are not forced, and entries from "
                f"−{LARGEST_ENTRY} to {LARGEST_ENTRY}."
            )

    def read(self) -> Puzzle:
        rows = parse_matrix(self._matrix.value)
        show_notes(typed_doubts(self._matrix.value))
        scenario = checked_scenario(rows, parse_rows(self._forced.value, len(rows)), False)
        forced, runs = len(scenario.forced), self._runs.value
        return own_puzzle(
            scenario, min(EXTRA, len(rows) - forced - 1) if runs is None else runs - forced
        )

    def reset(self) -> None:
        for part in (self._matrix, self._forced, self._runs, self.moves):
            part.reset()

    @property
    def _original(self) -> Scenario:
        return self._homework.scenario or NEITHER_WINS
