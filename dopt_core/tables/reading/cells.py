"""Rows of cells, before anything is known of their meaning."""

from dataclasses import dataclass, field
from itertools import islice

from dopt_core.notices import Notice
from dopt_core.tables.reading.binary.sheet_facts import NOT_CALCULATED, Errors
from dopt_core.tables.reading.decoding import tidy
from dopt_core.tables.table import number_text
from dopt_core.wording import in_words, quoted

Row = list[str]
_MOST_KINDS_OF_ERROR = 10


class StoredNumber(str):
    """A workbook's number. Its point is ours, and says nothing of how numbers were typed."""

    __slots__ = ()


@dataclass
class Cells:
    rows: list[Row]
    """Trimmed cells. Blank rows are left out."""
    lines: list[int]
    """Where each row stands in the file, from 1."""
    separator: str | None
    """None for a workbook."""
    notes: list[Notice] = field(default_factory=list)
    first_column: int = 0
    """Where the rows begin in the file, from 0."""
    has_header: bool | None = None
    """None unless the format says."""
    read_as: tuple[str, ...] = ()


def sheet_cells(
    rows: list[tuple[int, list[float | str]]], first_column: int, errors: Errors
) -> Cells:
    cells = Cells([], [], None, _error_notes(errors), first_column)
    for line, values in rows:
        if any(row := list(map(_text, values))):
            cells.rows.append(row)
            cells.lines.append(line)
    return cells


def shown(row: Row) -> str:
    """The row inside a message."""
    return quoted(" ".join(filter(None, row)))


def column_letters(position: int) -> str:
    """A spreadsheet's name for the column at this position from 0."""
    before, letter = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)


def _text(value: float | str) -> str:
    if isinstance(value, str):
        return value and tidy(value).strip()
    return StoredNumber(number_text(value))


def _error_notes(errors: Errors) -> list[Notice]:
    places: dict[str, list[str]] = {}
    for (row, column), error in sorted(errors.items()):
        places.setdefault(error, []).append(f"{column_letters(column)}{row + 1}")
    return [
        Notice(
            f"The sheet has formulas with no saved value in {in_words(cells)}. "
            "Open it in a spreadsheet program and save it again."
            if error == NOT_CALCULATED
            else f"The sheet has the error {quoted(error)} in {in_words(cells)}."
        )
        for error, cells in islice(places.items(), _MOST_KINDS_OF_ERROR)
    ]
