"""A note on where a page departs from the paper's text."""

import streamlit as st


def misprint(note: str) -> None:
    st.caption(f"**A misprint in the paper.** {note}")
