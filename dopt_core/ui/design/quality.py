"""How good the design is, in figures and charts."""

import streamlit as st

from dopt_core.diagnostics.verdict import NOT_FOR_MIXTURES, bound_text, value_text
from dopt_core.figures import design
from dopt_core.planning.plan import Plan
from dopt_core.ui.design.appraisal import appraise
from dopt_core.ui.pictures.component import show_chart
from dopt_core.ui.text import as_text

_MOST_COLUMNS_CHARTED = 40


def show_quality(plan: Plan) -> None:
    quality, found = appraise(plan).quality, appraise(plan).measures
    values = filter(None, [value_text(plan.found), bound_text(plan.found)])
    st.markdown(as_text(". ".join(values) + f". {plan.study.criterion_meaning}"))
    for column, measure in zip(st.columns(len(found), gap="small"), found, strict=True):
        with column.container(gap=None):
            st.metric(measure.name, measure.value)
            st.caption(as_text(measure.meaning))
    if is_mixture := appraise(plan).is_mixture:
        st.caption(NOT_FOR_MIXTURES)

    _heading(
        "Fraction of design space",
        "How precisely the fitted model will predict. Low and flat is best; σ² is the noise."
        + ("" if plan.is_listed else " The candidates are a sample of the grid."),
    )
    show_chart(
        design.fraction_of_design_space(quality.variances),
        "Fraction of design space",
        "design.fraction_chart",
    )
    if len(quality.effects) < 2 or is_mixture:
        return
    shown = slice(_MOST_COLUMNS_CHARTED)
    names = [plan.study.column_names[column] for column in quality.effects[shown]]
    _heading(
        "Can the effects be told apart?",
        "Columns that are correlated in the design blur each other's coefficients."
        + (f" These are the first {len(names)}." if len(names) < len(quality.effects) else ""),
    )
    correlations = design.correlation_map(names, quality.correlations[shown, shown])
    show_chart(correlations, "Correlations of the model columns", "design.correlation_chart")
    show_chart(
        design.inflation_bars(names, quality.inflation[shown]),
        "Variance inflation",
        "design.inflation_chart",
    )


def _heading(title: str, explanation: str) -> None:
    st.markdown(f"**{title}**  \n{explanation}")
