"""Example 3.3: exponential against polynomial growth."""

from functools import partial

import streamlit as st

from dopt_core.figures.lessons.curves import (
    ratios_against_replication,
    replicate_counts,
)
from dopt_core.figures.lessons.stage import against_size
from dopt_core.lessons import walk
from dopt_core.lessons.curves import curves_over_extra, ratios_to_optimum
from dopt_core.lessons.moment import Moment
from dopt_core.lessons.optimum import Optimum
from dopt_core.lessons.questions import on_replication
from dopt_core.lessons.scenario import REPLICATED
from dopt_core.ui.frame import page, prose
from dopt_core.ui.handoff import solve_lesson
from dopt_core.ui.lessons.controls import ExampleControls
from dopt_core.ui.lessons.footer import lesson_footer
from dopt_core.ui.lessons.misprints import misprint
from dopt_core.ui.lessons.opening import opening_columns
from dopt_core.ui.lessons.optima import proven_optima
from dopt_core.ui.lessons.quiz import Quiz
from dopt_core.ui.navigation import page_of
from dopt_core.ui.pictures.component import show_chart
from dopt_core.ui.visit.state import PageState


def show_details(optima: dict[int, Optimum], with_relaxation: bool, moment: Moment) -> None:
    optimum = optima.get(moment.extra)
    curves = curves_over_extra(moment, optima, with_relaxation)
    st.header("How far above the optimum?", anchor="ratios")
    ratios, counts = st.columns([3, 2], gap="medium")
    with ratios:
        st.markdown("The spectral bound levels off at a constant factor. Hadamard never does.")
        figure = ratios_against_replication(moment, ratios_to_optimum(curves))
        show_chart(figure, "Each bound over the optimum", "ratios", still=True)
    with counts:
        if optimum:
            st.markdown(f"Where the proven optimum puts its {moment.problem.runs} runs.")
            show_chart(replicate_counts(moment, optimum), "Runs at each row", "counts", still=True)
        else:
            st.markdown("The optimum's runs appear here once it is proven.")


state = PageState(page_of(__file__))
example = ExampleControls(state, REPLICATED, 10, walk.ON_REPLICATION)
quiz = Quiz(state)

with page("Heavy replication", state):
    prose().markdown(
        "Each row has been run once, and we may add $k$ more runs, repeating (**replicating**) "
        "rows as we like. The Hadamard bound gains a factor with every run, so it grows "
        "**exponentially**. The spectral bound has at most one factor for each of the $m$ columns, "
        "so it grows as a **polynomial**, like the optimum itself (Example 3.3)."
    )
    controls, picture = opening_columns()
    with controls:
        stage = example.show(against_size)
        optima = proven_optima(stage.moment)  # Its notice must be in view beside the chart.
    with picture:
        stage.show_chart(optima)
        prose("welch").caption(
            "Welch's older bound repeats the longest row without limit. So does the Hadamard "
            "bound here, and the two coincide."
        )

    stage.follow(partial(show_details, optima, stage.with_relaxation))
    misprint(
        r"It gives the spectral bound $m$ factors, but there are only $\min(k, m)$. With every "
        r"row forced and $\alpha = 0$, each is $1 + k$: "
        r"${\mathcal{S} = \det D(F)\,(1 + k)^{\min(k, m)}}$."
    )
    quiz.show(on_replication(stage.moment.scenario))
    lesson_footer(state, lambda: solve_lesson(stage.moment, "Heavy replication"))
