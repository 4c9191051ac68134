"""How every lesson ends: its problem on the Solve page, and the way on."""

from collections.abc import Callable

import streamlit as st

from dopt_core.ui.navigation import link_to, page_after
from dopt_core.ui.pictures.component import show_component
from dopt_core.ui.visit.state import PageState


def lesson_footer(state: PageState, hand_over: Callable[[], None] | None) -> None:
    """`hand_over` opens the lesson's problem on the Solve page, if it has one."""
    following = page_after(state.page)
    with st.container(
        key="footer",
        horizontal=True,
        horizontal_alignment="distribute",
        vertical_alignment="center",
    ):
        wanted = st.button("Search this problem", key="lessons.search", disabled=not hand_over)
        link_to(following, f"**Next: {following.label} →**")
    with st.container(key="script_formulas"):
        show_component("formulas/formulas", "formulas", {})
    if wanted and hand_over:
        hand_over()
