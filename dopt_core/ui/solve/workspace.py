"""Beside the inputs: the search, and under it the table and the answer."""

import streamlit as st

from dopt_core.problem import Problem
from dopt_core.ui import scripts
from dopt_core.ui.answer import Answer
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.candidates.table import show_candidates
from dopt_core.ui.design.going_on import AS_CANDIDATES
from dopt_core.ui.frame import errors_as_sentences
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.jobs import drop_job, get_job
from dopt_core.ui.live import SOLVE_JOB, race_panel, search_panel, start_search
from dopt_core.ui.live.controls import GENTLE_PACE, USUAL_PACE, traced
from dopt_core.ui.notes import show_briefly, show_notes, show_refusal
from dopt_core.ui.repeating import show_repeat
from dopt_core.ui.runs import WORKSPACE_STYLE, order_seed
from dopt_core.ui.session import ask, has_changed, request_for
from dopt_core.ui.solve import link
from dopt_core.ui.solve.answer import show_answer
from dopt_core.ui.solve.best import keep_design
from dopt_core.ui.solve.other_method import offer_other_method, say_if_smaller
from dopt_core.ui.solve.sources import as_entered, is_opening_example, remedies
from dopt_core.ui.solve.state import (
    CRITERIA_TAB,
    DESIGN_TAB,
    IS_FROM_LINK,
    RACE_TAB,
    REPEAT_TAB,
    START_AT_ONCE,
    TABLE_TAB,
)
from dopt_core.ui.solve.subproblems import offer_subproblems
from dopt_core.ui.solve.three_optima import show_three_optima
from dopt_core.ui.tabs import open_tab
from dopt_core.wording import counted

_TABS = "solve_tabs"


def show_search(form: Form, is_workbook: bool) -> Job | None:
    """Our own workbook is seldom meant as candidates, so its faults as such are folded away."""
    problem, before = _problem(form), get_job(SOLVE_JOB)
    if has_changed("table", (form.source, form.given)):
        if not st.session_state.get(IS_FROM_LINK):
            link.TAB.set(TABLE_TAB)
        if before and before.finished and form.given and not _is_for(before, form):
            drop_job(SOLVE_JOB)  # This makes room for the new table's preview.
    st.session_state[IS_FROM_LINK] = False
    is_gentle = is_opening_example(form) and form.settings.method == "paper"
    link.PACE.suggest(GENTLE_PACE if is_gentle else USUAL_PACE)
    if st.session_state.pop(START_AT_ONCE, False) and problem:
        start_search(problem, form.settings)
    with (above := st.container(gap="xsmall")):
        show_notes(form.notes)
    notices = st.empty()
    job, beside, under = search_panel(problem, form.settings)
    if job is not before:
        keep_design(before)
    say_if_smaller(under, form)
    # The panel's own "Proven optimal" is on the first screen, and the design's is below it.
    if form.outline and not form.error and (not is_workbook or (job and _is_for(job, form))):
        with above:
            show_briefly(form.outline.model.caveats, remedies(form), "search")
    if form.error:
        with notices.expander(AS_CANDIDATES) if is_workbook else notices.container(gap="xsmall"):
            show_refusal(form.error, remedies(form))
    if job and not _is_for(job, form):
        under.caption(":orange[**The search below is for earlier inputs.** Press Solve again.]")
    elif job and job.settings != traced(form.settings):
        under.caption(
            ":orange[**The search below keeps the method and settings that it began with.**] "
            "Press Solve to use the new ones."
        )
    elif job and job.finished:
        offer_other_method(beside, under, form, job)
    return job


def show_signpost(form: Form, job: Job | None, answer: Answer | None) -> None:
    """The tabs may be below the first screen, so say when they hold something."""
    if answer:
        _point_to(DESIGN_TAB, "**:primary[See the design and download it ↓]**")
        if answer.is_earlier and not answer.origin:
            st.caption("The best design of an earlier search is kept.")
    if count := len(_remarks(form)):
        notes = counted(count, "note")
        _point_to(TABLE_TAB, f":orange[:material/warning:] {notes} on your table ↓")
    if job:
        offer_subproblems(job)


def _point_to(tab: str, label: str) -> None:
    def show() -> None:
        link.TAB.set(tab)
        ask(_TABS)

    st.button(label, type="tertiary", on_click=show)


def show_tabs(form: Form, job: Job | None, answer: Answer | None) -> None:
    """Only the open tab is computed."""
    if has_changed("answer", answer and answer.plan.found) and answer:
        link.TAB.set(DESIGN_TAB)
    with st.container(key=_TABS, gap=None):
        st.html(WORKSPACE_STYLE)
        names = [TABLE_TAB, DESIGN_TAB, REPEAT_TAB, RACE_TAB, CRITERIA_TAB]
        name, tab = open_tab(names, link.TAB.session_key)
    if request := request_for(_TABS):
        scripts.reveal(_TABS, request)
    with tab, errors_as_sentences():
        if name == TABLE_TAB:
            _show_table(form)
        elif name == RACE_TAB:
            race_panel(_problem(form), form.settings)
        elif name == CRITERIA_TAB:
            show_three_optima()
        elif answer and name == REPEAT_TAB:
            show_repeat(answer.plan.asking(shuffle=order_seed("solve"), **as_entered(form)), form)
        elif answer:
            show_answer(form, answer)
        elif job and not job.finished and _is_for(job, form):
            st.caption("This appears when the search ends. Stop keeps the best design so far.")
        else:
            st.caption("Press Solve to find a design for these inputs.")


def _show_table(form: Form) -> None:
    show_notes(_remarks(form))
    if form.given or form.error:
        show_candidates(form)
    else:
        st.caption("Your table will appear here, as it was read.")


def _remarks(form: Form) -> list[str]:
    """The other warnings stand above the search, as do all of them after a refusal."""
    opened = form.given.opened if form.given else None
    warnings = form.outline.model.warnings if form.outline else ()
    of_file = [opened.warning] if opened and opened.warning else []
    return [*of_file, *(warning for warning in warnings if not warning.changes_problem)]


def _problem(form: Form) -> Problem | None:
    return form.posed.study.problem if form.posed else None


def _is_for(job: Job, form: Form) -> bool:
    problem = _problem(form)
    return problem is not None and job.problem.fingerprint == problem.fingerprint
