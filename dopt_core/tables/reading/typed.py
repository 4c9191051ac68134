"""A small matrix of numbers, typed into a lesson. It is read as pasted text is, but has no header,
and a semicolon may end a row."""

import re

from dopt_core.notices import Notice
from dopt_core.tables.reading import numbers
from dopt_core.tables.reading.cells import Row
from dopt_core.tables.reading.files import read_source
from dopt_core.tables.reading.formats import GENERAL, format_of
from dopt_core.tables.reading.general import read_general
from dopt_core.tables.reading.separators import guess_separator, split_line
from dopt_core.tables.reading.source import Source
from dopt_core.tables.table import number_text

_SEPARATORS = re.compile(r"[\s,\[\]{}()]+")
_MOST_ROWS = 1_000


def typed_rows(text: str, read_as: tuple[str, ...] = ()) -> list[Row]:
    """The cells, with decimal points."""
    source = Source(text, "", read_as)
    found = format_of(source, "table")
    is_bare = found.name == "brackets" and re.fullmatch(r"[^a-df-zA-DF-Z=%#'*]*", text)
    if read_as or not (found is GENERAL or is_bare) or _has_names(source.text):
        table = read_source(source)
        rows = range(min(table.row_count, _MOST_ROWS))
        return [[number_text(c.numbers[row]) for c in table.factors] for row in rows]
    plain = source.text.replace("−", "-")
    lines = [line for line in re.split(r"[\n;]|\]\s*,|[)}]\s*,?\s*(?=[({])", plain) if line.strip()]
    with_commas = _with_decimal_commas(plain.strip().split("\n")) or _with_decimal_commas(lines)
    return with_commas or [
        row for line in lines if (row := [*filter(None, _SEPARATORS.split(line))])
    ]


def typed_doubts(text: str) -> list[Notice]:
    """Where another reading is fair."""
    source = Source(text)
    if (found := format_of(source, "table")) is GENERAL and not re.search(r"[;\[({]", text):
        read_general(source)
    elif found is not GENERAL and found.name != "brackets":
        read_source(source)
    return [note for note in source.notes if note.changes_problem]


def _has_names(text: str) -> bool:
    """Above the columns, as R and pandas print them."""
    first, *rest = [line.split() for line in text.split("\n") if line.strip()] or [[]]
    is_shorter = len(rest) > 1 and {len(row) for row in rest} == {len(first) + 1} and text[0] == " "
    return is_shorter or (len(rest) > 1 and all(word[0].isalpha() for word in first))


def _with_decimal_commas(lines: list[str]) -> list[Row] | None:
    lines = [line.strip("[] ") for line in lines if line.strip("[] ")]
    if not any(re.search(r"\d,\d", line) for line in lines) or not numbers.is_number(
        re.split(r"[\s;]", lines[0])[0]
    ):
        return None
    separator = guess_separator(lines)
    if separator == "," or (separator == ";" and len(lines) == 1):
        return None
    rows = [split_line(line.rstrip(";"), separator) for line in lines]
    if not all(
        re.fullmatch(r"[-+]?\d*[,/]?\d+(?:[eE][-+]?\d+)?", cell) for row in rows for cell in row
    ):
        return None
    return [[cell.replace(",", ".") for cell in row] for row in rows]
