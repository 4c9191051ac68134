"""What the boards share: their files, their colours, and their state."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from dopt_core.figures.theme import MARKS
from dopt_core.formatting import format_det
from dopt_core.problem import Problem
from dopt_core.ui.visit import address
from dopt_core.ui.visit.spellings import Spelling, one_of
from dopt_core.ui.visit.state import PageState, Parameter

Data = dict[str, Any]

_WEB = Path(__file__).with_name("web")
_LONGEST_STATE = 400
_COLOURS = "".join(f"--{name}: {mark.colour};" for name, mark in MARKS.items())
# A board reads its own text, and ignores what it cannot use.
BOARD_TEXT = Spelling(lambda text: text[:_LONGEST_STATE])


class Parts:
    """A lesson in parts, of which one is on show."""

    def __init__(self, state: PageState, names: Sequence[str]) -> None:
        self._names = names
        self._chosen = state.add("part", names[0], one_of(names))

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
    _component(name)(key=f"lessons.{name}.{state.name}", data=data)
    address.write_from_fragment("board", hears=True)


def show_still_board(name: str, key: str, data: Data) -> None:
    _component(name)(key=f"lessons.{key}", data=data)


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


def _component(name: str) -> Callable[..., Any]:
    """Registered on every run, because each AppTest has a registry of its own."""
    return st.components.v2.component(f"dopt_board_{name}", **_sources(name))


@cache
def _sources(name: str) -> dict[str, Any]:
    def read(*files: str) -> str:
        return "\n".join((_WEB / file).read_text(encoding="utf-8") for file in files)

    arithmetic = ["relaxation.js"] if name == "weights" else []
    return {
        "html": read(f"{name}.html"),
        "css": f".board {{{_COLOURS}}}\n" + read("board.css", f"{name}.css"),
        "js": read("board.js", "plane.js", *arithmetic, f"{name}.js"),
    }
