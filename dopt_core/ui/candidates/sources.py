"""Asking for a file or pasted text, for earlier runs, and for rows to force or exclude."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dopt_core.models.model import EARLIER_RUNS
from dopt_core.planning import saved
from dopt_core.refusals import about
from dopt_core.tables.reading.files import read_bytes
from dopt_core.tables.table import Table
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.candidates.inputs import PASTE, Given, Inputs
from dopt_core.ui.candidates.reading import Reading, Upload
from dopt_core.ui.notes import Remedies
from dopt_core.ui.session import kept, remembered, steered
from dopt_core.ui.text import as_text

_FILE_KINDS = "CSV, text, xlsx, xls, ods, Parquet, .npy, .npz, .mat, .mtx, or a saved .json"


def ask_for_file(
    form: Form, take: Callable[[Upload | None], None], label: str, **look: Any
) -> Given | None:
    """`take` gets each new upload."""
    uploader = form.inputs.key(f"uploader.{form.inputs.uploaders}")
    shown = st.file_uploader(
        label, key=uploader, on_change=lambda: take(Upload.of(uploader)), **look
    )
    if (file := form.inputs.candidates) is None:
        st.caption(_FILE_KINDS)
        return None
    if shown is None:  # The uploader forgets its file when the page is left.
        st.caption(f"Using {as_text(file.name)}")
    if isinstance(file, Given):
        return file
    if file.is_saved_run:
        opened = open_saved_run(file)
        return Given(file.name, opened.posed.listed_table, opened=opened)
    return Given(file.name, *Reading(form.inputs.key).read(file))


def open_saved_run(file: Upload) -> saved.Saved:
    return remembered("saved run", (file,), partial(saved.load, file.data))


def take_file(inputs: Inputs, file: Upload | None) -> None:
    """How the last table was read says nothing of this one."""
    inputs.candidates, st.session_state[inputs.key("header")] = file, None
    Reading(inputs.key).reset()


def ask_for_text(
    form: Form, label: str, then: Callable[[], None] = lambda: None, **look: Any
) -> Given | None:
    """`then` follows each change of the text."""
    reading = Reading(form.inputs.key)

    def take() -> None:
        reading.reset()
        then()

    text = st.text_area(label, on_change=take, **look, **kept(reading.key("pasted"), ""))
    return Given(PASTE, *reading.read(text)) if text.strip() else None


def ask_for_earlier_runs(inputs: Inputs) -> None:
    uploader = inputs.key(f"prior.{inputs.uploaders}")

    def take() -> None:
        if file := Upload.of(uploader):
            inputs.add_earlier_runs(file)
        else:
            inputs.prior = None

    shown = st.file_uploader(
        EARLIER_RUNS,
        key=uploader,
        on_change=take,
        help="Runs already done, which the design adds to. Columns are matched by name, so a "
        "run sheet from here will do. A second file adds to the first.",
    )
    if shown is None and inputs.prior:
        st.caption(f"Using the earlier runs of {as_text(inputs.prior.name)}")
        st.button("Remove the earlier runs", on_click=setattr, args=(inputs, "prior", None))


def earlier_runs(form: Form) -> Table | None:
    if not isinstance(prior := form.inputs.prior, Upload):
        return prior.table if prior else None
    with about(EARLIER_RUNS):
        return form.remembered("prior", (prior,), partial(read_bytes, prior.data, prior.name))


def ask_for_forced_rows(inputs: Inputs) -> None:
    _ask_for_rows(
        inputs, "Forced rows", "forced", "Rows that must be in the design, the paper's F."
    )


def ask_for_excluded_rows(inputs: Inputs) -> None:
    meaning = "Rows of the full grid that are not allowed, as numbered under “Grid row”."
    _ask_for_rows(inputs, "Excluded rows", "exclude", meaning)


def remedies_for(form: Form, own: Remedies, then: Callable[[], None]) -> Remedies:
    """The page's own, and those that change how the table is read. `then` follows each."""
    of_table = Reading(form.inputs.key).remedies(form.inputs.roles)
    options = of_table if form.can_be_reread else ("ignore", "categorical") if form.given else ()
    setters = {**own, **{option: of_table[option] for option in options}}

    def apply(option: str, value: object) -> None:
        setters[option](value)
        form.inputs.clear_ticks()
        then()

    return {option: partial(apply, option) for option in setters}


def _ask_for_rows(inputs: Inputs, label: str, name: str, meaning: str) -> None:
    """The text and the table's tick boxes are two views of one choice."""
    st.text_input(
        label,
        placeholder="1-10, 14",
        help=f"{meaning} The table of candidates has tick boxes for them too.",
        **steered(inputs.key(name), "", inputs.clear_ticks),
    )
