"""How many bound calls each method needs, filled in once the server has counted them."""

from functools import partial

import streamlit as st

from dopt_core.lessons.weights import race
from dopt_core.search.result import Result, Status
from dopt_core.ui.handoff import solve_problem
from dopt_core.ui.hosting.batch import Batch
from dopt_core.ui.jobs import shared_batch
from dopt_core.ui.live.status import compiling_notice
from dopt_core.ui.text import show_error
from dopt_core.ui.watching import watch

_POLL_SECONDS = 1.0
_UNKNOWN = "Not yet"


def show_race() -> None:
    problem, (least, most) = race.problem(), race.printed_range()
    batch = shared_batch("race", race.searches)
    st.markdown(
        f"The paper's largest problems choose {problem.runs} of {problem.row_count} random rows, "
        f"and its tables print {least:,} to {most:,} bound calls. Its matrices are not published, "
        "so this server draws one of the same kind and counts the calls."
    )
    is_over = batch.finished
    results, searches = batch.results, len(race.searches())
    is_whole = is_over and not batch.error
    paper, default = (
        _calls(results[-1]) if is_whole else _UNKNOWN,
        _calls(results[0]) if results else _UNKNOWN,
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.metric("The paper's method", paper, width="content")
        st.metric("The default method", default, width="content")
        if st.button("Search these rows", key="lessons.race"):
            solve_problem(problem, f"{problem.row_count} random rows")
    if is_whole:
        calls = [result.bound_calls for result in results[:-1]]
        st.caption(
            f"On {len(calls)} such problems the default needs {min(calls)} to {max(calls)}. With "
            "many runs, fractions gain little over whole ones, so the bound starts close, and "
            "tightening settles most rows without a branch."
        )
    elif is_over:
        show_error(batch.error)
    else:
        watch(
            partial(_say_counting, batch, searches),
            lambda: batch.finished or bool(batch.results) != bool(results),
            seconds=_POLL_SECONDS,
        )


def _calls(result: Result) -> str:
    """The server's caps may have ended it early."""
    return f"{'' if result.status is Status.OPTIMAL else 'over '}{result.bound_calls:,}"


def _say_counting(batch: Batch, searches: int) -> None:
    done = f"{len(batch.results)} of {searches} searches are done"
    st.caption(f"Counting. This is done once for all visitors: {done}. {compiling_notice([batch])}")
