"""From the Design page to Solve, for a problem that Solve has inputs for."""

from dataclasses import replace

import streamlit as st

from dopt_core.request.request import Request, for_solve
from dopt_core.space.grid import GRID_MODEL
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.design.searching import best_answer
from dopt_core.ui.handoff import solve_preset
from dopt_core.ui.runs import order_seed
from dopt_core.ui.solve.presets import Preset

_TITLE = "From the Design page"


def offer_solve_page(form: Form) -> None:
    is_plain = form.posed is not None and form.posed.is_plain
    if (is_plain or form.given) and st.button(
        "Open on the Solve page" if is_plain else "Open only the table on the Solve page",
        icon=":material/arrow_forward:",
        type="tertiary",
        help="Solve steps through the search and races its methods. It has no rules, blocks, "
        "quotas or mixtures.",
    ):
        solve_preset(Preset(_request(form, is_plain), _TITLE), start=is_plain)


def _request(form: Form, is_plain: bool) -> Request:
    if form.posed and is_plain:
        answer = best_answer(form.posed)
        posed = answer.plan.posed if answer else form.posed  # with any settings that were added
        request = posed.as_list
        assert request.table is not None
        # The model's own table has no factors but those of its formula.
        pairs = zip(request.table.columns, posed.outline.candidates.table.columns, strict=True)
        columns = tuple(replace(own, role=given.role, note=given.note) for own, given in pairs)
        table = replace(request.table, columns=columns)
        return replace(request, table=table, shuffle=order_seed("design"))
    if form.outline:
        return for_solve(form.outline.candidates.before_rules, model=form.outline.model.name)
    assert form.given is not None
    return for_solve(form.given.table, model=GRID_MODEL)
