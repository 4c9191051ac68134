"""From Solve to the Design page, with the table, the inputs and any design found."""

from dataclasses import replace

import streamlit as st

from dopt_core.ui.answer import Answer
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.candidates.inputs import EXAMPLE
from dopt_core.ui.candidates.reading import Upload
from dopt_core.ui.design import loading
from dopt_core.ui.design.desk import the_desk
from dopt_core.ui.design.going_on import offer_more_runs
from dopt_core.ui.navigation import DESIGN
from dopt_core.ui.runs import order_seed
from dopt_core.ui.solve import link
from dopt_core.ui.solve.sources import as_entered
from dopt_core.ui.visit import address

_NAME = "the table from Solve"


def offer_experiment(form: Form) -> bool:
    return offer_more_runs(form, then=lambda: address.go(DESIGN))


def offer_design_page(form: Form, answer: Answer | None) -> None:
    file = form.inputs.candidates
    saved_run = file if isinstance(file, Upload) and file.is_saved_run else None
    if not st.button(
        "Open on the Design page",
        icon=":material/arrow_forward:",
        width="stretch",
        disabled=not (form.request or saved_run),
        help="For power, quality, rules, blocks, other sizes and scoring your own design.",
    ):
        return
    if form.request and form.given:
        # Even if they pose no problem yet: they can be put right on the other page.
        is_suggested = link.RUNS.text is None and form.source != EXAMPLE
        runs = None if is_suggested else link.RUNS.value
        # On factors, Design's I would average over another region.
        grid = {} if form.request.criterion == "I" else as_entered(form)
        request = replace(form.request, runs=runs, shuffle=order_seed("solve"), **grid)
        loading.load(
            request, answer.plan.settings if answer else form.settings, _NAME, form.given.files
        )
        if isinstance(form.inputs.prior, Upload):
            the_desk().prior = form.inputs.prior
        if answer:
            loading.bring(answer.plan, answer.origin)
    elif saved_run:
        loading.open_upload(saved_run)
    address.go(DESIGN)
