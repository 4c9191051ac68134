"""Where the candidates come from: an example, a file, pasted text or a grid."""

from contextlib import suppress
from dataclasses import dataclass

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.planning import saved
from dopt_core.planning.repeat import Files
from dopt_core.space.grid import build_grid
from dopt_core.tables.table import Table
from dopt_core.ui.jobs import get_job
from dopt_core.ui.live.controls import SOLVE_JOB
from dopt_core.ui.notes import Remedies
from dopt_core.ui.session import remembered
from dopt_core.ui.solve import link
from dopt_core.ui.solve.presets import OPENING_EXAMPLE, preset_from_study
from dopt_core.ui.solve.state import (
    EXAMPLE,
    GRID,
    PASTE,
    START_AT_ONCE,
    UPLOAD,
    Inputs,
    chosen_example,
    chosen_preset,
    example_titles,
)
from dopt_core.ui.tables import FILE_KINDS, Reading, Upload, followed_by
from dopt_core.ui.text import as_text


@dataclass(frozen=True, eq=False)
class Candidates:
    table: Table
    files: Files | None = None
    """Set if the command line can read the visitor's own file."""
    opened: saved.Saved | None = None


def choose_source() -> Inputs:
    st.segmented_control(
        "Candidates",
        (EXAMPLE, UPLOAD, PASTE, GRID),
        required=True,
        width="stretch",
        wrap=False,
        help="The runs you could do, one in each row. The design is a choice among them.",
        **link.SOURCE.widget(),
    )
    return link.inputs()


def ask_for_candidates(inputs: Inputs) -> Candidates | None:
    """Draw the source's widgets, and read what they hold."""
    ask = {EXAMPLE: _example, UPLOAD: _upload, PASTE: _paste, GRID: _grid}[inputs.source]
    return ask(inputs)


def uploaded_run() -> Upload | None:
    upload = link.FILE.value
    return upload if upload and saved.is_saved(upload.data, upload.name) else None


def is_opening_example(inputs: Inputs) -> bool:
    return inputs.source == EXAMPLE and chosen_example() == OPENING_EXAMPLE


def _example(inputs: Inputs) -> Candidates:
    if st.session_state.get(link.EXAMPLE.session_key) != chosen_example():
        link.EXAMPLE.set(chosen_example())  # A new session lacks what the last one received.
    st.selectbox(
        "Example",
        example_titles(),
        on_change=lambda: inputs.load(chosen_preset()),
        label_visibility="collapsed",
        **link.EXAMPLE.widget(),
    )
    preset = chosen_preset()
    return remembered("table", (preset,), lambda: Candidates(preset.table))


def _upload(inputs: Inputs) -> Candidates | None:
    uploader = f"solve.uploader{inputs.uploader_edition}"
    shown = st.file_uploader(
        "Table of candidates",
        key=uploader,
        on_change=_keep_upload,
        args=(inputs, uploader),
        label_visibility="collapsed",
    )
    upload = link.FILE.value
    if upload is None:
        st.caption(FILE_KINDS)
        return None
    if shown is None:  # The uploader forgets its file when the page is left.
        st.caption(f"Using {as_text(upload.name)}")
    if saved.is_saved(upload.data, upload.name):
        return _opened(upload)
    return _read(upload, inputs)


def _read(given: Upload | str, inputs: Inputs) -> Candidates:
    found = Reading(inputs.key).read(given)
    return remembered("table", found, lambda: Candidates(*found))


def remedies(inputs: Inputs) -> Remedies:
    """A visitor who has had an answer gets the new one at once."""

    def solve_again() -> None:
        inputs.clear_ticks()
        st.session_state[START_AT_ONCE] = get_job(SOLVE_JOB) is not None

    own = Reading(inputs.key).remedies(inputs.roles) | {"model": link.MODEL.set}
    if inputs.source not in (UPLOAD, PASTE) or (inputs.source == UPLOAD and uploaded_run()):
        own = {option: own[option] for option in ("ignore", "categorical", "model")}
    return followed_by(own, solve_again)


def _keep_upload(inputs: Inputs, uploader: str) -> None:
    upload = st.session_state[link.FILE.session_key] = Upload.of(uploader)
    Reading(inputs.key).reset()
    link.HEADER.reset()
    if upload and saved.is_saved(upload.data, upload.name):
        with suppress(InputError):  # It is raised again when the page is drawn.
            if opened := _opened(upload).opened:
                inputs.load(preset_from_study(opened.study))
                link.load_settings(opened.settings)


def _opened(upload: Upload) -> Candidates:
    def read() -> Candidates:
        opened = saved.load(upload.data)
        if not opened.is_plain:
            raise InputError(
                "This saved run has blocks, quotas, a rule or a region that this page has no "
                "inputs for. Open it on the Design page."
            )
        return Candidates(opened.study.model.table, opened=opened)

    return remembered("table", (upload,), read)


def _paste(inputs: Inputs) -> Candidates | None:
    text = st.text_area(
        "Pasted table",
        placeholder="Cells from a spreadsheet, or\n[1 -1; 0 1; 1 1; 1 0]",
        label_visibility="collapsed",
        on_change=Reading(inputs.key).reset,
        **link.PASTED.widget(),
    )
    return _read(text, inputs) if text.strip() else None


def _grid(inputs: Inputs) -> Candidates:
    text = st.text_area("Factors and their levels, one a line", **link.FACTORS.widget())
    return remembered("table", (GRID, text), lambda: Candidates(build_grid(text)))
