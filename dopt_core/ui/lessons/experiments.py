"""Running one of Section 4's experiments in the background, and showing it as it goes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from dopt_core.figures.theme import Figure
from dopt_core.lessons.experiments import report, trials
from dopt_core.lessons.experiments.trials import MEASURES, Instance, Outcomes, Trial
from dopt_core.search.result import Status
from dopt_core.search.snapshot import Snapshot
from dopt_core.ui import jobs
from dopt_core.ui.downloads import download
from dopt_core.ui.handoff import solve_problem
from dopt_core.ui.hosting.batch import Batch
from dopt_core.ui.lessons.opening import main_controls
from dopt_core.ui.live.status import compiling_notice
from dopt_core.ui.pictures.component import show_chart
from dopt_core.ui.session import ask, was_asked
from dopt_core.ui.text import show_error, show_warning
from dopt_core.ui.visit import keepsakes
from dopt_core.ui.visit.state import Parameter
from dopt_core.ui.watching import watch

_NUMBER_COLUMNS = (*map(str.capitalize, trials.BOUND_CHOICES), "Optimal det")


@dataclass(frozen=True)
class _Run:
    plan: list[Trial]
    batch: Batch

    @property
    def outcomes(self) -> Outcomes:
        return dict(zip(self.plan, self.batch.results, strict=False))

    def has_more_than(self, drawn: int) -> bool:
        return self.batch.finished or len(self.batch.results) > drawn

    @property
    def was_stopped(self) -> bool:
        results = self.batch.results
        return len(results) < len(self.plan) or results[-1].status is Status.STOPPED


def run_controls(name: str, plan: list[Trial]) -> Outcomes:
    """Run, Stop and the progress bar. Returns the latest run's results for these trials."""
    key = f"experiments.{name}"
    lost = f"{key}.lost"
    if keepsakes.recover(key):
        st.session_state[lost] = True
    if was_asked(key) and plan:  # Not in a callback, which would hold the last run's seed.
        st.session_state[key] = _Run(plan, jobs.start_batch(key, trials.searches(plan)))
    run: _Run | None = st.session_state.get(key)
    running = run is not None and not run.batch.finished
    controls = main_controls()
    with controls.container(horizontal=True):
        st.button(
            "Run",
            key=f"{key}.run",
            type="primary",
            disabled=running or not plan,
            on_click=ask,
            args=(key,),
        )
        stop = run.batch.stop if run else None
        st.button("Stop", key=f"{key}.stop", disabled=not running, on_click=stop)
        found = run.outcomes if run else {}
        outcomes = {trial: found[trial] for trial in plan if trial in found}
        download(
            "Download CSV",
            lambda: trials.as_csv(outcomes),
            f"{name}.csv",
            "text/csv",
            outcomes,
            disabled=running or not outcomes,
        )
    is_lost = run is None and lost in st.session_state
    keepsakes.leave(key, run is not None or is_lost)
    if is_lost:
        show_warning("The last results went with the connection. Press Run to have them again.")
    if run and running:
        with controls:
            watch(lambda: _progress(run), lambda: run.has_more_than(len(found)))
    elif run and run.batch.error:
        show_error(run.batch.error)
    elif run and run.was_stopped and (outcomes or not found):
        st.caption("Stopped. The searches that finished are shown.")
    return outcomes


def counts_chart(measure: Parameter[str], draw: Callable[[int], Figure]) -> None:
    """`draw` takes an index into MEASURES."""
    st.radio("Measure", MEASURES, horizontal=True, label_visibility="collapsed", **measure.widget())
    show_chart(draw(MEASURES.index(measure.value)), measure.value, "main", still=True)


def results_table(
    name: str, outcomes: Outcomes, instances: Sequence[Instance], measure: str
) -> None:
    """One row a problem, each with a button that opens it on the Solve page."""
    key = f"experiments.{name}.open"
    st.caption(
        f"**{measure}** for each choice of bounds. Open a row to watch its search on the Solve "
        "page."
    )
    index = MEASURES.index(measure)
    rows = [{"Solve page": "Open"} | report.table_row(outcomes, row, index) for row in instances]
    counts = [name for name in (rows[0] if rows else ()) if name.startswith(_NUMBER_COLUMNS)]
    st.dataframe(
        rows,
        column_config={
            "Solve page": st.column_config.ButtonColumn("", key=key, width=70, pinned=True),
            **dict.fromkeys(counts, st.column_config.NumberColumn(format="localized")),
        },
        placeholder="",
        height="content" if len(rows) <= 20 else "auto",
        key=f"experiments.{name}.table",
    )
    if (click := st.session_state.get(key)) and click["row"] < len(instances):
        instance = instances[click["row"]]
        solve_problem(instance.problem(), instance.title, trials.settings_for("both"))


def snapshot_of(name: str, trial: Trial) -> Snapshot:
    """Of a trial that `run_controls` has a result for."""
    run: _Run = st.session_state[f"experiments.{name}"]
    return run.batch.snapshots[run.plan.index(trial)]


def _progress(run: _Run) -> None:
    done, snapshot = len(run.batch.results), run.batch.current
    text = run.plan[min(done, len(run.plan) - 1)][0].title
    if snapshot:
        text += f": {snapshot.result.bound_calls:,} bound calls"
    st.progress(done / len(run.plan), compiling_notice([run.batch]) or text)
