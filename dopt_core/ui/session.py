"""What a visitor's session keeps between reruns."""

from collections.abc import Callable
from typing import Any, TypeVar
from uuid import uuid4

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.notices import as_notice
from dopt_core.refusals import after_warnings, warnings_of

Value = TypeVar("Value")


_KEPT, _ASKED = "kept.keys", "asked"


def kept(key: str, default: object) -> dict[str, Any]:
    """Arguments for a widget whose value outlives a change of page, and a new connection."""
    st.session_state.setdefault(key, default)
    st.session_state.setdefault(_KEPT, set()).add(key)
    return {"key": key, "persist_state": "session"}


def steered(key: str, default: object, then: Callable[[], None] = lambda: None) -> dict[str, Any]:
    """As `kept`, for a value that the page changes too. `then` follows the visitor's changes.

    A quick next click sends the value that the browser still shows, which would pass for the
    visitor's own. So each change by the page makes a new widget.
    """
    state = st.session_state
    value, edition = state[kept(key, default)["key"]], state.get(f"edition.{key}", 0)
    if state.get(f"{edition}.{key}", value) != value:
        state.pop(f"{edition - 1}.{key}", None)
        edition = state[f"edition.{key}"] = edition + 1
    widget = f"{edition}.{key}"
    state.setdefault(widget, value)

    def take() -> None:
        # Until the page is drawn, the browser still sends a replaced widget's value.
        if state.get(f"edition.{key}", 0) != edition and state.get(widget, value) == value:
            return
        state[key] = state[widget]
        then()

    # Only with `persist_state` is the value sent again to a browser that missed its first drawing.
    return {"key": widget, "on_change": take, "persist_state": "session"}


def kept_values() -> dict[str, Any]:
    state = st.session_state
    return {key: state[key] for key in sorted(state.get(_KEPT, ())) if key in state}


def restore_values(values: dict[str, Any]) -> None:
    st.session_state.setdefault(_KEPT, set()).update(values)
    st.session_state.update(values)


def ask(action: str) -> None:
    """For a button's `on_click`. A button forgets its click if another widget interrupts the rerun.

    The request stands until a whole page has been drawn, and no longer.
    """
    st.session_state.setdefault(_ASKED, {})[action] = uuid4().hex


def request_for(action: str) -> str | None:
    """While the request stands, a token that tells it from any other."""
    return st.session_state.get(_ASKED, {}).get(action)


def was_asked(action: str) -> bool:
    """True only once for each request."""
    return st.session_state.get(_ASKED, {}).pop(action, None) is not None


def forget_requests() -> None:
    st.session_state.pop(_ASKED, None)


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
            last = (inputs, None, (as_notice(error), warnings_of(error)))
        st.session_state[key] = last
    if last[2] is not None:
        message, warnings = last[2]
        with after_warnings(warnings):
            raise InputError(message)
    return last[1]


def keep_recent(entries: dict[Any, Value], key: object, value: Value, most: int) -> None:
    """Store an entry, and drop the one stored longest ago if there are too many."""
    entries.pop(key, None)
    entries[key] = value
    if len(entries) > most:
        del entries[next(iter(entries))]


def has_changed(name: str, value: object) -> bool:
    """Whether the value differs from the one last given under this name."""
    key = f"last.{name}"
    previous, st.session_state[key] = st.session_state.get(key), value
    return previous != value
