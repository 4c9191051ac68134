"""From the Design page to Solve, for a problem that Solve has inputs for."""

from dataclasses import replace

import streamlit as st

from dopt_core.space.grid import GRID_MODEL
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.handoff import solve_preset
from dopt_core.ui.solve.presets import Preset, preset_from_study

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
        solve_preset(replace(_preset(form, is_plain), title=_TITLE), start=is_plain)


def _preset(form: Form, is_plain: bool) -> Preset:
    if form.posed and is_plain:
        # The model's own table has no factors but those of its formula.
        return replace(
            preset_from_study(form.posed.study), table=form.posed.outline.candidates.table
        )
    if form.outline:
        return Preset(form.outline.candidates.before_rules, None, form.outline.model.name)
    assert form.given is not None
    return Preset(form.given.table, None, GRID_MODEL)
