"""A page's first screen: the controls beside the main chart or, on a phone, just under it."""

from collections.abc import Sequence
from pathlib import Path

import streamlit as st

from dopt_core.ui.streamlit_internals import Container

_STYLE = f"<style>{Path(__file__).with_suffix('.css').read_text(encoding='utf-8')}</style>"


def opening_columns() -> Sequence[Container]:
    """One for the controls, and one for the chart whose key is "main"."""
    st.html(_STYLE)
    return st.container(key="opening").columns([1, 2], gap="medium")


def main_controls() -> Container:
    """For the few controls that must stay on the same screen as the chart."""
    return st.container(key="controls", gap="xsmall")
