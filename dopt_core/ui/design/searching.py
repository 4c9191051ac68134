"""The page's search, and the best design known for the inputs as they stand."""

from contextlib import suppress
from dataclasses import replace

from dopt_core.planning.plan import make_plan
from dopt_core.planning.posing import Posed
from dopt_core.planning.saved.results import plan_as_json, plan_from_json
from dopt_core.search.result import merit
from dopt_core.ui.answer import RECOVERED, Answer
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.design.desk import key, the_desk
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.jobs import drop_job, get_job, start_job
from dopt_core.ui.session import keep_recent, remembered
from dopt_core.ui.visit import keepsakes

SEARCH_JOB, WATCHED_JOB = "design", "design proof"
# Most searches end within this, and the page can then be drawn once, not twice.
_FIRST_WAIT_SECONDS = 0.25
_REQUESTS_KEPT = 8
_WAS_BETTER = (
    "This is the design that you opened. An earlier search in this tab found a better one for the "
    "same inputs: press Find the design to search again."
)
_BLOCKS_DIFFER = (
    "The design that came with these inputs is left out: this page poses them differently, as "
    "it sets aside the blocks of earlier runs. The Solve page opens it as it was."
)


def follow_form(form: Form) -> Job | None:
    """Start the search if it was asked for. Returns it while it is for these inputs."""
    desk, posed = the_desk(), form.posed
    wanted, brought = desk.wants_search, desk.brought
    # Before anything replaces them. A watched search may go further than the one that it repeats.
    for name in (SEARCH_JOB, WATCHED_JOB):
        _keep(_answer_of(name))
    if posed and (wanted or brought):
        desk.is_watching, desk.notes = False, () if wanted else desk.notes
        drop_job(WATCHED_JOB)
        drop_job(SEARCH_JOB)
        if brought:
            _take_over(brought, posed)
        if wanted:
            start_job(SEARCH_JOB, posed, form.settings).wait(_FIRST_WAIT_SECONDS)
    # Only now, since a rerun may interrupt any line above.
    desk.wants_search, desk.brought = False, None
    _carry_over_connections(form)
    if desk.is_watching and not _is_for(get_job(WATCHED_JOB), posed):
        stop_watching()
    job = get_job(SEARCH_JOB)
    if _is_for(job, posed):
        return job
    if job:
        job.stop()  # Its Stop button is gone. Its design returns if the inputs do.
    return None


def best_answer(posed: Posed) -> Answer | None:
    """A longer search begins again, so the design before it stands until it is matched."""
    _keep(_answer_of(SEARCH_JOB))
    return the_desk().answers.get(posed.request)


def stop_watching() -> None:
    _keep(_answer_of(WATCHED_JOB))
    the_desk().is_watching = False
    drop_job(WATCHED_JOB)


def _take_over(brought: Answer, posed: Posed) -> None:
    """A design that was opened is the one to show: its runs may already have been done."""
    desk = the_desk()
    if (restated := _restated(brought, posed)) is None:
        desk.notes += (_BLOCKS_DIFFER,)
        return
    known = desk.answers.get(posed.request)
    if known and merit(known.plan.found).score > merit(restated.plan.found).score:
        desk.notes += (_WAS_BETTER,)
    keep_recent(desk.answers, posed.request, restated, _REQUESTS_KEPT)


def _keep(found: Answer | None) -> None:
    if found:
        answers, request = the_desk().answers, found.plan.request
        known = answers.get(request)
        is_alike = known and _shape(known) == _shape(found)
        if not (known and is_alike) or merit(found.plan.found) >= merit(known.plan.found):
            keep_recent(answers, request, found, _REQUESTS_KEPT)


def _shape(answer: Answer) -> tuple[list[str], int]:
    """A run that an earlier release saved may have posed the same request differently."""
    return answer.plan.study.column_names, len(answer.plan.study.model.prior)


def _carry_over_connections(form: Form) -> None:
    """Earlier runs do not outlive the session, so neither does a design that adds to them."""
    name, posed = key("answer"), form.posed
    if (claim := keepsakes.recover(name)) and posed:
        with suppress(TypeError, ValueError, LookupError):
            if plan := plan_from_json(claim, posed, form.settings):
                _keep(Answer(plan, RECOVERED))
    found = best_answer(posed) if posed and not posed.request.prior else None
    plan = found.plan if found and found.plan.found.rows else None
    keepsakes.leave(name, plan and remembered(name, (plan,), lambda: plan_as_json(plan)))


def _is_for(job: Job | None, posed: Posed | None) -> bool:
    if job is None or posed is None or not isinstance(job.subject, Posed):
        return False
    return job.subject.request == posed.request


def _answer_of(name: str) -> Answer | None:
    job = get_job(name)
    snapshot = job.snapshot if job and not job.error else None
    if job is None or snapshot is None or not isinstance(posed := job.subject, Posed):
        return None
    return remembered(
        f"plan.{name}", (snapshot,), lambda: Answer(make_plan(posed, job.settings, snapshot.result))
    )


def _restated(brought: Answer, posed: Posed) -> Answer | None:
    """A design from elsewhere, if the form poses the very problem that it was found for."""
    plan = brought.plan
    # On ranges, it has its own settings, or is from before the boundaries of rules had any.
    if not plan.is_listed or plan.posed.ranges:
        return brought
    if not posed.is_listed or plan.study.problem.fingerprint != posed.study.problem.fingerprint:
        return None
    return replace(brought, plan=replace(plan, posed=posed, study=posed.study))
