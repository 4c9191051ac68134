"""Design an experiment: from factors or a table to a sheet of runs."""

import streamlit as st

from dopt_core.ui.design.form import show_form
from dopt_core.ui.design.link import STATE, keep_in_address
from dopt_core.ui.design.workspace import show_workspace
from dopt_core.ui.frame import page
from dopt_core.ui.to_solve import offer_solve_page

with page("Design an experiment", STATE):
    left, workspace = st.columns([3, 5], gap="medium")
    inputs = left.container(gap="xsmall")
    with inputs:
        form = show_form()
    with workspace:
        show_workspace(form)
    with inputs:
        offer_solve_page(form)
        keep_in_address(form)
