"""From Solve to the Design page, with the table, the inputs and any design found."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.planning.plan import Plan
from dopt_core.planning.posing import pose
from dopt_core.request.request import Request
from dopt_core.ui.design import loading
from dopt_core.ui.navigation import DESIGN
from dopt_core.ui.runs import order_seed
from dopt_core.ui.solve import link
from dopt_core.ui.solve.best import Answer
from dopt_core.ui.solve.form import Form
from dopt_core.ui.solve.sources import uploaded_run
from dopt_core.ui.solve.state import UPLOAD
from dopt_core.ui.visit import address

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
    address.go(DESIGN)


def _hand_over(form: Form, answer: Answer | None) -> None:
    assert form.candidates is not None
    request = _as_entered(form)
    files = form.candidates.files
    if files and (earlier := form.inputs.earlier) and earlier.table and earlier.name:
        files = replace(files, prior=earlier.name)
    loading.load(request, answer.settings if answer else form.settings, _NAME, files)
    if answer:
        with suppress(InputError):  # The Design page says why it cannot be posed there.
            posed = pose(replace(request, as_solve=True))
            plan = Plan(posed, answer.settings, posed.study, answer.result)
            loading.bring(plan, answer.origin)


def _as_entered(form: Form) -> Request:
    """Even if they pose no problem yet: they can be put right on the other page."""
    assert form.candidates is not None
    return Request(
        table=(form.allowed or form.candidates.table).with_roles(form.inputs.roles),
        model=link.MODEL.value,
        criterion=link.CRITERION.value,
        runs=link.RUNS.value,
        forced=link.FORCED.value,
        max_replicates=link.CAP.value,
        prior=form.inputs.prior,
        shuffle=order_seed("solve"),
    )
