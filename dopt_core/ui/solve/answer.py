"""The Design tab: the shared panel, under a verdict that names the rows and their value."""

import streamlit as st

from dopt_core.diagnostics.verdict import value_text, verdict
from dopt_core.formatting import format_det
from dopt_core.request.rows import format_rows
from dopt_core.ui.answer import Answer, show_design, show_verdict
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.candidates.inputs import EXAMPLE
from dopt_core.ui.solve.sources import remedies
from dopt_core.ui.solve.state import chosen_preset
from dopt_core.ui.text import as_text

_LONGEST_LIST = 200


def show_answer(form: Form, answer: Answer) -> None:
    study, result = answer.plan.study, answer.plan.found
    facts = _runs_in_words(form, result.rows)
    if result.criterion == "D":
        facts += f"det XᵀX = {format_det(result.log_det)} (log det {result.log_det:.6f})."
    else:
        facts += f"{value_text(result)}. {as_text(study.criterion_meaning)}"
    show_verdict(answer, verdict(result, len(study.forced)), "Solve", facts)
    show_design("solve", answer.plan, remedies(form), is_random=False, with_picture=True)
    st.caption(as_text(study.model.description))


def _runs_in_words(form: Form, rows: list[int]) -> str:
    """A graph's rows go by their edges' names, since 1-3 would read as an edge."""
    noun, text = "Rows", format_rows(rows, ", ")
    if form.source == EXAMPLE and (preset := chosen_preset()).drawing:
        noun, text = "Edges", as_text(", ".join(map(preset.table.columns[0].text, rows)))
    return f"{noun} {text}. " if len(text) < _LONGEST_LIST else ""
