"""Solve a problem of your own, and watch the search prove it."""

import streamlit as st

from dopt_core.ui.frame import page
from dopt_core.ui.solve.best import find_answer
from dopt_core.ui.solve.form import show_form
from dopt_core.ui.solve.link import STATE
from dopt_core.ui.solve.workspace import show_search, show_signpost, show_tabs
from dopt_core.ui.to_design import offer_design_page, offer_experiment

with page("Solve: choose the best s runs, and prove it", STATE):
    inputs, workspace = st.columns([1, 3], gap="medium")
    with inputs.container(key="inputs"):
        form = show_form()
    with workspace:
        job = show_search(form, is_workbook=offer_experiment(form))
        answer = find_answer(form, job)
        show_tabs(form, job, answer)
    with inputs:
        show_signpost(form, job, answer)
        offer_design_page(form, answer)
