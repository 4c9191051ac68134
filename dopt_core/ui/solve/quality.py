"""How good the design is, in figures and charts."""

import streamlit as st

from dopt_core.diagnostics.quality import assess
from dopt_core.diagnostics.verdict import measures, proven_efficiency
from dopt_core.figures import design
from dopt_core.ui.frame import show_chart
from dopt_core.ui.solve.answer import Answer
from dopt_core.ui.solve.state import remembered
from dopt_core.ui.text import as_text

_MOST_COLUMNS_CHARTED = 40


def show_quality(answer: Answer) -> None:
    model, result = answer.study.model, answer.result
    quality = remembered(
        "quality",
        (model, result.rows),
        lambda: assess(model.coded, model.table.row_count, result.rows),
    )
    found = [proven_efficiency(result), *measures(quality, model.is_coded)]
    for column, measure in zip(st.columns(len(found), gap="small"), found, strict=True):
        with column.container(gap=None):
            st.metric(measure.name, measure.value)
            st.caption(as_text(measure.meaning))

    _heading(
        "Fraction of design space",
        "How precisely the fitted model will predict. Low and flat is best; σ² is the noise.",
    )
    show_chart(design.fraction_of_design_space(quality.variances), key="solve.fraction_chart")
    if len(quality.effects) < 2:
        return
    shown = slice(_MOST_COLUMNS_CHARTED)
    names = [model.column_names[column] for column in quality.effects[shown]]
    _heading(
        "Can the effects be told apart?",
        "Columns that are correlated in the design blur each other's coefficients."
        + (f" These are the first {len(names)}." if len(names) < len(quality.effects) else ""),
    )
    correlations = design.correlation_map(names, quality.correlations[shown, shown])
    show_chart(correlations, key="solve.correlation_chart")
    show_chart(design.inflation_bars(names, quality.inflation[shown]), key="solve.inflation_chart")


def _heading(title: str, explanation: str) -> None:
    st.markdown(f"**{title}**  \n{explanation}")
