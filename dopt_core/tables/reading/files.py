"""The way in: tell the format from the content, and hand over to its reader."""

from dataclasses import replace
from pathlib import Path

from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.tables.reading import literals, matrices, workbooks
from dopt_core.tables.reading.columns import build_table
from dopt_core.tables.reading.decoding import decode, tidy
from dopt_core.tables.reading.delimited import split_text
from dopt_core.tables.reading.layout import find_layout
from dopt_core.tables.table import Table
from dopt_core.tables.wording import listed, quoted


def read_path(path: Path) -> Table:
    return read_bytes(read_file(path), path.name)


def read_file(path: Path) -> bytes:
    """No more than it takes to see that the file is too large."""
    try:
        with path.open("rb") as file:
            return file.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def read_bytes(
    data: bytes, name: str = "", *, sheet: str | None = None, header: bool | None = None
) -> Table:
    """`header` says whether the table has one; None works it out."""
    limits.check_file_size(len(data))
    if data.startswith(workbooks.SIGNATURES):
        book = workbooks.Workbook(data)
        return _read_choice(book, "sheet", sheet, header)
    if matrices.is_mat(data, name):
        return _read_choice(matrices.MatFile(data), "variable", sheet, header)
    if sheet is not None:
        raise InputError(f"This file has no sheets, so there is no sheet {quoted(sheet)}.")
    if data.startswith(matrices.NPY_SIGNATURE):
        return matrices.read_npy(data)
    text, notes = decode(data)
    table = read_text(text, header=header)
    return replace(table, notes=(*notes, *table.notes))


def read_text(text: str, *, header: bool | None = None) -> Table:
    limits.check_file_size(len(text))
    text = literals.without_preamble(tidy(text))
    if literals.is_literal(text):
        return build_table(find_layout(literals.split_literal(text), header))
    literals.refuse_text_above_literal(text)
    return build_table(find_layout(split_text(text), header))


def _read_choice(
    file: workbooks.Workbook | matrices.MatFile, noun: str, wanted: str | None, header: bool | None
) -> Table:
    names = file.names
    if wanted is None:
        chosen = names[0] if len(names) == 1 else file.likeliest_table()
    elif wanted in names:
        chosen = wanted
    elif matches := [
        name
        for position, name in enumerate(names, start=1)
        if wanted.casefold() in (name.casefold(), str(position))
    ]:
        chosen = matches[0]
    else:
        raise InputError(f"There is no {noun} {quoted(wanted)}. The file has {listed(names)}.")
    table = file.read(chosen, header)
    if len(names) == 1:
        return table
    note = f"The file has the {noun}s {listed(names)}; {quoted(chosen)} was read."
    notes = table.notes if wanted else (note, *table.notes)
    return replace(table, notes=notes)


def sheet_names(data: bytes, name: str) -> list[str]:
    """The choice that a file offers, even when the sheet read first holds no table."""
    if data.startswith(workbooks.SIGNATURES):
        return workbooks.Workbook(data).names
    return matrices.MatFile(data).names if matrices.is_mat(data, name) else []
