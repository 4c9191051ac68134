"""Redrawing a page from a fragment that polls background work."""

import streamlit as st

from dopt_core.ui.frame import is_drawing_whole_page


def rerun_if_polling() -> None:
    """Does nothing while the whole page is being drawn, which a rerun would cut short."""
    if not is_drawing_whole_page():
        st.rerun()
