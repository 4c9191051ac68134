"""The page's search, and the best design known for the inputs as they stand."""

from dataclasses import replace

from dopt_core.planning.plan import Plan, make_plan
from dopt_core.planning.posing import Posed
from dopt_core.search.result import Status
from dopt_core.ui.design.desk import Answer, the_desk
from dopt_core.ui.design.form import Form
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.jobs import drop_job, get_job, start_job
from dopt_core.ui.session import remembered

SEARCH_JOB, WATCHED_JOB = "design", "design proof"
# Most searches end within this, and the page can then be drawn once, not twice.
_FIRST_WAIT_SECONDS = 0.25
_BLOCKS_DIFFER = (
    "The design that came with these inputs is left out: this page poses them differently, as "
    "it sets aside the blocks of earlier runs. The Solve page opens it as it was."
)


def follow_form(form: Form) -> Job | None:
    """Start the search if it was asked for. Returns it while it is for these inputs."""
    desk, posed = the_desk(), form.posed
    wanted, brought = desk.wants_search, desk.brought
    if posed and (wanted or brought):
        desk.answer = best_answer()
        if desk.asked != posed.request or (desk.answer and desk.answer.is_from_file and wanted):
            desk.asked, desk.answer = posed.request, None
        desk.is_watching, desk.notes = False, () if wanted else desk.notes
        drop_job(WATCHED_JOB)
        drop_job(SEARCH_JOB)
        if brought:
            desk.answer = _restated(brought, posed)
            desk.notes += () if desk.answer else (_BLOCKS_DIFFER,)
        if wanted:
            start_job(SEARCH_JOB, posed, form.settings).wait(_FIRST_WAIT_SECONDS)
    # Only now, since a rerun may interrupt any line above.
    desk.wants_search, desk.brought = False, None
    job = get_job(SEARCH_JOB)
    if is_current(form):
        return job
    if desk.is_watching:
        stop_watching()
    if job:
        job.stop()  # Its Stop button is gone. Its design returns if the inputs do.
    return None


def is_current(form: Form) -> bool:
    return form.posed is not None and form.posed.request == the_desk().asked


def best_answer() -> Answer | None:
    """A longer search begins again, so the design before it stands until it is matched."""
    known, found = the_desk().answer, _answer_of(SEARCH_JOB)
    if known and found:
        return known if _merit(known.plan) > _merit(found.plan) else found
    return known or found


def stop_watching() -> None:
    """The search that was watched may have gone further than the one that it repeats."""
    desk, best, watched = the_desk(), best_answer(), _answer_of(WATCHED_JOB)
    if best and watched and _merit(watched.plan) > _merit(best.plan):
        desk.answer = watched
    desk.is_watching = False
    drop_job(WATCHED_JOB)


def _answer_of(name: str) -> Answer | None:
    job = get_job(name)
    snapshot = job.snapshot if job and not job.error else None
    if job is None or snapshot is None or not isinstance(posed := job.subject, Posed):
        return None
    return remembered(
        f"plan.{name}", (snapshot,), lambda: Answer(make_plan(posed, job.settings, snapshot.result))
    )


def _merit(plan: Plan) -> tuple[bool, float, float]:
    found = plan.found
    if found.value is None or not found.rows:
        return False, -float("inf"), 0.0
    information = round(plan.study.information(found.value, plan.study.runs), 9)
    return found.status == Status.OPTIMAL, information, found.efficiency_bound or 0.0


def _restated(brought: Answer, posed: Posed) -> Answer | None:
    """A design from elsewhere, if the form poses the very problem that it was found for."""
    plan = brought.plan
    if not plan.is_listed:
        return brought
    if posed.grid_problem or plan.study.problem.fingerprint != posed.study.problem.fingerprint:
        return None
    return replace(brought, plan=replace(plan, posed=posed, study=posed.study))
