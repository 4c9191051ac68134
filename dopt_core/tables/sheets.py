"""Tables on their way out, as CSV and xlsx."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dopt_core.tables.table import Table, number_text
from dopt_core.wording import counted, quoted

Cell = float | str
# A spreadsheet runs a CSV cell that begins with one of these signs, unless an apostrophe comes
# first. Text that looks guarded already gets one more, so that reading can always take one away.
_NEEDS_GUARD = re.compile(r"'*+\s*+[=+\-@]")
_SIGNED_NUMBER = re.compile(r"[-+][0-9]*+[.,]?[0-9]*(?<=[0-9])(?:[eE][-+]?[0-9]+)?")
RUNS_SHEET, REQUEST_SHEET = "Runs", "Request"
CANDIDATES_SHEET, EARLIER_SHEET = "Candidates", "Earlier runs"
OUR_SHEETS = {RUNS_SHEET, REQUEST_SHEET, CANDIDATES_SHEET, EARLIER_SHEET}
_LONGEST_XLSX_TEXT = 32_767
_CUT_MARK = "… [cut: too long for xlsx]"


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    rows: list[list[Cell]]

    @property
    def lines(self) -> list[Sequence[Cell]]:
        return [self.header, *self.rows]


def table_sheet(table: Table) -> Sheet:
    rows = [[column.value(row) for column in table.columns] for row in range(table.row_count)]
    return Sheet(table.names, rows)


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else number_text(cell)


def as_csv(sheet: Sheet) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_guarded, line) for line in sheet.lines)
    content = text.getvalue()
    # Excel needs the byte-order mark to recognise UTF-8; plain ASCII is better off without.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def as_xlsx(sheet: Sheet, more: Mapping[str, Sheet] | None = None) -> bytes:
    """The runs, and then any other sheets by name."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, content in {RUNS_SHEET: sheet, **(more or {})}.items():
            page = book.add_worksheet(name)
            for row, line in enumerate(content.lines):
                for column, cell in enumerate(line):
                    write = page.write_string if isinstance(cell, str) else page.write_number
                    if cell != "":  # A cell with empty text would count as filled.
                        write(row, column, _fitted(cell), None if row else bold)
            page.freeze_panes(1, 0)
            page.autofit()
    return file.getvalue()


def xlsx_warning(sheet: Sheet) -> str | None:
    """What `as_xlsx` has to cut, for the user to be told."""
    long = [j for line in sheet.lines for j, cell in enumerate(line) if _is_too_long(cell)]
    if not long:
        return None
    return (
        f"An xlsx cell holds at most {_LONGEST_XLSX_TEXT:,} characters, so the text is cut in "
        f"{counted(len(long), 'cell')}, first in column {quoted(sheet.header[long[0]])}. "
        "CSV keeps all of it."
    )


def _is_too_long(cell: Cell) -> bool:
    """Excel counts in UTF-16, where an emoji is two characters."""
    if not isinstance(cell, str) or 2 * len(cell) <= _LONGEST_XLSX_TEXT:
        return False
    return len(cell.encode("utf-16-le")) > 2 * _LONGEST_XLSX_TEXT


def _fitted(cell: Cell) -> Cell:
    if not _is_too_long(cell):
        return cell
    kept = cell_text(cell).encode("utf-16-le")[: 2 * (_LONGEST_XLSX_TEXT - len(_CUT_MARK))]
    return kept.decode("utf-16-le", errors="ignore") + _CUT_MARK


def _guarded(cell: Cell) -> str:
    if isinstance(cell, str) and _NEEDS_GUARD.match(cell) and not _SIGNED_NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell_text(cell)


def unguarded(text: str) -> str:
    """A cell of a CSV file, as it was before `as_csv` wrote it."""
    return text[1:] if text.startswith("'") and _NEEDS_GUARD.match(text) else text
