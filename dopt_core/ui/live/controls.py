"""Solve, Pause, Step, Stop and the pace."""

from dataclasses import replace
from typing import NamedTuple

import streamlit as st

from dopt_core.planning.posing import Posed
from dopt_core.problem import Problem
from dopt_core.search.settings import Settings
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.jobs import get_job, start_job
from dopt_core.ui.session import ask, steered, was_asked


class Pace(NamedTuple):
    link: str
    """Its name in the page's address."""
    per_second: float | None
    """Subproblems; None is full speed."""
    growth: float = 1
    """The factor by which that grows each second."""


SOLVE_JOB = "solve"
TRACED_NODES = 2000
USUAL_PACE, GENTLE_PACE = "Slow, then fast", "Easy to follow"
PACES = {
    USUAL_PACE: Pace("quick", 8, 4),
    GENTLE_PACE: Pace("follow", 2, 1.5),
    **{f"{rate} a second": Pace(str(rate), rate) for rate in (1, 3, 10, 50, 500)},
    "Full speed": Pace("full", None),
}
_COMMANDS = ("solve", "resume", "pause", "step", "stop")
# Most commands take effect within this, and the page can then be drawn once, not twice.
_COMMAND_SECONDS = 0.25


def start_search(
    problem: Problem | Posed, settings: Settings, name: str = SOLVE_JOB, *, paused: bool = False
) -> Job:
    """Start the search that `search_panel` shows, at the visitor's chosen pace."""
    job = start_job(name, problem, traced(settings), paused=True)
    _apply_pace(job, name)
    if not paused:
        job.resume()
    return job


def pace_key(name: str) -> str:
    return f"{name}.pace"


def traced(settings: Settings) -> Settings:
    return replace(settings, traced_nodes=TRACED_NODES)


def search_controls(problem: Problem | Posed | None, settings: Settings, name: str) -> Job | None:
    """Draw the controls and obey them. Returns the search, if there is one."""
    job = get_job(name)
    # Clicks are obeyed before the buttons are drawn, so that each shows the state it led to,
    # but not in callbacks, which would hold the inputs of the run before.
    job = _obey_clicks(job, problem, settings, name)
    running = job is not None and not job.finished
    paused = job is not None and running and job.paused
    can_start = problem is not None
    _button("Solve", "play_arrow", can_start, primary=True)
    if paused:
        _button("Resume", "resume", True)
    else:
        _button("Pause", "pause", running)
    _button("Step", "skip_next", running or can_start)
    _button("Stop", "stop", running)
    st.selectbox(
        "Pace",
        PACES,
        format_func=lambda pace: f"Pace: {pace.lower()}",
        label_visibility="collapsed",
        width=200,
        **steered(pace_key(name), USUAL_PACE, lambda: _apply_pace(get_job(name), name)),
    )
    return job


def _button(label: str, icon: str, enabled: bool, *, primary: bool = False) -> None:
    st.button(
        label,
        key=f"live.{label.lower()}",
        icon=f":material/{icon}:",
        type="primary" if primary else "secondary",
        disabled=not enabled,
        on_click=ask,
        args=(label.lower(),),
        width=104,
    )


def _obey_clicks(
    job: Job | None, problem: Problem | Posed | None, settings: Settings, name: str
) -> Job | None:
    running = job is not None and not job.finished
    clicked = set(filter(was_asked, _COMMANDS))
    if problem is not None and ("solve" in clicked or ("step" in clicked and not running)):
        job = start_search(problem, settings, name, paused="step" in clicked)
    if job is None:
        return None
    if "resume" in clicked:
        job.resume()
    for label, command in {"pause": job.pause, "step": job.step, "stop": job.stop}.items():
        if label in clicked:
            command()
            job.wait(_COMMAND_SECONDS)
    return job


def _apply_pace(job: Job | None, name: str) -> None:
    if job is not None:
        pace = PACES[st.session_state.get(pace_key(name)) or USUAL_PACE]
        job.set_pace(pace.per_second, growth=pace.growth)
