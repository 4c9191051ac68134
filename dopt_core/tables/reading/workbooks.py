"""xlsx, xls and ods, through calamine."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO
from xml.etree import ElementTree

from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.tables.reading.cells import Cells, StoredNumber
from dopt_core.tables.reading.columns import build_table
from dopt_core.tables.reading.decoding import tidy
from dopt_core.tables.reading.layout import find_layout
from dopt_core.tables.reading.numbers import is_number
from dopt_core.tables.table import Table, number_text
from dopt_core.tables.wording import quoted

_ZIP = b"PK\x03\x04"
SIGNATURES = (_ZIP, b"\xd0\xcf\x11\xe0")
_FILLED_XLSX_CELL = re.compile(rb"""[<:]c [^<>]*?\br=["']([A-Z]+)(\d+)["'][^<>]*(?<!/)>""")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


class Workbook:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        with _damage_reported():
            if data.startswith(_ZIP):
                _check_archive(zipfile.ZipFile(io.BytesIO(data)))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self._visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def likeliest_table(self) -> str:
        """The first sheet with rows of numbers, since a cover sheet may come before it."""
        filled = []
        with _damage_reported():
            for name in self._visible or self.names:
                top = self._book.get_sheet_by_name(name).to_python(nrows=limits.MAX_HEADING_ROWS)
                if sum(any(is_number(_cell_text(cell)) for cell in row) for row in top) > 1:
                    return name
                filled += [name] if top else []
        if not filled:
            raise InputError("The workbook is empty: no sheet has any data.")
        return filled[0]

    def read(self, name: str, header: bool | None) -> Table:
        cells = Cells([], [], separator=None)
        with _damage_reported():
            sheet = self._book.get_sheet_by_name(name)
            if sheet.start is None:
                raise InputError(f"The sheet {quoted(name)} is empty.")
            limits.check_table_shape(sheet.height - limits.MAX_HEADING_ROWS, sheet.width)
            for line, values in enumerate(sheet.to_python(), start=sheet.start[0] + 1):
                if any(row := list(map(_cell_text, values))):
                    cells.rows.append(row)
                    cells.lines.append(line)
        return build_table(find_layout(cells, header))


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return StoredNumber(number_text(value))
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return tidy(str(value)).strip()


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in calamine's Rust is no Exception.
        raise InputError(
            "The file cannot be opened as a workbook. It may be damaged, protected by a password, "
            "or some other kind of archive. Save it as xlsx or CSV."
        ) from None


def _check_archive(archive: zipfile.ZipFile) -> None:
    """calamine allocates each sheet's whole rectangle, so one far-off cell could exhaust memory."""
    limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
    if "xl/workbook.bin" in archive.namelist():
        raise InputError("Binary workbooks (xlsb) cannot be read. Save it as xlsx or CSV.")
    for member in archive.infolist():
        with archive.open(member) as file:  # Reading to the end verifies the stated size.
            if member.filename == "content.xml":
                _check_ods_extent(file)
            else:
                _check_xlsx_extent(file)


def _check_xlsx_extent(file: IO[bytes]) -> None:
    rows, columns, tail = 0, 0, b""
    while chunk := file.read(1 << 22):
        if places := _FILLED_XLSX_CELL.findall(tail + chunk):
            rows = max(rows, *map(int, {digits for _, digits in places}))
            columns = max(columns, *map(_column_number, {letters for letters, _ in places}))
            _check_extent(rows, columns)
        tail = chunk[-200:]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def _check_ods_extent(file: IO[bytes]) -> None:
    row = column = widest = 0
    row_is_filled = False
    for _, element in ElementTree.iterparse(file):
        if element.tag in (_ODS + "table-cell", _ODS + "covered-table-cell"):
            column += int(element.get(_ODS + "number-columns-repeated", 1))
            if len(element) or any(key.endswith("}value-type") for key in element.attrib):
                widest, row_is_filled = max(widest, column), True
        elif element.tag == _ODS + "table-row":
            row += int(element.get(_ODS + "number-rows-repeated", 1))
            if row_is_filled:
                _check_extent(row, widest)
            column, row_is_filled = 0, False
            element.clear()
        elif element.tag == _ODS + "table":
            row = widest = 0


def _check_extent(rows: int, columns: int) -> None:
    try:
        limits.check_table_shape(rows - limits.MAX_HEADING_ROWS, columns)
    except InputError as error:
        raise InputError(
            f"A sheet has cells as far as row {rows:,} and column {columns:,}. {error}"
        ) from None
