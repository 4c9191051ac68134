"""What a visitor has entered. Each source of candidates keeps its own s, model and so on."""

import streamlit as st

from dopt_core.ui.candidates.inputs import Inputs
from dopt_core.ui.solve.presets import (
    EXAMPLES,
    OPENING_EXAMPLE,
    RANDOM_EXAMPLE,
    Preset,
    random_example,
)

TABLE_TAB, DESIGN_TAB, REPEAT_TAB = "Table", "Design", "Repeat"
RACE_TAB, CRITERIA_TAB = "Race the methods", "D, A or I?"
START_AT_ONCE = "solve.start_at_once"
IS_FROM_LINK = "solve.is_from_link"
"""Set for one run: the open tab came with the table."""
EXAMPLE_KEY, SEED_KEY = "solve.example", "solve.matrix_seed"
_RECEIVED = "solve.received"


def inputs_of(source: str) -> Inputs:
    prefix = f"solve.{source.lower()}"
    return st.session_state.setdefault(f"{prefix}.inputs", Inputs(prefix=prefix))


def example_titles() -> list[str]:
    received: Preset | None = st.session_state.get(_RECEIVED)
    return [*EXAMPLES, *([_title_of(received)] if received else [])]


def chosen_example() -> str:
    title = st.session_state.get(EXAMPLE_KEY)
    return str(title) if title in example_titles() else OPENING_EXAMPLE


def chosen_preset() -> Preset:
    title = chosen_example()
    if title == RANDOM_EXAMPLE:
        return random_example(st.session_state.get(SEED_KEY, 0))
    return EXAMPLES[title]() if title in EXAMPLES else st.session_state[_RECEIVED]


def receive(preset: Preset) -> None:
    """Add another page's problem to the examples, and select it."""
    st.session_state.update({_RECEIVED: preset, EXAMPLE_KEY: _title_of(preset)})


def _title_of(received: Preset) -> str:
    return f"{received.title} (from a link)" if received.title in EXAMPLES else received.title
