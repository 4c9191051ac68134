"""From any page to the Solve page."""

import streamlit as st

from dopt_core.problem import Problem
from dopt_core.search.settings import Settings
from dopt_core.ui.solve.presets import preset_from_problem
from dopt_core.ui.solve.sources import receive

SOLVE_PAGE = "pages/5_Solve.py"


def open_on_solve_page(problem: Problem, title: str, settings: Settings | None = None) -> None:
    """Load the problem into the Solve page's inputs, go there and start the search."""
    receive(title, preset_from_problem(problem), settings or Settings())
    st.switch_page(SOLVE_PAGE)
