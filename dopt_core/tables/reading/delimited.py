"""Text → cells: find the separator and split by it."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.tables.reading.cells import Cells
from dopt_core.tables.reading.numbers import is_number, stands_for_number
from dopt_core.tables.wording import counted, quoted

WHITESPACE = " "
_ONE_COLUMN = "\x1f"
# A comma comes last, since it is also a decimal mark.
_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE_LINES = 200
_FILLED_LINE = re.compile(r"^[ \t,;]*[^\s,;].*", re.MULTILINE)
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[ ,;]*(?=\n)', re.IGNORECASE)
_COMMENT = re.compile(r"^[#%] +(.*)", re.MULTILINE)
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|([^ \t\u3000]+)')
_MARKDOWN_RULE = re.compile(r"^[ |:]*-[-:| ]*$", re.MULTILINE)


def split_text(text: str) -> Cells:
    if re.match(r'\s*(?:\{\s*"|<(?:\?xml|!doctype|html|table)\b)', text, re.IGNORECASE):
        raise InputError("This is JSON, HTML or XML, not a table. Save it as CSV or xlsx.")
    if not _FILLED_LINE.search(text):
        return Cells([], [], _ONE_COLUMN)
    if hint := _EXCEL_HINT.match(text):
        text = text[hint.end() :]
    _check_line_count(text)
    sample = [match[0] for match in islice(_FILLED_LINE.finditer(text), _SAMPLE_LINES)]
    sample = [line for line in sample if not _COMMENT.match(line)] or sample
    separator = hint[1] if hint else _find_separator(sample)
    if separator == "|":
        text = _MARKDOWN_RULE.sub("", text)
    text, notes = _without_comments(text, separator, sample)
    _check_cell_count(text, separator)
    cells = Cells([], [], separator, notes)
    for line, row in _rows(io.StringIO(text), separator):
        if any(row):
            cells.rows.append(row)
            cells.lines.append(line)
    return cells


def _rows(
    lines: Iterable[str], separator: str, strict: bool = True
) -> Iterator[tuple[int, list[str]]]:
    if separator == WHITESPACE:
        for number, line in enumerate(lines, start=1):
            yield number, _words(line.strip().removesuffix(";"))
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    first_line = 1
    try:
        for row in reader:
            # A quote left open swallows the lines after it, separators and all.
            if strict and reader.line_num > first_line and _swallowed_rows(row, separator):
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


def _words(line: str) -> list[str]:
    if line.isascii() and '"' not in line:
        return line.split()
    words = [bare or inner.replace('""', '"') for inner, bare in _WORD.findall(line)]
    return [word.strip() for word in words if not word.isspace()]


def _split_line(line: str, separator: str) -> list[str]:
    return next(_rows([line[:100_000]], separator, strict=False), (0, []))[1]


def _find_separator(sample: list[str]) -> str:
    if _is_one_column_with_decimal_commas(sample):
        return _ONE_COLUMN
    # Titles hold no numbers, and may outnumber the rows of a short table.
    body = [line for line in sample if re.search(r"(?<![^\W_])\d", line)] or sample
    words = [_split_line(line, WHITESPACE) for line in body]
    for separator in _SEPARATORS:
        rows = [_split_line(line, separator) for line in body]
        if _mostly(_is_split(row, separator) for row in rows):
            # "0,5 1,5" is two numbers, and not the three cells "0", "5 1" and "5".
            joined = _mostly(any(re.search(r"\d\s+\S", cell) for cell in row) for row in rows)
            spaced = _mostly(any("," in word and is_number(word) for word in row) for row in words)
            alike = len({len(_split_line(line, separator)) for line in sample}) == 1
            all_numbers = all(is_number(word) for row in words for word in row)
            if separator == "," and joined and spaced and (all_numbers or not alike):
                return WHITESPACE
            return separator
    has_numbers = any(stands_for_number(word) for row in words for word in row)
    if _mostly(len(row) > 1 for row in words) and (has_numbers or len(set(map(len, words))) == 1):
        return WHITESPACE
    # With one column, a stray separator is still worth reporting as a ragged row.
    return next((mark for mark in _SEPARATORS if any(mark in line for line in body)), _ONE_COLUMN)


def _is_split(row: list[str], separator: str) -> bool:
    if separator == "\t":  # Tabs may only be lining up cells that something else separates.
        return len(row) > 1 and not row[0].endswith((",", ";")) and sum(map(bool, row)) > 1
    return len(row) > 1 and (separator == "," or sum(map(bool, row)) > 1)


def _mostly(truths: Iterable[bool]) -> bool:
    values = list(truths)
    return any(values) and 2 * sum(values) >= len(values)


def _is_one_column_with_decimal_commas(sample: list[str]) -> bool:
    if len(sample) < 3 or re.search(r"[,;\t]", sample[0]) or is_number(sample[0].strip()):
        return False
    values = [line.strip() for line in sample[1:]]
    if not all(re.fullmatch(r"[-−+]?\d+(,\d+)?", value) for value in values):
        return False
    if all("," in value for value in values):
        raise InputError(
            f"Under {quoted(sample[0].strip())}, a line such as {quoted(values[0])} could be one "
            "number with a decimal comma or two numbers. Use decimal points, or name both columns."
        )
    return True


def _without_comments(text: str, separator: str, sample: list[str]) -> tuple[str, list[str]]:
    """Blank out comment lines, but keep a header that is written as one, as NumPy does."""
    if "# " not in text and "% " not in text:
        return text, []
    first_row = _split_line(sample[0], separator)
    header_end = text.find("\n" + sample[0]) if any(map(is_number, first_row)) else -1
    skipped = []

    def replace(comment: re.Match[str]) -> str:
        cells = _split_line(comment[1], separator)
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
    note = f"Skipped {counted(len(skipped), 'comment line')} beginning with # or %."
    return text, [note] if skipped else []


def _check_line_count(text: str) -> None:
    most = limits.MAX_ROWS + limits.MAX_HEADING_ROWS
    if text.count("\n") > most:
        filled = sum(1 for _ in islice(_FILLED_LINE.finditer(text), most + 1))
        limits.check_table_shape(filled - limits.MAX_HEADING_ROWS, 1)


def _check_cell_count(text: str, separator: str) -> None:
    if len(text) < limits.MAX_TABLE_COLUMNS * 2:
        return
    widths = []
    for line in _FILLED_LINE.finditer(text):
        if separator == WHITESPACE:
            widths.append(len(line[0].split(maxsplit=limits.MAX_TABLE_COLUMNS)))
        else:
            widths.append(line[0].rstrip(separator).count(separator) + 1)
    if widths:
        limits.check_table_shape(1, max(widths))
        rows = max(1, len(widths) - limits.MAX_HEADING_ROWS)
        limits.check_table_shape(rows, sum(widths) // len(widths))
