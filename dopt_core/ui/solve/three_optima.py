"""The D, A and I optima of one small problem, side by side."""

import streamlit as st

from dopt_core.figures.optimum_on_a_square import runs_on_a_square
from dopt_core.formatting import format_efficiency
from dopt_core.lessons import three_optima
from dopt_core.problem.criteria import Criterion
from dopt_core.search.result import Status
from dopt_core.search.settings import Settings
from dopt_core.ui.jobs import drop_job, get_batch, start_batch
from dopt_core.ui.live.status import compiling_notice
from dopt_core.ui.pictures.component import show_chart
from dopt_core.ui.text import show_error
from dopt_core.ui.watching import follow

_BATCH = "three optima"


def show_three_optima() -> None:
    st.markdown(
        f"One problem under three criteria: {three_optima.RUNS} runs for a full quadratic in two "
        f"factors, each at {three_optima.LEVELS} levels. A disc shows the runs at its point."
    )
    if get_batch(_BATCH) is None:
        start_batch(_BATCH, [(problem, Settings()) for problem in three_optima.problems().values()])
    follow(lambda: [get_batch(_BATCH)], _draw)


def _draw() -> None:
    if (batch := get_batch(_BATCH)) is None:
        return
    if not batch.finished:
        st.caption(compiling_notice([batch]) or "Proving the three optima.")
        return
    proven = {Criterion(r.criterion): r.rows for r in batch.results if r.status is Status.OPTIMAL}
    if len(proven) < len(Criterion):
        show_error(batch.error or "The three optima were not proven within this server's caps.")
        st.button("Try again", on_click=drop_job, args=(_BATCH,))
        return
    shares = three_optima.efficiencies(proven)
    for column, (name, rows) in zip(st.columns(len(proven)), proven.items(), strict=True):
        others = (
            f"**{format_efficiency(share)}** {judge}-efficient"
            for judge, share in shares[name].items()
            if judge != name
        )
        with column.container(gap=None):
            st.markdown(f"**{name}-optimal**  \n{', '.join(others)}")
            figure = runs_on_a_square(three_optima.points(), rows)
            show_chart(figure, f"{name}-optimal design", f"solve.optimum_{name}", still=True)
            st.caption(f"It buys {three_optima.PURPOSES[name]}.")
    st.caption(
        "Each is proven optimal; its mirror images tie with it. At 80% efficiency, a design needs "
        "a quarter more runs to match that criterion's optimum."
    )
