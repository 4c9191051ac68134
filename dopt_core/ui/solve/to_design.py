"""From Solve to the Design page, with the table, the inputs and any design found."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.planning.plan import Plan
from dopt_core.planning.posing import pose
from dopt_core.planning.request import Request
from dopt_core.ui.choices import FORMULA
from dopt_core.ui.design import loading
from dopt_core.ui.navigation import DESIGN
from dopt_core.ui.solve.answer import Answer
from dopt_core.ui.solve.form import Form
from dopt_core.ui.solve.sources import UPLOAD, uploaded_run

_NAME = "the table from Solve"


def offer_design_page(form: Form, answer: Answer | None) -> None:
    saved_run = uploaded_run() if form.inputs.source == UPLOAD else None
    if not st.button(
        "Open on the Design page",
        icon=":material/arrow_forward:",
        width="stretch",
        disabled=not (form.candidates or saved_run),
        help="For power, quality, rules, blocks, other sizes, scoring your own design, and "
        "saving or repeating this run.",
    ):
        return
    if form.candidates:
        _hand_over(form, answer)
    elif saved_run:
        loading.open_upload(saved_run)
    st.switch_page(DESIGN.script)


def _hand_over(form: Form, answer: Answer | None) -> None:
    assert form.candidates is not None
    request = _as_entered(form)
    files = form.candidates.files
    if files and form.inputs.prior_name:
        files = replace(files, prior=form.inputs.prior_name)
    loading.load(request, answer.settings if answer else form.settings, _NAME, files)
    if answer:
        with suppress(InputError):  # The Design page says why it cannot be posed there.
            posed = pose(replace(request, as_solve=True))
            plan = Plan(posed, answer.settings, posed.study, answer.result)
            loading.bring(plan, is_from_file=answer.is_from_file)


def _as_entered(form: Form) -> Request:
    """Even if they pose no problem yet: they can be put right on the other page."""
    assert form.candidates is not None
    inputs, table, state = form.inputs, form.candidates.table, st.session_state

    def entered(name: str) -> Any:
        return state.get(inputs.key(name))

    return Request(
        table=table.without(inputs.excluded).with_roles(inputs.roles),
        model=entered("formula") if entered("model") == FORMULA else entered("model"),
        criterion=entered("criterion"),
        runs=entered("runs"),
        forced=entered("forced"),
        max_replicates=entered("max_replicates"),
        prior=inputs.prior,
        shuffle=state.get("solve.order_seed") if state.get("solve.shuffled") else None,
    )
