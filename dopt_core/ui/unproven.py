"""A design that no search in this session found. Nothing that came with it is believed."""

import streamlit as st

SAVED = "A saved design"
LINKED = "The design in this page's address"
RECOVERED = "Your design from before the connection was lost"


def show_unproven(origin: str, button: str, facts: str = "") -> None:
    st.info(
        f"**{origin}, not proven here.** Its value was computed afresh from its runs. "
        f"Press {button} to check that none is better.  \n{facts}",
        icon=":material/folder_open:",
    )
