"""The way in: tell the format from the content, and hand over to its reader."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.tables.reading import literals
from dopt_core.tables.reading.binary.child import CONTENT, MAT, NAMES, NPY, WORKBOOK
from dopt_core.tables.reading.binary.isolation import read_in_child
from dopt_core.tables.reading.cells import Cells, sheet_cells
from dopt_core.tables.reading.columns import build_table
from dopt_core.tables.reading.decoding import decode, tidy
from dopt_core.tables.reading.delimited import split_text
from dopt_core.tables.reading.layout import find_layout
from dopt_core.tables.table import Table, table_from_matrix
from dopt_core.tables.wording import listed, quoted


@contextmanager
def exhaustion_reported() -> Iterator[None]:
    """For a reader of files: running out of memory or stack is the file's fault."""
    try:
        yield
    except MemoryError:
        raise InputError(
            "There is not enough memory to read the file. Use a smaller one."
        ) from None
    except RecursionError:
        raise InputError("The file is nested too deeply to be read.") from None


def read_path(path: Path) -> Table:
    return read_bytes(read_file(path), path.name)


@exhaustion_reported()
def read_file(path: Path) -> bytes:
    """No more than it takes to see that the file is too large."""
    try:
        with path.open("rb") as file:
            return file.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


@exhaustion_reported()
def read_bytes(
    data: bytes, name: str = "", *, sheet: str | None = None, header: bool | None = None
) -> Table:
    """`header` says whether the table has one; None works it out."""
    limits.check_file_size(len(data))
    kind = _binary_kind(data, name)
    if sheet is not None and kind not in (WORKBOOK, MAT):
        raise InputError(f"This file has no sheets, so there is no sheet {quoted(sheet)}.")
    if kind is None:
        text, notes = decode(data)
        return _table(_text_cells(text), header, notes)
    names, chosen, content = read_in_child(kind, data, CONTENT, sheet)
    notes = []
    if len(names) > 1 and sheet is None:
        parts = "sheets" if kind == WORKBOOK else "variables"
        notes.append(f"The file has the {parts} {listed(names)}; {quoted(chosen)} was read.")
    if kind == WORKBOOK:
        return _table(sheet_cells(*content), header, notes)
    rows, entries = content
    matrix = np.frombuffer(entries).reshape(rows, -1).copy()
    return replace(table_from_matrix(matrix), notes=tuple(notes))


@exhaustion_reported()
def read_text(text: str, *, header: bool | None = None) -> Table:
    return _table(_text_cells(text), header, [])


@exhaustion_reported()
def sheet_names(data: bytes, name: str) -> list[str]:
    """The choice that a file offers, even when the sheet read first holds no table."""
    limits.check_file_size(len(data))
    kind = _binary_kind(data, name)
    return read_in_child(kind, data, NAMES) if kind and kind != NPY else []


def _binary_kind(data: bytes, name: str) -> str | None:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return WORKBOOK
    if data.startswith(b"\x93NUMPY"):
        return NPY
    # The oldest .mat has no signature, and Octave saves plain text under the same ending.
    is_mat = data.startswith(b"MATLAB ") or name.lower().endswith(".mat")
    return MAT if is_mat and b"\0" in data[:128] else None


def _text_cells(text: str) -> Cells:
    limits.check_file_size(len(text))
    text = literals.without_preamble(tidy(text))
    if literals.is_literal(text):
        return literals.split_literal(text)
    literals.refuse_text_above_literal(text)
    return split_text(text)


def _table(cells: Cells, header: bool | None, notes: list[str]) -> Table:
    """Each step adds to the cells' notes, so that a refusal can show what led to it."""
    cells.notes[:0] = notes
    try:
        return build_table(find_layout(cells, header))
    except InputError as error:
        for note in cells.notes:
            error.add_note(note)
        raise
