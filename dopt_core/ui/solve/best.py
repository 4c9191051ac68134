"""The best design known for the problem on the page, whichever search found it."""

from contextlib import suppress
from dataclasses import dataclass

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.planning.plan import make_plan
from dopt_core.planning.saved.results import unproven_result
from dopt_core.planning.study import Study
from dopt_core.request.rows import format_rows, parse_rows
from dopt_core.search.result import Result, merit
from dopt_core.search.settings import Settings
from dopt_core.ui.answer import LINKED, SAVED, Answer
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.session import keep_recent, remembered
from dopt_core.ui.solve import link

_BEST = "solve.best"
_PROBLEMS_KEPT = 16


@dataclass(frozen=True)
class _Found:
    settings: Settings
    result: Result
    origin: str | None = None


def keep_design(job: Job | None) -> None:
    """Of a search that has ended, or that another has replaced."""
    if job and job.snapshot:
        _offer(job.problem.fingerprint, _Found(job.settings, job.snapshot.result))


def find_answer(form: Form, job: Job | None) -> Answer | None:
    """The design for the problem that the inputs describe now, and for no other."""
    if (posed := form.posed) is None:
        return None
    study = posed.study
    fingerprint = study.problem.fingerprint
    opened = form.given.opened if form.given else None
    if opened and opened.result and opened.study.problem.fingerprint == fingerprint:
        _offer(fingerprint, _Found(opened.settings, opened.result, SAVED))
    _take_from_address(study, form.settings)
    if job and job.finished and not job.error:
        keep_design(job)
    found = _best().get(fingerprint)
    link.DESIGN.set(_in_address(fingerprint, found))
    if found is None:
        return None
    shown = job.snapshot if job and job.problem.fingerprint == fingerprint else None
    is_earlier = shown is None or shown.result is not found.result
    plan = remembered(
        "solve.plan", (posed, found), lambda: make_plan(posed, found.settings, found.result)
    )
    return Answer(plan, found.origin, is_earlier)


def _offer(fingerprint: str, found: _Found) -> None:
    known = _best().get(fingerprint)
    if found.result.rows and (known is None or merit(found.result) >= merit(known.result)):
        keep_recent(_best(), fingerprint, found, _PROBLEMS_KEPT)


def _in_address(fingerprint: str, found: _Found | None) -> str:
    if found is None:
        return ""
    return f"{fingerprint[: link.FINGERPRINT_DIGITS]}.{format_rows(found.result.rows)}"


def _take_from_address(study: Study, settings: Settings) -> None:
    """Only its rows are believed, and only for the problem that they were found for."""
    text, fingerprint = link.DESIGN.value, study.problem.fingerprint
    problem, _, rows = text.partition(".")
    is_new = text != _in_address(fingerprint, _best().get(fingerprint))
    with suppress(InputError):
        if problem == fingerprint[: link.FINGERPRINT_DIGITS] and is_new:
            design = parse_rows(rows, study.problem.row_count)
            if study.problem.admits(design) and (result := unproven_result(study, design)):
                _offer(fingerprint, _Found(settings, result, LINKED))


def _best() -> dict[str, _Found]:
    return st.session_state.setdefault(_BEST, {})
