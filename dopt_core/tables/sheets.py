"""Tables on their way out, as CSV and xlsx."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass

from dopt_core.tables.table import Table, number_text

Cell = float | str
# A spreadsheet runs a CSV cell that begins with one of these, unless an apostrophe comes first.
FORMULA_STARTS = ("=", "+", "-", "@")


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


def as_xlsx(sheet: Sheet) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        page, bold = book.add_worksheet("Runs"), book.add_format({"bold": True})
        for row, line in enumerate(sheet.lines):
            for column, cell in enumerate(line):
                write = page.write_string if isinstance(cell, str) else page.write_number
                write(row, column, cell, None if row else bold)
        page.freeze_panes(1, 0)
        page.autofit()
    return file.getvalue()


def _guarded(cell: Cell) -> str:
    is_dangerous = isinstance(cell, str) and cell.lstrip().startswith(FORMULA_STARTS)
    return f"'{cell}" if is_dangerous else cell_text(cell)
