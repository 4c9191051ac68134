"""How many bound calls each method needs, filled in once the server has counted them."""

import streamlit as st

from dopt_core.lessons.weights import race
from dopt_core.ui.frame import errors_as_sentences
from dopt_core.ui.handoff import solve_problem
from dopt_core.ui.lessons.polling import rerun_if_polling

_POLL_SECONDS = 1.0


def show_race() -> None:
    problem, (least, most), future = race.problem(), race.printed_range(), race.bound_calls()
    st.markdown(
        f"The paper's largest problems choose {problem.runs} of {problem.row_count} random rows, "
        f"and its tables print {least:,} to {most:,} bound calls. Its matrices are not published, "
        "so this server draws one of the same kind and counts the calls."
    )
    calls = future.result() if future.done() else None
    paper, default = (f"{calls.paper:,}", f"{calls.default[0]:,}") if calls else ("…", "…")
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.metric("The paper's method", paper, width="content")
        st.metric("The default method", default, width="content")
        if st.button("Search these rows", key="lessons.race"):
            solve_problem(problem, f"{problem.row_count} random rows")
    if calls:
        st.caption(
            f"On {len(calls.default)} such problems the default needs {min(calls.default)} to "
            f"{max(calls.default)}. With many runs, fractions gain little over whole ones, so the "
            "bound starts close, and tightening settles most rows without a branch."
        )
    else:
        _wait()


@st.fragment(run_every=_POLL_SECONDS)
def _wait() -> None:
    with errors_as_sentences():
        st.caption("Counting. This happens once, when the server is new.")
        if race.bound_calls().done():
            rerun_if_polling()
