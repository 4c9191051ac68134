"""What the boards share: their files, their colours, and a state that lives in the link."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from dopt_core.figures.theme import MARKS
from dopt_core.formatting import format_det
from dopt_core.problem import Problem

Data = dict[str, Any]

_WEB = Path(__file__).with_name("web")
_PART = "part"
_LONGEST_STATE = 400
_COLOURS = "".join(f"--{name}: {mark.colour};" for name, mark in MARKS.items())


def part_picker(parts: Sequence[str], on_change: Callable[[], None] | None = None) -> str:
    part = st.segmented_control(
        "Part of the lesson",
        parts,
        default=parts[0],
        required=True,
        key=_PART,
        bind="query-params",
        label_visibility="collapsed",
        on_change=on_change,
    )
    return part or parts[0]  # An empty value in a link selects nothing.


def linked_state(parameter: str) -> str:
    return st.query_params.get(parameter, "")[:_LONGEST_STATE]


def show_board(
    name: str,
    key: str,
    data: Data,
    parameter: str,
    next_part: str | None,
    on_leaving: Callable[[], None] = lambda: None,
) -> None:
    """The board writes its state to the link's `parameter`, and may offer the next part."""
    key = f"lessons.{key}"
    answered = f"{key}.answered"

    def take_state() -> None:
        if isinstance(message := st.session_state[key].get("state"), dict):
            st.session_state[answered] = message.get("stamp")
            if state := str(message.get("state", ""))[:_LONGEST_STATE]:
                st.query_params[parameter] = state
            else:
                st.query_params.pop(parameter, None)

    def go_on() -> None:
        if next_part:
            st.session_state[_PART] = next_part
            on_leaving()

    data = data | {"answered": st.session_state.get(answered), "nextPart": next_part}
    _component(name)(key=key, data=data, on_state_change=take_state, on_onward_change=go_on)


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
