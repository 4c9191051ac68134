"""The methods raced on one problem."""

from dataclasses import replace

import streamlit as st

from dopt_core.figures.search.progress import race_bound_calls, race_seconds
from dopt_core.figures.search.scale import Scale
from dopt_core.figures.theme import MARKS, Mark
from dopt_core.formatting import format_det, format_seconds
from dopt_core.problem import Problem
from dopt_core.search.result import Status
from dopt_core.search.settings import PAPER_BOUNDS, Settings
from dopt_core.search.snapshot import Snapshot
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.jobs import get_job, start_job
from dopt_core.ui.live import status
from dopt_core.ui.pictures.component import show_component
from dopt_core.ui.watching import follow

RACE_SECONDS = 10.0
RUNNERS = {
    MARKS["hadamard"]: ("paper", ("hadamard",)),
    MARKS["spectral"]: ("paper", ("spectral",)),
    MARKS["both"]: ("paper", PAPER_BOUNDS),
    replace(MARKS["relaxation"], label="Default"): ("auto", PAPER_BOUNDS),
}
HEADINGS = ("Method", "Outcome", "Determinant", "Efficient", "Bound calls", "Max active", "Work")


def race_panel(problem: Problem | None, settings: Settings) -> None:
    """The paper's method with each choice of bounds, and the default method, in equal turns."""
    if problem is not None and Scale.of(problem).is_variance:
        st.caption(
            f"Only the default method proves {problem.criterion}-optimal designs, so it has no "
            "rival here: the paper's bounds hold only for determinants. Choose D to race them."
        )
        for job in _jobs().values():
            job.stop()  # Its Stop button is gone.
        return
    seconds = RACE_SECONDS if settings.time_limit is None else settings.time_limit
    if problem is not None and st.session_state.get("race.start"):
        for look, (method, bounds) in RUNNERS.items():
            rules = replace(
                settings,
                method=method,
                bounds=bounds,
                time_limit=seconds,
                traced_nodes=0,
                scheduler=None,
            )
            start_job(_name(look), problem, rules)
    jobs = list(_jobs().values())
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Race", key="race.start", icon=":material/flag:", disabled=problem is None)
        if st.button("End the race", key="race.stop", disabled=all(j.finished for j in jobs)):
            for job in jobs:
                job.stop()
        st.caption(
            "The paper's method with the Hadamard bound, the spectral bound and both, against the "
            f"default method. Each gets up to {seconds:g} s of work."
        )
    if jobs and problem is not None and jobs[0].problem.fingerprint != problem.fingerprint:
        st.caption("This race was run on an earlier problem.")
    if jobs:
        follow(lambda: list(_jobs().values()), _draw)


def _name(look: Mark) -> str:
    return f"race {look.label}"


def _jobs() -> dict[Mark, Job]:
    return {look: job for look in RUNNERS if (job := get_job(_name(look)))}


def _draw() -> None:
    jobs = _jobs()
    started = {look: snapshot for look, job in jobs.items() if (snapshot := job.snapshot)}
    results = {look: snapshot.result for look, snapshot in started.items()}
    content = {
        "notice": status.compiling_notice(jobs.values()),
        "calls": race_bound_calls(results),
        "seconds": race_seconds(results),
        "headings": HEADINGS,
        "rows": [[look.label, *_cells(job, started.get(look))] for look, job in jobs.items()],
    }
    show_component("live/race", "live-race", content, plots=True)


def _cells(job: Job, snapshot: Snapshot | None) -> list[str]:
    if job.error or snapshot is None:
        return [job.error or "Waiting", *["–"] * (len(HEADINGS) - 2)]
    result = snapshot.result
    return [
        status.ending(job, result) if snapshot.finished else "Searching",
        format_det(result.log_det),
        status.format_floor(result.efficiency_bound, result.status is Status.OPTIMAL),
        f"{result.bound_calls:,}",
        f"{result.max_active:,}",
        format_seconds(result.seconds),
    ]
