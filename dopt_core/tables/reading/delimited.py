"""Text → cells, without its comments."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from dopt_core.errors import InputError
from dopt_core.notices import Notice
from dopt_core.tables import limits
from dopt_core.tables.reading.cells import Cells
from dopt_core.tables.reading.numbers import is_number
from dopt_core.tables.reading.separators import ONE_COLUMN, WHITESPACE, guess_separator, split_line
from dopt_core.wording import counted

_SAMPLE_LINES = 200
_FILLED_LINE = re.compile(r"^[ \t,;]*[^\s,;].*", re.MULTILINE)
_EXCEL_HINT = re.compile(r'"?sep=([^"\n])"?[ ,;]*(?=\n)', re.IGNORECASE)
_COMMENT = re.compile(r"^[#%] +(.*)", re.MULTILINE)
_MARKDOWN_RULE = re.compile(r"^[ |:]*-[-:| ]*$", re.MULTILINE)


def split_text(text: str, transposed: bool = False) -> Cells:
    if not _FILLED_LINE.search(text):
        return Cells([], [], ONE_COLUMN)
    if hint := _EXCEL_HINT.match(text):
        text = text[hint.end() :]
    _check_line_count(text)
    sample = [match[0] for match in islice(_FILLED_LINE.finditer(text), _SAMPLE_LINES)]
    sample = [line for line in sample if not _COMMENT.match(line)] or sample
    separator = hint[1] if hint else guess_separator(sample)
    if separator == "|":
        text = _MARKDOWN_RULE.sub("", text)
    text, notes = _without_comments(text, separator, sample)
    _check_cell_count(text, separator, transposed)
    cells = Cells([], [], separator, notes)
    for line, row in _rows(io.StringIO(text), separator):
        if any(row):
            cells.rows.append(row)
            cells.lines.append(line)
    return cells


def _rows(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == WHITESPACE:
        for number, line in enumerate(lines, start=1):
            yield number, split_line(line, WHITESPACE)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    first_line = 1
    try:
        for row in reader:
            # A quote left open swallows the lines after it, separators and all.
            if reader.line_num > first_line and _swallowed_rows(row, separator):
                raise csv.Error
            yield first_line, list(map(str.strip, row))
            first_line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Line {first_line} opens a quotation mark that is not closed, or has a huge cell."
        ) from None


def _swallowed_rows(row: list[str], separator: str) -> bool:
    return any(
        any(line.count(separator) >= max(1, len(row) - 1) for line in cell.split("\n")[1:])
        and any(map(is_number, re.split(rf"[\n{re.escape(separator)}]", cell)))
        for cell in row
    )


def _without_comments(text: str, separator: str, sample: list[str]) -> tuple[str, list[Notice]]:
    """Blank out comment lines, but keep a header that is written as one, as NumPy does."""
    if "# " not in text and "% " not in text:
        return text, []
    first_row = split_line(sample[0], separator)
    header_end = text.find("\n" + sample[0]) if any(map(is_number, first_row)) else -1
    skipped = []

    def replace(comment: re.Match[str]) -> str:
        cells = split_line(comment[1], separator)
        if len(cells) == len(first_row) and not any(map(is_number, cells)):
            if comment.end() == header_end:
                return comment[1]
        elif (
            len(cells) == len(first_row) > 1 and separator != WHITESPACE and comment[1][0].isdigit()
        ):
            return comment[0]  # a run labelled "# 1"
        skipped.append(comment[0])
        return ""

    text = _COMMENT.sub(replace, text)
    note = Notice(f"Skipped {counted(len(skipped), 'comment line')} beginning with # or %.")
    return text, [note] if skipped else []


def _check_line_count(text: str) -> None:
    most = limits.MAX_ROWS + limits.MAX_HEADING_ROWS
    if text.count("\n") > most:
        filled = sum(1 for _ in islice(_FILLED_LINE.finditer(text), most + 1))
        limits.check_table_shape(filled - limits.MAX_HEADING_ROWS, 1)


def _check_cell_count(text: str, separator: str, transposed: bool) -> None:
    if len(text) < limits.MAX_TABLE_COLUMNS * 2:
        return
    widths = []
    for line in _FILLED_LINE.finditer(text):
        if separator == WHITESPACE:
            widths.append(len(line[0].split(maxsplit=limits.MAX_ROWS)))
        else:
            widths.append(line[0].rstrip(separator).count(separator) + 1)
    if widths:
        limits.check_table_shape(1, max(widths), transposed)
        rows = max(1, len(widths) - limits.MAX_HEADING_ROWS)
        limits.check_table_shape(rows, sum(widths) // len(widths), transposed)
