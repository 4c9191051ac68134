"""Beside the inputs: the verdict, the run sheet and its download."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dopt_core.diagnostics.verdict import plan_verdict
from dopt_core.formatting import format_efficiency
from dopt_core.notices import Kind, has_kind
from dopt_core.planning.plan import Plan
from dopt_core.planning.posing import Posed
from dopt_core.planning.writing import file_content
from dopt_core.problem import Problem
from dopt_core.search.result import Status
from dopt_core.tables.sheets import xlsx_warning
from dopt_core.ui.design.desk import Answer, ask_for_search, key, the_desk
from dopt_core.ui.design.searching import SEARCH_JOB, WATCHED_JOB, best_answer, stop_watching
from dopt_core.ui.design.sources import remedies
from dopt_core.ui.downloads import download
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.jobs import get_job
from dopt_core.ui.live import search_panel, start_search, status
from dopt_core.ui.notes import show_notes
from dopt_core.ui.runs import MOST_RUNS_SHOWN, XLSX, ask_for_order, show_sheet
from dopt_core.ui.session import remembered
from dopt_core.ui.text import as_text
from dopt_core.ui.unproven import show_unproven
from dopt_core.ui.watching import follow

_LONGER = 6
_LINES_IN_VIEW, _LINE_HEIGHT = 12, 28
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
        _show_sheet(answer.plan, _RUNS_WHILE_SEARCHING)


def show_answer(posed: Posed, answer: Answer, job: Job | None) -> Plan | None:
    """Returns the plan in the order chosen, if it has a design."""
    plan = answer.plan
    _show_verdict(answer, job)
    show_notes(plan.study.model.caveats, remedies())
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        downloads = st.container(horizontal=True, width="content", gap="xsmall")
        _offer_longer_search(answer, job)
        if not plan.found.rows:
            return None
        _offer_proof(posed, plan)
    sheet, below = st.container(), st.container(horizontal=True, vertical_alignment="center")
    with below:
        seed = ask_for_order("design", True)
    plan = remembered("design.ordered", (answer, seed), partial(plan.shuffled, seed))
    with downloads:
        has_xlsx = download_plan("Download xlsx", plan, ".xlsx", XLSX, primary=True)
        download_plan("Download CSV", plan, ".csv", "text/csv")
    with sheet:
        _show_sheet(plan, MOST_RUNS_SHOWN)
    with below:
        st.caption("The xlsx has an empty column for your response.")
    notes = [note for note in plan.found.warnings if note not in plan.study.model.caveats]
    if has_xlsx and (cut := remembered("design.cut", (plan,), lambda: xlsx_warning(plan.sheet()))):
        notes.append(cut)
    show_notes(notes)
    return plan


def download_plan(label: str, plan: Plan, suffix: str, mime: str, primary: bool = False) -> bool:
    def make() -> bytes:
        return file_content(plan, suffix)[0]

    return download(label, make, f"design{suffix}", mime, plan, primary=primary)


def show_proof(posed: Posed, plan: Plan) -> None:
    st.button("Back to the run sheet", icon=":material/arrow_back:", on_click=stop_watching)
    search_panel(posed, replace(plan.settings, time_limit=None), WATCHED_JOB)


def _show_verdict(answer: Answer, job: Job | None) -> None:
    plan = answer.plan
    if answer.origin:
        show_unproven(answer.origin, "Find the design")
        return
    sentence = plan_verdict(plan)
    heads = ("Proven optimal", "Not proven optimal", "No design yet")
    head = next((head for head in heads if sentence.startswith(head)), "")
    rest = sentence.removeprefix(head)
    text = f"**{head}**{' ' * rest.startswith(' ')}{as_text(rest)}" if head else as_text(rest)
    if plan.found.status == Status.OPTIMAL:
        st.success(text, icon=":material/verified:")
        return
    if job and _has_met_a_cap(plan, job):
        text += f" {status.ending(job, plan.found)}."
    st.info(text, icon=":material/hourglass_bottom:")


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


def _offer_proof(posed: Posed, plan: Plan) -> None:
    def watch() -> None:
        the_desk().is_watching = True
        start_search(posed, replace(plan.settings, time_limit=None), WATCHED_JOB)

    why_not = None
    if not plan.is_listed:
        why_not = "This grid is too large to list, so its bound comes without a tree."
    elif not isinstance(posed.problem, Problem):
        why_not = "Limits that count runs across blocks are proven without one tree to show."
    st.button(
        "Watch the proof",
        icon=":material/account_tree:",
        disabled=why_not is not None,
        help=why_not,
        on_click=watch,
    )


def _show_sheet(plan: Plan, most: int) -> None:
    sheet = plan.sheet(first=most)
    height = _LINE_HEIGHT * min(len(sheet.rows), _LINES_IN_VIEW) + 38
    show_sheet(sheet, len(plan.found.rows), height=height, row_height=_LINE_HEIGHT)
