"""The methods raced on one problem."""

from dataclasses import replace

import streamlit as st

from dopt_core.figures.search.progress import race_bound_calls, race_seconds
from dopt_core.figures.search.scale import Scale
from dopt_core.figures.search.still_tree import trees_to_compare
from dopt_core.figures.theme import Mark
from dopt_core.formatting import format_det, format_seconds
from dopt_core.problem import Problem
from dopt_core.search.result import Status
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Snapshot
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.jobs import drop_job, get_batch, get_job, start_batch, start_job
from dopt_core.ui.live import status
from dopt_core.ui.live.runners import (
    FEWEST_RUNNERS,
    MOST_RUNNERS,
    RUNNERS,
    RUNNERS_KEY,
    USUAL_RUNNERS,
    label_of,
    marks_of,
    runner_like,
    settings_of,
)
from dopt_core.ui.pictures.component import show_chart, show_component
from dopt_core.ui.session import kept, remembered
from dopt_core.ui.watching import follow
from dopt_core.wording import counted

RACE_SECONDS = 10.0
TREE_NODES, _TREE_SECONDS = 400, 0.5
_ENTERED, _TREES = "race.entered", "race trees"
HEADINGS = ("Method", "Outcome", "Determinant", "Efficient", "Bound calls", "Max active", "Work")


def race_panel(problem: Problem | None, settings: Settings) -> None:
    """Two to four settings, in equal turns."""
    if problem is not None and Scale.of(problem).is_variance:
        st.caption(
            f"Only the default method proves {problem.criterion}-optimal designs, so it has no "
            "rival here: the paper's bounds hold only for determinants. Choose D to race them."
        )
        for job in _jobs().values():
            job.stop()  # Its Stop button is gone.
        return
    seconds = RACE_SECONDS if settings.time_limit is None else settings.time_limit
    names = st.multiselect(
        f"Runners, {FEWEST_RUNNERS} to {MOST_RUNNERS}",
        RUNNERS,
        format_func=label_of,
        max_selections=MOST_RUNNERS,
        help="Default is the default method. The others are the paper's: its bounds, then the row "
        "that it branches on if not the first, then the subproblem it takes if not the oldest.",
        **kept(RUNNERS_KEY, list(USUAL_RUNNERS)),
    )
    if (own := runner_like(settings)) and own not in {*names, *USUAL_RUNNERS}:
        st.caption(f"Each runner has its own rules. To race yours, add “{label_of(own)}”.")
    can_start = problem is not None and len(names) >= FEWEST_RUNNERS
    if problem is not None and can_start and st.session_state.get("race.start"):
        _start(problem, replace(settings, time_limit=seconds), names)
    jobs = list(_jobs().values())
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Race", key="race.start", icon=":material/flag:", disabled=not can_start)
        if st.button("End the race", key="race.stop", disabled=all(j.finished for j in jobs)):
            for job in jobs:
                job.stop()
        enough = len(names) >= FEWEST_RUNNERS
        st.caption(f"Each gets up to {seconds:g} s of work." if enough else "Choose at least two.")
    if jobs and problem is not None and jobs[0].problem.fingerprint != problem.fingerprint:
        st.caption("This race was run on an earlier problem.")
    elif jobs and names != st.session_state[_ENTERED]:
        st.caption("This race was between other runners.")
    if jobs:
        follow(lambda: list(_jobs().values()), _draw)
        follow(lambda: [get_batch(_TREES)], _draw_trees)


def _start(problem: Problem, settings: Settings, names: list[str]) -> None:
    """Keeping a tree takes time, so the trees come from short searches of their own."""
    runners = [settings_of(name, settings) for name in names]
    limit = min(settings.time_limit or 0.0, _TREE_SECONDS)
    start_batch(
        _TREES, [(problem, replace(r, time_limit=limit, traced_nodes=TREE_NODES)) for r in runners]
    )
    for lane in range(MOST_RUNNERS):
        drop_job(f"race {lane}")
    for lane, runner in enumerate(runners):
        start_job(f"race {lane}", problem, runner)
    st.session_state[_ENTERED] = names


def _jobs() -> dict[Mark, Job]:
    lanes = enumerate(marks_of(st.session_state.get(_ENTERED, [])))
    return {look: job for lane, look in lanes if (job := get_job(f"race {lane}"))}


def _draw_trees() -> None:
    batch = get_batch(_TREES)
    if batch is None or not batch.finished:
        return
    entered = zip(st.session_state[_ENTERED], batch.snapshots, strict=False)
    grown = {name: snapshot for name, snapshot in entered if snapshot.nodes}
    figures = remembered(
        "race.trees", tuple(grown.values()), lambda: trees_to_compare(list(grown.values()))
    )
    for lane, ((name, snapshot), figure) in enumerate(zip(grown.items(), figures, strict=True)):
        if lane % 2 == 0:
            pair = st.columns(2)
        is_whole = snapshot.result.status is Status.OPTIMAL and snapshot.subproblems <= TREE_NODES
        extent = "all" if is_whole else "the first"
        with pair[lane % 2].container(gap=None):
            st.markdown(
                f"**{label_of(name)}**: {extent} {counted(len(snapshot.nodes), 'subproblem')}"
            )
            show_chart(figure, f"The tree of {label_of(name)}", f"race.tree_{lane}", still=True)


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
