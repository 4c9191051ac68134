"""Where the candidates come from: an example, a file, pasted text or a grid."""

from contextlib import suppress
from dataclasses import dataclass

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.planning import saved
from dopt_core.planning.grid import build_grid
from dopt_core.planning.repeat import Files
from dopt_core.search.settings import Settings
from dopt_core.tables.reading.files import read_text
from dopt_core.tables.table import Table
from dopt_core.ui.session import kept, remembered
from dopt_core.ui.solve.presets import EXAMPLES, OPENING_EXAMPLE, Preset, preset_from_study
from dopt_core.ui.solve.state import Inputs, inputs_of, load_settings
from dopt_core.ui.tables import FILE_KINDS, Upload, ask_for_sheet, header_choice, read_upload
from dopt_core.ui.text import as_text

EXAMPLE, UPLOAD, PASTE, GRID = "Example", "Upload", "Paste", "Grid"
START_AT_ONCE = "solve.start_at_once"
_SOURCE = "solve.source"
_EXAMPLE = "solve.example"
_RECEIVED = "solve.received"
_FILE = "solve.file"
_SHEET = "solve.sheet"
_FIRST_GRID = "temperature: 150 to 200 by 25\nminutes: 10, 20, 30\ncatalyst: A, B"


@dataclass(frozen=True, eq=False)
class Candidates:
    table: Table
    files: Files | None = None
    """Set if the command line can read the visitor's own file."""
    opened: saved.Saved | None = None


def choose_source() -> Inputs:
    source = st.segmented_control(
        "Candidates",
        (EXAMPLE, UPLOAD, PASTE, GRID),
        required=True,
        width="stretch",
        wrap=False,
        help="The runs you could do, one in each row. The design is a choice among them.",
        **kept(_SOURCE, EXAMPLE),
    )
    return inputs_of(source or EXAMPLE)


def ask_for_candidates(inputs: Inputs) -> Candidates | None:
    """Draw the source's widgets, and read what they hold."""
    ask = {EXAMPLE: _example, UPLOAD: _upload, PASTE: _paste, GRID: _grid}[inputs.source]
    return ask(inputs)


def receive(title: str, preset: Preset, settings: Settings, *, start: bool = True) -> None:
    """Add another page's problem to the examples, and select it."""
    st.session_state.update(
        {
            _RECEIVED: {title: lambda: preset},
            _SOURCE: EXAMPLE,
            _EXAMPLE: title,
            START_AT_ONCE: start,
        }
    )
    inputs_of(EXAMPLE).load(preset)
    load_settings(inputs_of(EXAMPLE), settings)


def open_example(title: str) -> None:
    st.session_state.update({_SOURCE: EXAMPLE, _EXAMPLE: title})
    inputs_of(EXAMPLE).load(EXAMPLES[title]())


def uploaded_run() -> Upload | None:
    upload: Upload | None = st.session_state.get(_FILE)
    return upload if upload and saved.is_saved(upload.data, upload.name) else None


def chosen_example() -> str | None:
    return st.session_state.get(_EXAMPLE)


def is_opening_example(inputs: Inputs) -> bool:
    return inputs.source == EXAMPLE and chosen_example() == OPENING_EXAMPLE


def _example(inputs: Inputs) -> Candidates:
    choices = EXAMPLES | st.session_state.get(_RECEIVED, {})

    def load() -> None:
        inputs.load(choices[st.session_state[_EXAMPLE]]())

    if _EXAMPLE not in st.session_state:
        st.session_state[_EXAMPLE] = OPENING_EXAMPLE
        load()
    title = st.selectbox(
        "Example", choices, on_change=load, label_visibility="collapsed", **kept(_EXAMPLE, None)
    )
    return remembered("table", (choices[title],), lambda: Candidates(choices[title]().table))


def _upload(inputs: Inputs) -> Candidates | None:
    shown = st.file_uploader(
        "Table of candidates",
        key="solve.uploader",
        on_change=_keep_upload,
        args=(inputs,),
        label_visibility="collapsed",
    )
    upload: Upload | None = st.session_state.get(_FILE)
    if upload is None:
        st.caption(FILE_KINDS)
        return None
    if shown is None:  # The uploader forgets its file when the page is left.
        st.caption(f"Using {as_text(upload.name)}")
    if saved.is_saved(upload.data, upload.name):
        return _opened(upload)
    choices = (upload, ask_for_sheet(upload, _SHEET), header_choice(inputs.key("header")))
    return remembered("table", choices, lambda: Candidates(*read_upload(*choices)))


def _keep_upload(inputs: Inputs) -> None:
    upload = Upload.of("solve.uploader")
    st.session_state.update({_FILE: upload, _SHEET: None, inputs.key("header"): None})
    if upload and saved.is_saved(upload.data, upload.name):
        with suppress(InputError):  # It is raised again when the page is drawn.
            if opened := _opened(upload).opened:
                inputs.load(preset_from_study(opened.study))
                load_settings(inputs, opened.settings)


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
        **kept("solve.pasted", ""),
    )
    if not text.strip():
        return None
    header = header_choice(inputs.key("header"))
    return remembered(
        "table", (PASTE, text, header), lambda: Candidates(read_text(text, header=header))
    )


def _grid(inputs: Inputs) -> Candidates:
    text = st.text_area(
        "Factors and their levels, one a line",
        on_change=inputs.forget_edits,
        **kept("solve.factors", _FIRST_GRID),
    )
    return remembered("table", (GRID, text), lambda: Candidates(build_grid(text)))
