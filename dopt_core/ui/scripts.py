"""Elements that are only there to run a script in the browser."""

import json

import streamlit as st

from dopt_core.ui.streamlit_internals import Container

# The token makes the script new to the browser, and keeps it from running twice.
_ONCE = """
if (!(window.doptRan ??= new Set()).has(TOKEN)) {
  doptRan.add(TOKEN);
  (function attempt(tries) {
    const element = document.querySelector(SELECTOR);
    if (element) { ACTION } else if (tries) setTimeout(attempt, 100, tries - 1);
  })(100);
}
"""


def out_of_sight(name: str) -> Container:
    """A container that takes no room: see frame.css."""
    return st.container(key=f"script_{name}")


def run(name: str, script: str) -> None:
    with out_of_sight(name):
        st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def press(key: str, token: str) -> None:
    """Click the button of this key, once for each token."""
    _run_once(f"press_{key}", f".st-key-{key} button:enabled", "element.click();", token)


def reveal(key: str, token: str) -> None:
    """Scroll to the container of this key, unless it begins in the upper half of the window."""
    action = (
        "const { top } = element.getBoundingClientRect();"
        "if (top < 0 || top > innerHeight / 2) element.scrollIntoView();"
    )
    _run_once(f"reveal_{key}", f".st-key-{key}", action, token)


def _run_once(name: str, selector: str, action: str, token: str) -> None:
    script = _ONCE.replace("TOKEN", json.dumps(token)).replace("ACTION", action)
    run(name, script.replace("SELECTOR", json.dumps(selector)))
