"""After a proof, the offer to watch the other method on the same problem."""

from dataclasses import dataclass, replace

import streamlit as st

from dopt_core.lessons.followable import smaller_problems
from dopt_core.problem.criteria import Criterion
from dopt_core.request.rows import format_rows
from dopt_core.search.result import Result, Status
from dopt_core.ui import jobs
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.live.controls import TRACED_NODES
from dopt_core.ui.live.status import compiling_notice
from dopt_core.ui.session import keep_recent
from dopt_core.ui.solve import link
from dopt_core.ui.solve.state import START_AT_ONCE
from dopt_core.ui.streamlit_internals import Container
from dopt_core.ui.watching import watch
from dopt_core.wording import counted

_CALLS, _TRIAL = "solve.calls", "solve.trial"
_TRIAL_SECONDS = 0.25
# Past this, most of the proof is in subproblems that are only counted.
_LONG_CALLS = 10 * TRACED_NODES
_PROBLEMS_KEPT = 16


@dataclass(frozen=True)
class _Trial:
    """Short runs of the paper's method: on the whole problem, and with more and more forced."""

    fingerprint: str
    forced: list[tuple[int, ...]]
    fingerprints: list[str]


def offer_other_method(beside: Container, under: Container, form: Form, job: Job) -> None:
    """`job` has ended, and is for the inputs on show. The places are by its controls."""
    if job.snapshot is None or job.problem.criterion != Criterion.D:
        return
    result, fingerprint = job.snapshot.result, job.problem.fingerprint
    known = st.session_state.setdefault(_CALLS, {})
    if result.status is Status.OPTIMAL:
        calls = known.get(fingerprint, {}) | {job.settings.method: result.bound_calls}
        keep_recent(known, fingerprint, calls, _PROBLEMS_KEPT)
        if len(calls) == 2:
            default, papers = (counted(calls[name], "bound call") for name in ("auto", "paper"))
            under.markdown(
                f"The default method needed **{default}**, and the paper's **{papers}**."
            )
    if job.settings.method == "paper":
        beside.button("Try the default method on this", on_click=_run, args=("auto",))
    elif result.status is Status.OPTIMAL:
        if beside.button("Watch the paper's method on this"):
            _start_trial(form, job, result)
        with under:
            _follow_trial(fingerprint)


def say_if_smaller(under: Container, form: Form) -> None:
    """The link names the smaller problem by its fingerprint, then the user's own forced rows."""
    digits, _, own_forced = link.SMALLER.value.partition(":")
    if not (digits and form.posed):
        return
    if not form.posed.study.problem.fingerprint.startswith(digits):
        link.SMALLER.reset()
        return
    with under.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "**This is a smaller problem**: it forces runs of your best design, so its proof "
            "covers only designs with those."
        )
        st.button("Back to my problem", on_click=_run, args=("auto", own_forced))


def _run(method: str, forced: str | None = None) -> None:
    link.METHOD.set(method)
    if forced is not None:
        link.FORCED.set(forced)
        link.inputs().take_as_given()
    st.session_state.pop(_TRIAL, None)
    st.session_state[START_AT_ONCE] = True


def _start_trial(form: Form, job: Job, result: Result) -> None:
    problems = [job.problem, *smaller_problems(job.problem, result.rows)]
    rules = {"branch": link.BRANCH.value, "order": link.ORDER.value}
    settings = replace(form.settings, method="paper", time_limit=_TRIAL_SECONDS, **rules)
    jobs.start_batch(_TRIAL, [(problem, settings) for problem in problems])
    st.session_state[_TRIAL] = _Trial(
        job.problem.fingerprint, [p.forced for p in problems], [p.fingerprint for p in problems]
    )


def _follow_trial(fingerprint: str) -> None:
    trial: _Trial | None = st.session_state.get(_TRIAL)
    batch = jobs.get_batch(_TRIAL)
    if trial is None or batch is None or trial.fingerprint != fingerprint:
        return

    def has_verdict() -> bool:
        results = batch.results
        is_short = any(_fits(result, _LONG_CALLS) for result in results[:1])
        return batch.finished or is_short or any(_fits(result, TRACED_NODES) for result in results)

    if not has_verdict():
        watch(_say_wait, has_verdict)
        return
    results = batch.results
    batch.stop()
    if not results or _fits(results[0], _LONG_CALLS):
        _run("paper")
        st.rerun()
    _warn(trial, results)


def _say_wait() -> None:
    notice = compiling_notice(filter(None, [jobs.get_batch(_TRIAL)]))
    st.caption(f"Finding out how long it would run. {notice}")


def _warn(trial: _Trial, results: list[Result]) -> None:
    whole = results[0]
    calls = counted(whole.bound_calls, "bound call")
    length = calls if whole.status is Status.OPTIMAL else f"more than {calls}, perhaps far more"
    st.markdown(f"**The paper's method would run long here:** {length}.")
    with st.container(horizontal=True):
        fitting = (at for at, result in enumerate(results) if _fits(result, TRACED_NODES))
        if at := next(fitting, None):
            added = len(trial.forced[at]) - len(trial.forced[0])
            st.button(
                f"Watch a smaller problem, with {counted(added, 'run')} of the best design forced",
                on_click=_run_smaller,
                args=(trial.fingerprints[at], trial.forced[at]),
            )
        st.button("Run it in full", on_click=_run, args=("paper",))


def _run_smaller(fingerprint: str, forced: tuple[int, ...]) -> None:
    link.SMALLER.set(f"{fingerprint[: link.FINGERPRINT_DIGITS]}:{link.FORCED.value}")
    _run("paper", format_rows(forced, ", "))


def _fits(result: Result, calls: int) -> bool:
    return result.status is Status.OPTIMAL and result.bound_calls <= calls
