"""Where the candidates come from."""

from typing import Any

import streamlit as st

from dopt_core.ui.candidates.form import Form
from dopt_core.ui.candidates.inputs import FACTORS, PASTE, UPLOAD
from dopt_core.ui.candidates.sources import ask_for_file, ask_for_text, remedies_for
from dopt_core.ui.design import loading
from dopt_core.ui.design.desk import ask_for_search, key, the_desk
from dopt_core.ui.design.examples import example_menu
from dopt_core.ui.design.factors import ask_for_factors, read_factors
from dopt_core.ui.notes import Remedies
from dopt_core.ui.session import kept


def choose_source() -> str:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        source = st.segmented_control(
            "Candidates",
            (FACTORS, UPLOAD, PASTE),
            required=True,
            wrap=False,
            label_visibility="collapsed",
            **kept(key("source"), FACTORS),
        )
        example_menu()
    return source or FACTORS


def ask_for_candidates(form: Form) -> dict[str, Any]:
    """Draw the source's widgets. Returns fields of a Request."""
    if form.source == FACTORS:
        ask_for_factors()
        fields, left_out = read_factors(), the_desk().left_out
        # The table of factors has no type for one that is left out of the model.
        if fields and [factor.name for factor in fields["factors"]] == left_out.get("factors"):
            columns = left_out["columns"]
            fields["columns"] = None if columns is None else tuple(columns)
            fields["ignore"] = tuple(left_out["ignore"])
        return fields
    label = "Table of candidates, one run a row"
    if form.source == UPLOAD:
        form.given = ask_for_file(
            form, loading.open_upload, f"{label}; or factors, a workbook or a saved run"
        )
    else:
        hint = "Cells from a spreadsheet, with their header. Or factors: name, low, high"
        form.given = ask_for_text(
            form, f"{label}, or of factors", loading.take_pasted, placeholder=hint
        )
    return {"table": form.with_roles(form.given.table)} if form.given else {}


def remedies(form: Form) -> Remedies:
    own = {
        "model": lambda name: st.session_state.update({key("model"): name}),
        "total": lambda total: st.session_state.update({key("total"): float(total)}),
        "skip_failed": lambda skips: st.session_state.update({key("skip_failed"): skips}),
    }
    return remedies_for(form, own, ask_for_search)
