"""A search on screen: controls, counters, tree and charts."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import streamlit as st

from dopt_core.figures.search import fathoming, progress, tree
from dopt_core.figures.search.proof import below_data
from dopt_core.figures.search.scale import DETERMINANT, Scale
from dopt_core.figures.search.style import causes_in_play
from dopt_core.planning.posing import Posed
from dopt_core.planning.scoring import (
    in_own_criterion,
)
from dopt_core.problem import Problem
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Snapshot
from dopt_core.ui.frame import is_drawing_whole_page
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.jobs import get_job
from dopt_core.ui.live import observations, status
from dopt_core.ui.live.controls import SOLVE_JOB, search_controls
from dopt_core.ui.live.drawing import Drawing
from dopt_core.ui.live.node_details import node_details
from dopt_core.ui.pictures.component import show_component
from dopt_core.ui.streamlit_internals import Container
from dopt_core.ui.text import show_error
from dopt_core.ui.watching import follow

FATHOMING_CHARTS = {
    "time": (fathoming.fathomed_over_time, observations.over_time),
    "depth": (fathoming.fathomed_by_depth, observations.by_depth),
    "side": (fathoming.fathomed_by_side, observations.by_side),
}
_STAGE_KEY = "live-stage"
_VIEW_KEY = "live-search"
_DRAWINGS_KEY = "live.drawings"


class Panel(NamedTuple):
    job: Job | None
    beside: Container
    under: Container
    """Places by the controls, where nothing that is added moves them."""


def search_panel(
    problem: Problem | Posed | None, settings: Settings, name: str = SOLVE_JOB
) -> Panel:
    """Steer and show the job of that name, and rerun the page once when it ends.

    Without a problem nothing can be started, but a search under way is still shown.
    """
    idle_scale = _scale(problem) if problem else DETERMINANT
    with st.container(key=_STAGE_KEY):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            job = search_controls(problem, settings, name)
            beside = st.container(width="content", key="live-beside")
        under = st.container(gap="xsmall", key="live-under")
        follow(lambda: [get_job(name)], partial(_draw, name, idle_scale))
        if job is not None and job.error:
            show_error(job.error)
    return Panel(job, beside, under)


def _scale(subject: Problem | Posed) -> Scale:
    """A with blocks is searched as I, and has the same values."""
    if isinstance(subject, Problem):
        return Scale.of(subject)
    return Scale(subject.study.criterion, subject.study.problem.column_count)


def _draw(name: str, idle_scale: Scale) -> None:
    job = get_job(name)
    snapshot = job.snapshot if job else None
    if job and snapshot and isinstance(job.subject, Posed):
        snapshot = replace(snapshot, result=in_own_criterion(job.subject.study, snapshot.result))
    scale = _scale(job.subject) if job else idle_scale
    content: dict[str, Any] = {
        "status": status.status_line(job, snapshot),
        "counters": status.counters(snapshot, scale),
        "quantity": scale.name,
    }
    if job is not None and snapshot is not None and snapshot.nodes:
        choices = st.session_state.get(_VIEW_KEY) or {}
        is_missed = bool(choices.get("missing"))
        content |= _pictures(job, snapshot, choices.get("choices") or {}, is_missed=is_missed)
    show_component("live/search", _VIEW_KEY, content, reports=["choices", "missing"], plots=True)


def _pictures(job: Job, snapshot: Snapshot, choices: dict, *, is_missed: bool) -> dict[str, Any]:
    resend = is_missed or is_drawing_whole_page()
    by_bound = choices.get("layout") == "bound"
    scale = _scale(job.subject)
    drawings = st.session_state.setdefault(_DRAWINGS_KEY, WeakKeyDictionary())
    if is_new := job not in drawings:
        drawings[job] = Drawing(snapshot, by_bound=by_bound, scale=scale)
    drawing: Drawing = drawings[job]
    urgent = resend or snapshot.finished
    changed = drawing.update(snapshot, by_bound=by_bound, urgent=urgent) or is_new
    drawn = drawing.snapshot
    causes = causes_in_play(job.settings, snapshot)
    selected = _selected(choices, drawing.run, drawn)
    # Until a node is chosen, a search that is watched step by step explains its newest one.
    explained = selected if selected is not None else _newest(drawn)
    chart = choices.get("chart") if choices.get("chart") in FATHOMING_CHARTS else "time"
    draw_chart, observe = FATHOMING_CHARTS[str(chart)]
    observation = ""  # The remarks are on the paper's method, which only Solve offers.
    if isinstance(job.subject, Problem):
        observation = observations.ONLY_FOR_D if scale.is_variance else observe(snapshot)
    # The record is large. It waits for the page that follows the search's end, and goes once.
    record, is_due = drawing.record(), is_missed or (resend and not drawing.record_was_sent)
    drawing.record_was_sent |= is_due and bool(record)
    parts = {"traces": drawing.traces_json, "proof": drawing.proof_json}
    return {
        "run": drawing.run,
        "layout": "bound" if by_bound else "depth",
        "chart": chart,
        "tree": {"version": drawing.version} | (parts if changed or resend else {}),
        "overlay": tree.tree_overlay(drawn, drawing.placement, by_bound=by_bound, scale=scale),
        "below": drawn.below and below_data(drawn.below),
        "best": sorted(set(drawn.result.rows)) if drawn.rows else [],
        "drawn": len(drawn.nodes),
        "subproblems": snapshot.subproblems,
        "legend": status.legend(snapshot, causes),
        "replayable": bool(record) and drawing.record_was_sent,
        "record": record if is_due else "",
        "node": node_details(drawn, explained, scale),
        "fathoming": draw_chart(snapshot, causes),
        "observation": observation,
        "counterpart": observations.counterpart(observation),
        "convergence": progress.convergence(snapshot, scale),
    }


def _selected(choices: dict, run: str, snapshot: Snapshot) -> int | None:
    number = choices.get("subproblem")
    if choices.get("run") == run and isinstance(number, int) and 1 <= number <= len(snapshot.nodes):
        return number - 1
    return None


def _newest(snapshot: Snapshot) -> int:
    """The last subproblem made, or the root once the search has ended or outgrown the tree."""
    following = not snapshot.finished and snapshot.subproblems == len(snapshot.nodes)
    return len(snapshot.nodes) - 1 if following else 0
