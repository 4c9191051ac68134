"""How every lesson ends: its problem on the Solve page, and the way on."""

import streamlit as st

from dopt_core.problem import Problem
from dopt_core.search.settings import Settings
from dopt_core.ui.handoff import open_on_solve_page
from dopt_core.ui.navigation import link_to, page_after


def lesson_footer(
    script: str, problem: Problem | None, title: str, settings: Settings | None = None
) -> None:
    """`script` is the lesson's `__file__`, and `title` names the problem on the Solve page.

    Without settings the search is the paper's, whose bounds the lessons teach.
    """
    following = page_after(script)
    with st.container(
        key="footer",
        horizontal=True,
        horizontal_alignment="distribute",
        vertical_alignment="center",
    ):
        wanted = st.button("Search this problem", key="lessons.search", disabled=problem is None)
        link_to(following, f"**Next: {following.label} →**")
    if wanted and problem is not None:
        open_on_solve_page(problem, title, settings or Settings(method="paper"))
