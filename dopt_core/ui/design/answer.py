"""Beside the inputs: the search under way, its answer, and its proof."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from dopt_core.diagnostics.verdict import plan_verdict
from dopt_core.errors import InputError
from dopt_core.formatting import format_efficiency
from dopt_core.notices import Kind, has_kind
from dopt_core.planning.plan import Plan
from dopt_core.planning.posing import Posed
from dopt_core.problem import Problem
from dopt_core.search.result import Status
from dopt_core.ui.answer import Answer, show_design, show_verdict
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.design.appraisal import with_chosen_effect
from dopt_core.ui.design.desk import ask_for_search, key, the_desk
from dopt_core.ui.design.searching import SEARCH_JOB, WATCHED_JOB, best_answer, stop_watching
from dopt_core.ui.design.sources import remedies
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.jobs import get_job
from dopt_core.ui.live import search_panel, start_search, status
from dopt_core.ui.runs import show_sheet
from dopt_core.ui.watching import follow

_LONGER = 6
_RUNS_WHILE_SEARCHING = 50
_STOP_SECONDS = 0.5


def show_progress(posed: Posed) -> None:
    def stop() -> None:
        if running := get_job(SEARCH_JOB):
            running.stop()
            running.wait(_STOP_SECONDS)

    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Stop", icon=":material/stop:", type="primary", on_click=stop)
        st.caption("Stop keeps the best design so far, ready to download.")
    follow(lambda: [get_job(SEARCH_JOB)], lambda: _draw_progress(posed))


def _draw_progress(posed: Posed) -> None:
    if (job := get_job(SEARCH_JOB)) is None:
        return
    answer, snapshot = best_answer(posed), job.snapshot
    limit = job.caps.apply(job.settings).time_limit or 1.0
    seconds = min(snapshot.result.seconds, limit) if snapshot else 0.0
    text = status.compiling_notice([job]) or f"Searching: {seconds:.0f} of at most {limit:g} s"
    st.progress(seconds / limit, text)
    if answer and (found := answer.plan.found).rows:
        floor = "It has no bound yet."
        if found.efficiency_bound is not None:
            share = format_efficiency(found.efficiency_bound)
            floor = f"It is at least {share} {found.criterion}-efficient."
        st.info(f"**The best design so far.** {floor}", icon=":material/hourglass_top:")
        show_sheet(answer.plan, _RUNS_WHILE_SEARCHING)


def show_answer(form: Form, answer: Answer, job: Job | None) -> Plan | None:
    """Returns the plan in the order chosen, if it has a design."""
    plan, claim = answer.plan, plan_verdict(answer.plan)
    if job and _has_met_a_cap(plan, job):
        claim += f" {status.ending(job, plan.found)}."
    show_verdict(answer, claim, "Find the design")

    def actions() -> None:
        _offer_longer_search(answer, job)
        if answer.plan.found.rows:
            _offer_proof(answer.plan)

    with suppress(InputError):  # The Power tab says what is wrong with it.
        plan = with_chosen_effect(plan)
    return show_design("design", plan, remedies(form), is_random=True, actions=actions)


def show_proof(plan: Plan) -> None:
    st.button("Back to the run sheet", icon=":material/arrow_back:", on_click=stop_watching)
    if plan.covers_only_settings:
        st.caption(f"This proof is among the {plan.study.model.table.row_count:,} settings alone.")
    search_panel(plan.posed, replace(plan.settings, time_limit=None), WATCHED_JOB)


def _has_met_a_cap(plan: Plan, job: Job) -> bool:
    ending, limit = plan.found.status, plan.settings.time_limit or 0
    return ending == Status.MEMORY_LIMIT or (
        ending == Status.TIME_LIMIT and limit > job.caps.seconds
    )


def _offer_longer_search(answer: Answer, job: Job | None) -> None:
    found = answer.plan.found
    can_help = found.status in (Status.TIME_LIMIT, Status.STOPPED) and not answer.origin
    if not can_help or has_kind(found.warnings, Kind.UNPROVABLE):
        return
    seconds = limit = st.session_state[key("seconds")]
    if found.status == Status.TIME_LIMIT:
        if job and limit >= job.caps.seconds:
            return
        seconds = min(max(_LONGER * limit, 1.0), job.caps.seconds if job else float("inf"))

    def search() -> None:
        st.session_state[key("seconds")] = float(seconds)
        ask_for_search()

    st.button(
        "Search longer",
        icon=":material/more_time:",
        on_click=search,
        help=f"For up to {seconds:g} s. This design is kept unless a better one is found.",
    )


def _offer_proof(plan: Plan) -> None:
    def watch() -> None:
        the_desk().is_watching = True
        start_search(plan.posed, replace(plan.settings, time_limit=None), WATCHED_JOB)

    why_not = None
    if not plan.is_listed:
        why_not = "This grid is too large to list, so its bound comes without a tree."
    elif not isinstance(plan.posed.problem, Problem):
        why_not = "Limits that count runs across blocks are proven without one tree to show."
    st.button(
        "Watch the proof",
        icon=":material/account_tree:",
        disabled=why_not is not None,
        help=why_not,
        on_click=watch,
    )
