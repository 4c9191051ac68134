"""Example 3.5: the bounds as α goes to 0."""

import streamlit as st

from dopt_core.figures.lessons.singular import (
    error_against_alpha,
    factors_against_alpha,
)
from dopt_core.figures.lessons.stage import against_alpha
from dopt_core.lessons import singular, walk
from dopt_core.lessons.moment import Moment
from dopt_core.lessons.optimum import enumerated_optimum
from dopt_core.lessons.questions import on_singularity
from dopt_core.lessons.scenario import SINGULAR, THREE_COLUMNS
from dopt_core.ui.frame import page, prose
from dopt_core.ui.handoff import solve_lesson
from dopt_core.ui.lessons.controls import ExampleControls
from dopt_core.ui.lessons.footer import lesson_footer
from dopt_core.ui.lessons.misprints import misprint
from dopt_core.ui.lessons.opening import opening_columns
from dopt_core.ui.lessons.quiz import Quiz
from dopt_core.ui.navigation import page_of
from dopt_core.ui.pictures.component import show_chart
from dopt_core.ui.visit.state import PageState


def show_details(moment: Moment) -> None:
    optimum = enumerated_optimum(moment.scenario, moment.extra)
    st.header("Why not a large α?", anchor="error")
    words, chart = st.columns([9, 11], gap="medium")
    error = singular.perturbation(moment, optimum)
    with words:
        st.markdown(singular.explain_perturbation(moment, error))
        misprint(
            r"Lemma 3.4 has $D(N)^{-1}$ and $\sigma^2$ where $D(S)^{-1}$ belongs. For "
            rf"$\sigma = 1$ it would give ${error.printed_slope:.5g}\,\alpha$. Also, the rows "
            r"$N'$ that stand for the perturbation are $\sqrt{\alpha/n}\,x_i$, not $(\alpha/n)x_i$."
        )
    with chart:
        show_chart(
            error_against_alpha(moment.alpha, error), "Error against alpha", "error", still=True
        )

    st.header("Why the spectral bound settles", anchor="why")
    words, chart = st.columns([9, 11], gap="medium")
    with words:
        st.markdown(singular.explain_convergence(moment))
        misprint(r"Lemma 3.6 writes $\det D_\alpha(N)$ for $\det D_\alpha(F)$.")
    with chart:
        factors = factors_against_alpha(moment.alpha, singular.factor_curves(moment))
        show_chart(factors, "Factors of the bounds against alpha", "factors", still=True)

    with prose("limit"):
        st.header("The exact limit", anchor="limit")
        st.markdown(singular.explain_limit(moment))
        st.caption(
            "This is derived here, not taken from the paper. It follows your edits to X and F."
        )


state = PageState(page_of(__file__))
example = ExampleControls(state, SINGULAR, singular.PAPER_EXTRA, walk.ON_SINGULARITY)
quiz = Quiz(state)

with page("The singular case", state):
    prose().markdown(
        "One forced row cannot measure two unknowns. Its matrix $D(F)$ is **singular**, with "
        r"determinant 0, and neither bound exists. The cure is to add a small share $\alpha$ of "
        r"every row's information. Now shrink $\alpha$: the spectral bound settles, while the "
        "Hadamard bound runs off to infinity (Example 3.5)."
    )
    controls, picture = opening_columns()
    with controls:
        stage = example.show(against_alpha)
    with picture:
        stage.show_chart()
        prose("forms").caption(singular.explain_closed_forms(stage.moment.scenario))

    stage.follow(show_details)
    st.button("Try a matrix with three columns", on_click=example.load, args=(THREE_COLUMNS, 2))

    quiz.show(on_singularity(stage.moment.scenario))
    lesson_footer(state, lambda: solve_lesson(stage.moment, "The singular case"))
