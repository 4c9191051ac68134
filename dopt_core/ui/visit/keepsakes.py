"""What the browser keeps for the server, so that a new connection can carry on.

A restart or a long sleep ends the session but not the tab. The tab is given the widgets' values and
whatever a page leaves with it, and hands them to the next session. A reload starts without them.
"""

import json
from contextlib import suppress
from typing import Any

import streamlit as st

from dopt_core.ui.session import kept_values, restore_values

# They travel with every rerun of a whole page.
_LONGEST = 100_000
_LEFT, _RECOVERED = "visit.left", "visit.recovered"


def leave(name: str, value: object) -> None:
    """`value` is JSON data. None takes back what was left under this name."""
    st.session_state.setdefault(_LEFT, {})[name] = value


def recover(name: str) -> Any:
    """What the last session left under this name, the first time that it is asked for."""
    return st.session_state.get(_RECOVERED, {}).pop(name, None)


def packed() -> str:
    """As text, because a browser's own JSON would turn 2.0 into 2."""
    parts = {"values": kept_values(), "left": st.session_state.get(_LEFT, {})}
    return json.dumps(
        {
            part: {name: value for name, value in entries.items() if _is_small(value)}
            for part, entries in parts.items()
        }
    )


def restore(text: object) -> None:
    with suppress(ValueError, TypeError, LookupError, RecursionError):
        parts = json.loads(str(text))
        restore_values(dict(parts["values"]))
        st.session_state.update({_LEFT: dict(parts["left"]), _RECOVERED: dict(parts["left"])})


def _is_small(value: object) -> bool:
    return len(value if isinstance(value, str) else json.dumps(value)) <= _LONGEST
