"""Redrawing a page from a fragment that polls background work."""

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx


def rerun_if_polling() -> None:
    """Does nothing while the whole page is being drawn, which a rerun would cut short."""
    context = get_script_run_ctx()
    if context and context.fragment_ids_this_run:
        st.rerun()
