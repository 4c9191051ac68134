"""Beside the inputs: the search, and under it the table and the answer."""

import streamlit as st

from dopt_core.ui import scripts
from dopt_core.ui.frame import errors_as_sentences
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.jobs import drop_job, get_job
from dopt_core.ui.live import SOLVE_JOB, race_panel, search_panel, start_search
from dopt_core.ui.live.controls import GENTLE_PACE, USUAL_PACE, traced
from dopt_core.ui.notes import show_briefly, show_notes, show_refusal
from dopt_core.ui.runs import WORKSPACE_STYLE
from dopt_core.ui.session import ask, has_changed, request_for
from dopt_core.ui.solve import link
from dopt_core.ui.solve.answer import show_design
from dopt_core.ui.solve.best import Answer, keep_design
from dopt_core.ui.solve.form import Form
from dopt_core.ui.solve.other_method import offer_other_method, say_if_smaller
from dopt_core.ui.solve.preview import show_preview
from dopt_core.ui.solve.sources import is_opening_example, remedies
from dopt_core.ui.solve.state import (
    CRITERIA_TAB,
    DESIGN_TAB,
    IS_FROM_LINK,
    RACE_TAB,
    START_AT_ONCE,
    TABLE_TAB,
)
from dopt_core.ui.solve.three_optima import show_three_optima
from dopt_core.ui.solve.to_design import offer_design_page
from dopt_core.ui.tabs import open_tab
from dopt_core.wording import counted

_TABS = "solve_tabs"


def show_search(form: Form) -> Job | None:
    problem, before = form.study.problem if form.study else None, get_job(SOLVE_JOB)
    if has_changed("table", (form.inputs.source, form.candidates)):
        if not st.session_state.get(IS_FROM_LINK):
            link.TAB.set(TABLE_TAB)
        if before and before.finished and form.candidates and not _is_for(before, form):
            drop_job(SOLVE_JOB)  # This makes room for the new table's preview.
    st.session_state[IS_FROM_LINK] = False
    is_gentle = is_opening_example(form.inputs) and form.settings.method == "paper"
    link.PACE.suggest(GENTLE_PACE if is_gentle else USUAL_PACE)
    if st.session_state.pop(START_AT_ONCE, False) and problem:
        start_search(problem, form.settings)
    with st.container(gap="xsmall"):
        show_notes(form.notes)
        # The panel's own "Proven optimal" is on the first screen, and the design's is below it.
        if form.model and not form.error:
            show_briefly(form.model.caveats, remedies(form.inputs), "search")
    notices = st.empty()
    job, beside, under = search_panel(problem, form.settings)
    if job is not before:
        keep_design(before)
    say_if_smaller(under, form)
    if form.error:
        with notices.container(gap="xsmall"):
            show_refusal(form.error, remedies(form.inputs))
    elif job and not _is_for(job, form):
        under.caption(":orange[**The search below is for earlier inputs.** Press Solve again.]")
    elif job and job.settings != traced(form.settings):
        under.caption(
            ":orange[**The search below keeps the method and settings that it began with.**] "
            "Press Solve to use the new ones."
        )
    elif job and job.finished:
        offer_other_method(beside, under, form, job)
    return job


def show_signpost(form: Form, answer: Answer | None) -> None:
    """The tabs may be below the first screen, so say when they hold something."""
    if answer:
        _point_to(DESIGN_TAB, "**:primary[See the design and download it ↓]**")
        if answer.is_earlier and not answer.origin:
            st.caption("The best design of an earlier search is kept.")
    if form.model and (count := len(form.model.warnings) - len(form.model.caveats)):
        notes = counted(count, "note")
        _point_to(TABLE_TAB, f":orange[:material/warning:] {notes} on your table ↓")
    offer_design_page(form, answer)


def _point_to(tab: str, label: str) -> None:
    def show() -> None:
        link.TAB.set(tab)
        ask(_TABS)

    st.button(label, type="tertiary", on_click=show)


def show_tabs(form: Form, job: Job | None, answer: Answer | None) -> None:
    """Only the open tab is computed."""
    if has_changed("answer", answer and answer.result) and answer:
        link.TAB.set(DESIGN_TAB)
    with st.container(key=_TABS, gap=None):
        st.html(WORKSPACE_STYLE)
        name, tab = open_tab([TABLE_TAB, DESIGN_TAB, RACE_TAB, CRITERIA_TAB], link.TAB.session_key)
    if request := request_for(_TABS):
        scripts.reveal(_TABS, request)
    with tab, errors_as_sentences():
        if name == TABLE_TAB:
            show_preview(form)
        elif name == RACE_TAB:
            race_panel(form.study.problem if form.study else None, form.settings)
        elif name == CRITERIA_TAB:
            show_three_optima()
        elif answer:
            show_design(answer)
        elif job and not job.finished and _is_for(job, form):
            st.caption("This appears when the search ends. Stop keeps the best design so far.")
        else:
            st.caption("Press Solve to find a design for these inputs.")


def _is_for(job: Job, form: Form) -> bool:
    return form.study is not None and job.problem.fingerprint == form.study.problem.fingerprint
