"""Tabs of which only the open one is computed, and stays open through a change of page."""

from collections.abc import Sequence

import streamlit as st

from dopt_core.ui.session import steered
from dopt_core.ui.streamlit_internals import Container


def open_tab(names: Sequence[str], key: str) -> tuple[str, Container]:
    """Draw the tabs. The session holds the open one's name under `key`, and a page may set it."""
    widget = steered(key, names[0])
    tabs = st.tabs(names, key=widget["key"], on_change=widget["on_change"])
    return next((name, tab) for name, tab in zip(names, tabs, strict=True) if tab.open)
