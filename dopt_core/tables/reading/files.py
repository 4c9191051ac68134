"""The way in: tell the format from the content, and hand over to its reader."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dopt_core.errors import InputError
from dopt_core.notices import Notice, Remedy, doubt
from dopt_core.tables import limits
from dopt_core.tables.reading.binary import child
from dopt_core.tables.reading.binary.isolation import read_in_child
from dopt_core.tables.reading.cells import Cells, sheet_cells
from dopt_core.tables.reading.columns import build_table
from dopt_core.tables.reading.formats import GENERAL, Format, format_of
from dopt_core.tables.reading.general import check_not_lost
from dopt_core.tables.reading.layout import find_layout
from dopt_core.tables.reading.source import Source
from dopt_core.tables.sheets import OUR_SHEETS, RUNS_SHEET
from dopt_core.tables.table import Table, table_from_matrix
from dopt_core.wording import listed, quoted

_SEPARATED = {",": "CSV", ";": "CSV", "\t": "Tab-separated text"}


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


def read_bytes(
    data: bytes,
    name: str = "",
    *,
    sheet: str | None = None,
    header: bool | None = None,
    read_as: Sequence[str] = (),
) -> Table:
    """`header` says whether the table has one; None works it out."""
    return read_source(Source(data, name, tuple(read_as)), sheet, header)


def read_text(
    text: str, *, sheet: str | None = None, header: bool | None = None, read_as: Sequence[str] = ()
) -> Table:
    return read_source(Source(text, "", tuple(read_as)), sheet, header)


@exhaustion_reported()
def read_source(source: Source, sheet: str | None = None, header: bool | None = None) -> Table:
    limits.check_file_size(len(source.content))
    try:
        found = format_of(source, "table")
        content = _content(found, source, sheet)
        title = found.title
        if isinstance(content, Cells):
            title = _SEPARATED.get(content.separator or "", title) if found is GENERAL else title
            content = _table(content, source, header)
        if found is GENERAL and "table" not in source.read_as:
            check_not_lost(content)
    except InputError as error:
        error.__notes__ = list(source.notes)
        raise
    if "transposed" in source.read_as:
        title += ", transposed"
    return replace(content, notes=tuple(source.notes), format=title)


@exhaustion_reported()
def sheet_names(content: bytes | str, name: str = "") -> list[str]:
    """The choice that a file offers, even when the sheet read first holds no table."""
    limits.check_file_size(len(content))
    found = format_of(source := Source(content, name), "table")
    if found.read in (child.NPY, child.PARQUET) or found is GENERAL or found.read is None:
        return []
    if isinstance(found.read, str):
        return read_in_child(child.Request(found.read, source.data, child.NAMES))
    opened = found.read(source)
    return [] if isinstance(opened, Cells) else list(filter(None, opened.names))


@exhaustion_reported()
def stored_rows(workbook: bytes, sheet: str) -> list[list[float | str]]:
    """The filled rows of a sheet as they are, with nothing guessed."""
    *_, (rows, _, _) = read_in_child(child.Request(child.WORKBOOK, workbook, child.CONTENT, sheet))
    return [row for _, row in rows]


def workbook_sheets(data: bytes, name: str) -> list[str]:
    """None of a file that is no workbook, or that cannot be read."""
    with suppress(InputError):
        if format_of(Source(data, name), "table").read == child.WORKBOOK:
            return sheet_names(data, name)
    return []


def _content(found: Format, source: Source, sheet: str | None) -> Cells | Table:
    if found.read is None:
        raise found.refusal("table")
    is_transposed = "transposed" in source.read_as
    content: Any
    if isinstance(found.read, str):
        request = child.Request(found.read, source.data, child.CONTENT, sheet, is_transposed)
        names, chosen, runner_up, content = read_in_child(request)
    elif isinstance(opened := found.read(source), Cells):
        child.choose([""], sheet, "sheet")
        return opened
    else:
        names = opened.names
        chosen, runner_up = child.pick(opened, sheet, "variable")
        content = opened.read(chosen, is_transposed)
    if runner_up is not None and not (chosen == RUNS_SHEET and set(names) <= OUR_SHEETS):
        source.notes.append(_note_on_others(found, names, chosen, runner_up))
    if found.read == child.WORKBOOK:
        return sheet_cells(*content)
    if found.read == child.PARQUET:
        from dopt_core.tables.reading.frames import table_from_columns  # pandas is slow to import

        table = table_from_columns(*content)
        return _flipped(table) if is_transposed else table
    if isinstance(content, tuple):
        content = np.frombuffer(content[1]).reshape(content[0], -1).copy()
    return table_from_matrix(content)


def _note_on_others(found: Format, names: list[str], chosen: str, other: str) -> Notice:
    parts = "sheets" if found.read == child.WORKBOOK else "variables"
    return doubt(
        f"The file has the {parts} {listed(names)}; {quoted(chosen)} was read. "
        "Another can be chosen.",
        Remedy("sheet", other, f"Read {quoted(other)}"),
    )


def _flipped(table: Table) -> Table:
    matrix = np.array([factor.numbers for factor in table.factors], ndmin=2)
    limits.check_table_shape(*matrix.shape)
    return table_from_matrix(matrix)


def _table(cells: Cells, source: Source, header: bool | None) -> Table:
    if cells.notes is not source.notes:
        source.notes += cells.notes
    cells = replace(cells, notes=source.notes, read_as=source.read_as)
    if "transposed" in source.read_as:
        cells = _transposed(cells)
    layout = find_layout(cells, cells.has_header if header is None else header)
    table = build_table(layout, "fractions" in source.read_as)
    return replace(table, lines=None) if "transposed" in source.read_as else table


def _transposed(cells: Cells) -> Cells:
    """Titles and totals are found first. What they leave, the header too, is turned over."""
    kept = len(cells.notes)
    layout = find_layout(cells, cells.has_header)
    cells.notes[kept:] = [note for note in cells.notes[kept:] if not note.remedy]
    titles = [[title] for title in layout.header or ()] or [[] for _ in layout.columns]
    rows = [[*title, *column] for title, column in zip(titles, layout.columns, strict=True)]
    rows = [row for row in rows if any(row)]
    return replace(cells, rows=rows, lines=list(range(1, len(rows) + 1)), has_header=None)
