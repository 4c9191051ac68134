"""What a visitor's session keeps between reruns."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.planning.refusals import after_warnings, warnings_of

Value = TypeVar("Value")


def kept(key: str, default: object) -> dict[str, Any]:
    """Arguments for a widget whose value outlives a change of page and may be set by a preset."""
    st.session_state.setdefault(key, default)
    return {"key": key, "persist_state": "session"}


def remembered(name: str, inputs: tuple, compute: Callable[[], Value]) -> Value:
    """The last value computed under this name, or its InputError, while the inputs are equal.

    It lives in the visitor's session, so it is private, bounded and never hashes a large table.
    """
    key = f"remembered.{name}"
    last: Any = st.session_state.get(key)
    if last is None or last[0] != inputs:
        try:
            last = (inputs, compute(), None)
        except InputError as error:
            last = (inputs, None, (str(error), warnings_of(error)))
        st.session_state[key] = last
    if last[2] is not None:
        message, warnings = last[2]
        with after_warnings(warnings):
            raise InputError(message)
    return last[1]


def has_changed(name: str, value: object) -> bool:
    """Whether the value differs from the one last given under this name."""
    key = f"last.{name}"
    previous, st.session_state[key] = st.session_state.get(key), value
    return previous != value
