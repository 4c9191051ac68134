"""Beside the inputs: the search, and under it the table and the answer."""

from typing import Any

import streamlit as st

from dopt_core.planning.models.model import NO_INTERCEPT
from dopt_core.search.result import Result, Status
from dopt_core.tables.wording import counted
from dopt_core.ui.frame import errors_as_sentences
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.jobs import drop_job, get_job
from dopt_core.ui.live import SOLVE_JOB, race_panel, search_panel, start_search
from dopt_core.ui.live.controls import suggest_pace
from dopt_core.ui.notes import show_refusal
from dopt_core.ui.runs import WORKSPACE_STYLE
from dopt_core.ui.session import has_changed
from dopt_core.ui.solve.answer import Answer, show_design
from dopt_core.ui.solve.form import Form
from dopt_core.ui.solve.preview import show_preview
from dopt_core.ui.solve.sources import EXAMPLE, START_AT_ONCE, is_opening_example
from dopt_core.ui.solve.three_optima import show_three_optima
from dopt_core.ui.solve.to_design import offer_design_page
from dopt_core.ui.suggestions import choose

_TAB = "solve.tab"
_ANCHOR = "answer"
_TABLE, _DESIGN, _RACE = "Table", "Design", "Race the methods"
_CRITERIA = "D, A or I?"
_PAPERS_CALLS = "solve.papers_calls"


def show_search(form: Form) -> Job | None:
    problem = form.study.problem if form.study else None
    if has_changed("table", (form.inputs.source, form.candidates)):
        st.session_state[_TAB] = _TABLE
        job = get_job(SOLVE_JOB)
        if job and job.finished and form.candidates and not _is_for(job, form):
            drop_job(SOLVE_JOB)  # This makes room for the new table's preview.
    suggest_pace(gentle=is_opening_example(form.inputs) and form.settings.method == "paper")
    if st.session_state.pop(START_AT_ONCE, False) and problem:
        start_search(problem, form.settings)
    notices = st.empty()
    job = search_panel(problem, form.settings)
    if form.error:
        with notices.container(gap="xsmall"):
            show_refusal(form.error)
    elif job and not _is_for(job, form):
        notices.caption(":orange[**The search below is for earlier inputs.** Press Solve again.]")
    elif job and form.model and form.model.caveats:
        # The panel's own "Proven optimal" is on the first screen, and the design's is below it.
        doubt = "A name times itself is no square."
        if NO_INTERCEPT in form.model.caveats:
            doubt = "This model has no intercept."
        notices.caption(f":orange[**{doubt}**] [See the note ↓](#{_ANCHOR})")
    elif job and job.finished and job.snapshot and form.inputs.source == EXAMPLE:
        _compare_methods(notices, form, job, job.snapshot.result)
    return job


def _compare_methods(place: Any, form: Form, job: Job, result: Result) -> None:
    """After the paper's method, offer the default. After both, set their work side by side."""
    fingerprint, calls = job.problem.fingerprint, counted(result.bound_calls, "bound call")
    is_proven = result.status is Status.OPTIMAL

    def run_default() -> None:
        choose(form.inputs.key("method"), "auto")
        st.session_state[START_AT_ONCE] = True

    if job.settings.method == "paper":
        st.session_state[_PAPERS_CALLS] = {fingerprint: calls} if is_proven else {}
        with place.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"The paper's method made {calls}.", width="content")
            st.button("Try the default method on this problem", on_click=run_default)
    elif is_proven and (papers := st.session_state.get(_PAPERS_CALLS, {}).get(fingerprint)):
        place.markdown(f"The default method needed **{calls}**, and the paper's **{papers}**.")


def show_signpost(form: Form, answer: Answer | None) -> None:
    """The tabs may be below the first screen, so say when they hold something."""
    if answer:
        st.markdown(f"**[See the design and download it ↓](#{_ANCHOR})**")
    if form.model and form.model.warnings:
        notes = counted(len(form.model.warnings), "note")
        st.markdown(f":orange[:material/warning:] [{notes} on your table ↓](#{_ANCHOR})")
    offer_design_page(form, answer)


def show_tabs(form: Form, job: Job | None, answer: Answer | None) -> None:
    """Only the open tab is computed."""
    if has_changed("answer", answer and answer.result) and answer:
        st.session_state[_TAB] = _DESIGN
    names = [_TABLE, _DESIGN, _RACE, _CRITERIA]
    with st.container(gap=None):
        st.html(WORKSPACE_STYLE)
        st.html(f'<div id="{_ANCHOR}"></div>')
        tabs = st.tabs(names, key=_TAB, on_change="rerun")
    name, tab = next((name, tab) for name, tab in zip(names, tabs, strict=True) if tab.open)
    with tab, errors_as_sentences():
        if name == _TABLE:
            show_preview(form)
        elif name == _RACE:
            race_panel(form.study.problem if form.study else None, form.settings)
        elif name == _CRITERIA:
            show_three_optima()
        elif answer:
            show_design(answer, form.inputs)
        elif job and not job.finished and _is_for(job, form):
            st.caption("This appears when the search ends. Stop keeps the best design so far.")
        else:
            st.caption("Press Solve to find a design for these inputs.")


def _is_for(job: Job, form: Form) -> bool:
    return form.study is not None and job.problem.fingerprint == form.study.problem.fingerprint
