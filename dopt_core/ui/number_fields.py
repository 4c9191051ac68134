"""Fields for numbers. A browser's own drops a typed comma, and so makes 55 of 5,5."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.space.levels import parse_number
from dopt_core.ui import scripts
from dopt_core.ui.session import kept
from dopt_core.wording import quoted

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def guard_steppers() -> None:
    """Once a page, so that `st.number_input` is safe for whole numbers."""
    scripts.run("steppers", _SCRIPT)


def number_field(label: str, place: Any = st, *, key: str, persist_state: str, **look: Any) -> None:
    """Takes the arguments of `kept`, whose key holds the last number that could be read.

    With a `placeholder`, it may be left empty. Ask `entered_number` for what it says now.
    """
    st.session_state[f"about.{key}"] = label, "placeholder" in look
    _agree(key)
    place.text_input(label, on_change=_agree, args=(key,), **look, **kept(f"{key}.text", ""))


def entered_number(key: str) -> Any:
    """Raises InputError if the field holds no number."""
    label, is_optional = st.session_state[f"about.{key}"]
    if not (text := st.session_state[f"{key}.text"].strip()) and is_optional:
        return None
    return parse_number(text, quoted(label))


def _agree(key: str) -> None:
    """The text follows a value that the page has set, and otherwise the value follows the text."""
    state, last = st.session_state, kept(f"{key}.agreed", "")["key"]
    if state[last] != state[key] or f"{key}.text" not in state:
        state[f"{key}.text"] = "" if state[key] is None else f"{state[key]:.15g}"
    else:
        with suppress(InputError):
            state[key] = entered_number(key)
    state[last] = state[key]
