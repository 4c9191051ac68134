"""Optima that need the search. They are proven in the background and fill in as they come."""

import random
from dataclasses import dataclass
from functools import lru_cache

import streamlit as st

from dopt_core.lessons.moment import Moment
from dopt_core.lessons.optimum import Optimum, enumerated_optima, proven_optimum
from dopt_core.lessons.scenario import Scenario
from dopt_core.search.result import Status
from dopt_core.search.settings import Settings
from dopt_core.ui import jobs
from dopt_core.ui.hosting.batch import Batch
from dopt_core.ui.live.status import compiling_notice
from dopt_core.ui.text import show_warning
from dopt_core.ui.watching import watch

_NAME = "lessons.optima"
_SECONDS_EACH = 2
_BATCH_SIZE = 64
_POLL_SECONDS = 0.7


@dataclass(frozen=True)
class _Request:
    scenario: Scenario
    extras: list[int]
    batch: Batch


def proven_optima(moment: Moment) -> dict[int, Optimum]:
    """By s − f, those proven so far. Starts on the rest, and says so on the page."""
    request = _collect()
    outcomes = dict(_outcomes(moment.scenario))
    missing = [extra for extra in moment.scenario.extras if extra not in outcomes]
    if request and request.scenario != moment.scenario:
        jobs.drop_job(_NAME)
        del st.session_state[_NAME]
        request = None
    if request and request.batch.error:
        show_warning(request.batch.error)
    elif missing:
        waiting = moment.extra in missing
        if not request or request.batch.finished or (waiting and request.extras[0] != moment.extra):
            _start(moment, missing)
        _watch(moment, waiting)
    elif unproven := sum(outcome is None for outcome in outcomes.values()):
        st.caption(
            f"The optimum is left out at {unproven} of the values of k, where {_SECONDS_EACH} "
            "seconds were not enough to prove it."
        )
    return {extra: outcome for extra, outcome in outcomes.items() if outcome}


@lru_cache(maxsize=64)
def _outcomes(scenario: Scenario) -> dict[int, Optimum | None]:
    """Filled in by every visitor who has this same matrix. None marks a proof that gave out."""
    return dict(enumerated_optima(scenario))


def _start(moment: Moment, missing: list[int]) -> None:
    # Taken at random, so that a class opening the page at once shares out the work.
    others = [extra for extra in missing if extra != moment.extra]
    extras = [moment.extra] if moment.extra in missing else []
    extras += random.sample(others, min(len(others), _BATCH_SIZE))
    settings = Settings(time_limit=_SECONDS_EACH)
    batch = jobs.start_batch(_NAME, [(moment.scenario.problem(k), settings) for k in extras])
    st.session_state[_NAME] = _Request(moment.scenario, extras, batch)


def _collect() -> _Request | None:
    """Record what this visitor's searches have found."""
    request: _Request | None = st.session_state.get(_NAME)
    if request:
        outcomes = _outcomes(request.scenario)
        for extra, result in zip(request.extras, request.batch.results, strict=False):
            if result.status is not Status.STOPPED and not outcomes.get(extra):
                outcomes[extra] = proven_optimum(result)
    return request


def _watch(moment: Moment, waiting: bool) -> None:
    outcomes, total = _outcomes(moment.scenario), len(moment.scenario.extras)

    def draw() -> None:
        notice = compiling_notice(filter(None, [jobs.get_batch(_NAME)]))
        st.caption(f"Proving the optimum at every k: {len(outcomes)} of {total} are done. {notice}")

    def has_news() -> bool:
        request = _collect()
        ended = request is None or request.batch.finished or len(outcomes) == total
        return ended or (waiting and moment.extra in outcomes)

    watch(draw, has_news, seconds=_POLL_SECONDS)
