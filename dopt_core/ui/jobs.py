"""A visitor's background searches, by name. They outlive a change of page, but not the tab."""

import threading
from collections.abc import Callable, Iterable
from functools import cache

import streamlit as st

from dopt_core.planning.posing import Posed
from dopt_core.problem import Problem
from dopt_core.search.settings import Settings
from dopt_core.ui.hosting.batch import Batch
from dopt_core.ui.hosting.caps import Caps
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.hosting.pool import Pool
from dopt_core.ui.hosting.visitor import Task, Visitor
from dopt_core.ui.streamlit_internals import connection_check

_VISITOR_KEY = "jobs.visitor"
_EVERYONE = Visitor(lambda: True)
_host_lock, _sharing_lock = threading.Lock(), threading.Lock()

Searches = Iterable[tuple[Problem | Posed, Settings]]


def start_job(
    name: str,
    problem: Problem | Posed,
    settings: Settings,
    *,
    pace: float | None = None,
    paused: bool = False,
) -> Job:
    """Start a search in place of any earlier one of that name."""
    pool, caps = _host()
    job = Job(problem, settings, caps, pool.wake, pace=pace, paused=paused)
    _submit(name, job)
    return job


def ensure_job(name: str, problem: Problem, settings: Settings) -> Job:
    """The job of that name, started afresh only if the problem or the settings differ."""
    job = get_job(name)
    if job and job.problem.fingerprint == problem.fingerprint and job.settings == settings:
        return job
    return start_job(name, problem, settings)


def start_batch(name: str, searches: Searches) -> Batch:
    """Run searches one after another, in place of any earlier batch of that name."""
    _submit(name, batch := _batch(searches))
    return batch


def shared_batch(name: str, searches: Callable[[], Searches]) -> Batch:
    """One batch for all visitors, which takes turns as one more of them. A failed one is redone."""
    pool = _host()[0]
    with _sharing_lock:
        batch = _EVERYONE.get(name)
        if not isinstance(batch, Batch) or batch.error:
            _EVERYONE.put(name, fresh := _batch(searches()))
            pool.admit(_EVERYONE)
            pool.wake()
            batch = batch if isinstance(batch, Batch) else fresh
    return batch


def get_job(name: str) -> Job | None:
    task = _visitor().get(name)
    return task if isinstance(task, Job) else None


def get_batch(name: str) -> Batch | None:
    task = _visitor().get(name)
    return task if isinstance(task, Batch) else None


def drop_job(name: str) -> None:
    """Stop and forget the job or batch of that name, if there is one."""
    _visitor().drop(name)


def _batch(searches: Searches) -> Batch:
    pool, caps = _host()
    return Batch([Job(problem, settings, caps, pool.wake) for problem, settings in searches])


def _submit(name: str, task: Task) -> None:
    _visitor().put(name, task)
    _host()[0].wake()


def _visitor() -> Visitor:
    if _VISITOR_KEY not in st.session_state:
        visitor = Visitor(connection_check())
        _host()[0].admit(visitor)
        st.session_state[_VISITOR_KEY] = visitor
    return st.session_state[_VISITOR_KEY]


def _host() -> tuple[Pool, Caps]:
    with _host_lock:
        return _start_host()


@cache
def _start_host() -> tuple[Pool, Caps]:
    caps = Caps.from_environment()
    pool = Pool()
    pool.start(caps.workers)
    return pool, caps
