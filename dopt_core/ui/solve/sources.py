"""Where the candidates come from: an example, a file, pasted text or a grid."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.notices import Kind, has_kind
from dopt_core.planning.candidates import ONLY_THE_LEVELS, written_out
from dopt_core.request.request import Request
from dopt_core.space.grid import parse_factors
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.candidates.inputs import EXAMPLE, GRID, PASTE, UPLOAD, Given
from dopt_core.ui.candidates.reading import Upload
from dopt_core.ui.candidates.sources import (
    ask_for_file,
    ask_for_text,
    open_saved_run,
    remedies_for,
    take_file,
)
from dopt_core.ui.jobs import get_job
from dopt_core.ui.live.controls import SOLVE_JOB
from dopt_core.ui.notes import Remedies
from dopt_core.ui.solve import link
from dopt_core.ui.solve.packed import LARGEST_COUNT
from dopt_core.ui.solve.presets import OPENING_EXAMPLE, RANDOM_EXAMPLE
from dopt_core.ui.solve.state import (
    START_AT_ONCE,
    chosen_example,
    chosen_preset,
    example_titles,
)


def choose_source() -> Form:
    st.segmented_control(
        "Candidates",
        (EXAMPLE, UPLOAD, PASTE, GRID),
        required=True,
        width="stretch",
        wrap=False,
        help="The runs you could do, one in each row. The design is a choice among them.",
        **link.SOURCE.widget(),
    )
    return Form(link.SOURCE.value, link.inputs())


def ask_for_candidates(form: Form) -> Given | None:
    """Draw the source's widgets, and read what they hold."""
    return {EXAMPLE: _example, UPLOAD: _upload, PASTE: _paste, GRID: _grid}[form.source](form)


def is_opening_example(form: Form) -> bool:
    return form.source == EXAMPLE and chosen_example() == OPENING_EXAMPLE


def as_entered(form: Form) -> dict[str, Any]:
    """Fields of the request that make its table a grid again, unless more was done to it."""
    if (
        not (form.is_grid and form.given)
        or form.inputs.roles
        or has_kind(set(form.given.table.notes) - {ONLY_THE_LEVELS}, Kind.DOUBT)
    ):
        return {}
    exclude = st.session_state[form.inputs.key("exclude")].strip()
    return {"table": None, "factors": parse_factors(link.FACTORS.value), "exclude": exclude}


def remedies(form: Form) -> Remedies:
    """A visitor who has had an answer gets the new one at once."""

    def solve_again() -> None:
        st.session_state[START_AT_ONCE] = get_job(SOLVE_JOB) is not None

    return remedies_for(form, {"model": link.MODEL.set}, solve_again)


def _example(form: Form) -> Given:
    if st.session_state.get(link.EXAMPLE.session_key) != chosen_example():
        link.EXAMPLE.set(chosen_example())  # A new session lacks what the last one received.
    title = st.selectbox(
        "Example",
        example_titles(),
        on_change=link.load_example,
        label_visibility="collapsed",
        **link.EXAMPLE.widget(),
    )
    if title == RANDOM_EXAMPLE:
        same_rows = form.inputs.take_as_given  # The forced rows keep their numbers.
        st.number_input(
            "Seed of the matrix", 0, LARGEST_COUNT, on_change=same_rows, **link.SEED.widget()
        )
    return Given(title, chosen_preset().table)


def _upload(form: Form) -> Given | None:
    given = ask_for_file(form, _take_upload, "Table of candidates", label_visibility="collapsed")
    if given and given.opened and not given.opened.posed.is_plain:
        raise InputError(
            "This saved run has blocks, quotas, a rule or a region that this page has no "
            "inputs for. Open it on the Design page."
        )
    return given


def _take_upload(upload: Upload | None) -> None:
    take_file(link.inputs(), upload)
    with suppress(InputError):  # It is raised again when the page is drawn.
        if upload and upload.is_saved_run and (opened := open_saved_run(upload)).posed.is_plain:
            loaded, inputs = link.inputs().prior, link.inputs()
            link.load(opened.posed.as_list, opened.settings, upload.name)
            if loaded:
                inputs.add_earlier_runs(loaded)


def _paste(form: Form) -> Given | None:
    hint = "Cells from a spreadsheet, or\n[1 -1; 0 1; 1 1; 1 0]"
    return ask_for_text(form, "Pasted table", placeholder=hint, label_visibility="collapsed")


def _grid(form: Form) -> Given:
    text = st.text_area("Factors and their levels, one a line", **link.FACTORS.widget())
    request = Request(factors=parse_factors(text))
    if re.search(r"\.\.|…", text):  # The levels of a range suit the model and the criterion.
        request = replace(request, model=link.MODEL.value, criterion=link.CRITERION.value)
    return Given(GRID, form.remembered("grid", (request,), lambda: written_out(request)))
