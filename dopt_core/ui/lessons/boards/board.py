"""What the boards share: their parts, their state and their figures."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import streamlit as st

from dopt_core.figures.theme import MARKS
from dopt_core.formatting import format_det
from dopt_core.problem import Problem
from dopt_core.ui.pictures.component import show_component
from dopt_core.ui.visit import address
from dopt_core.ui.visit.spellings import Spelling, one_of
from dopt_core.ui.visit.state import PageState, Parameter

Data = dict[str, Any]

_LONGEST_STATE = 400
# A board reads its own text, and ignores what it cannot use.
BOARD_TEXT = Spelling(lambda text: text[:_LONGEST_STATE])


class Parts:
    """A lesson in parts, of which one is on show."""

    def __init__(
        self, state: PageState, names: Sequence[str], opening: Callable[[], str] | None = None
    ) -> None:
        self._names = names
        self._chosen = state.add("part", opening or names[0], one_of(names))

    @property
    def chosen(self) -> str:
        return self._chosen.value

    def go_to(self, name: str) -> None:
        self._chosen.set(name)

    def choose(self, on_change: Callable[[], None] | None = None) -> str:
        st.segmented_control(
            "Part of the lesson",
            self._names,
            required=True,
            label_visibility="collapsed",
            on_change=on_change,
            **self._chosen.widget(),
        )
        return self._chosen.value

    @property
    def following(self) -> str | None:
        return dict(pairwise(self._names)).get(self._chosen.value)


def show_board(name: str, data: Data, state: Parameter[str], parts: Parts) -> None:
    """The board changes `state`, and may offer the next part. Call it last in a fragment."""
    data = data | {"parameter": state.name, "heard": address.heard(), "nextPart": parts.following}
    show_component(f"boards/{name}", f"lessons.{name}.{state.name}", data)
    address.write_from_fragment("board", hears=True)


def figure(mark: str, log_det: float) -> Data:
    """One bar of a meter."""
    label = MARKS[mark].label
    return {"mark": mark, "label": label, "value": math.exp(log_det), "text": format_det(log_det)}


def plane_data(problem: Problem) -> Data:
    return {"points": problem.candidates.tolist(), "forced": problem.forced}


def information_of(problem: Problem, rows: Sequence[int]) -> list[float]:
    """The upper triangle of D, for the forced rows and these."""
    design = problem.candidates[[*problem.forced, *rows]]
    return (design.T @ design)[np.triu_indices(2)].tolist()
