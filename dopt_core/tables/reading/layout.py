"""Cells → header and data: where the table starts, and whether its rows are all as long."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from dopt_core.errors import InputError
from dopt_core.notices import Notice, Remedy, doubt, read_as
from dopt_core.tables import limits
from dopt_core.tables.reading import headers
from dopt_core.tables.reading.blocks import pick_table
from dopt_core.tables.reading.cells import Cells, Row, shown
from dopt_core.tables.reading.footers import count_runs
from dopt_core.tables.reading.headers import Verdict
from dopt_core.tables.reading.numbers import SIGNS, is_number, stands_for_number
from dopt_core.tables.reading.separators import WHITESPACE
from dopt_core.wording import counted

_SAMPLE_ROWS = 200
_MOST_HEADER_ROWS = 5
_AS_HEADER = Remedy("header", True, "Read it as the header")


@dataclass
class Layout:
    header: Row | None
    columns: list[tuple[str, ...]]
    separator: str | None
    notes: list[Notice]
    lines: list[int]
    first_column: int
    """Where the runs stand in the file: lines from 1, and the column from 0."""


def find_layout(cells: Cells, has_header: bool | None) -> Layout:
    if not cells.rows:
        raise InputError("The file is empty: it has no rows of data.")
    notes = cells.notes
    if size_note := _size_line_note(_without_margin(cells.rows)):
        notes.append(size_note)
        cells = replace(cells, rows=cells.rows[1:], lines=cells.lines[1:])
    cells = pick_table(cells)
    rows, lines = _without_margin(cells.rows), cells.lines
    left = cells.first_column + len(cells.rows[0]) - len(rows[0])
    shape = _Shape(rows, is_spaced=cells.separator == WHITESPACE)
    top, is_header = shape.find_top(lines)
    if top:
        notes.append(_note_on_lines_above(rows[:top], lines, shape))
    if has_header is None and not is_header:
        is_header = _is_numbered_header(rows[top:], shape, notes) or _has_numbers_for_names(
            rows[top:], lines[top], shape, notes
        )
    header = rows[top] if (is_header if has_header is None else has_header) else None
    start = top + (header is not None)
    while header and start < min(len(rows), top + _MOST_HEADER_ROWS):
        row = rows[start]
        if not headers.continues_header(row, rows[start + 1 : start + _SAMPLE_ROWS], shape.numeric):
            break
        is_units = headers.holds_units([row[j] for j in shape.numeric if j < len(row)])
        what = "holds units" if is_units else "is a further header row"
        notes.append(Notice(f"Skipped line {lines[start]}, which {what}: {shown(row)}."))
        start += 1
    if header and "two-headers" in cells.read_as and start < len(rows):
        notes.append(Notice(f"Skipped line {lines[start]} as a header: {shown(rows[start])}."))
        start += 1
    elif header and headers.is_axis(rows[start : start + _SAMPLE_ROWS], shape.numeric):
        notes.append(
            doubt(
                f"Line {lines[start]}, {shown(rows[start])}, was read as a run, but is far from "
                "all the others. If it is a second header, such as an axis in other units, skip "
                "it.",
                read_as("two-headers", "Skip it as a header"),
            )
        )
    if start == len(rows):
        raise InputError(f"There are no rows of data, only the text {shown(rows[top])}.")
    width = shape.width
    if header is not None:
        header = ["", *header] if shape.lacks_row_name_title(header) else header
        width = len(header)
    rows, lines = rows[start:], lines[start:]
    end = count_runs(rows, lines, shape.numeric, notes)
    columns = _columns(rows[:end], lines, width, header)
    return Layout(
        header and header[: len(columns)], columns, cells.separator, notes, lines[:end], left
    )


class _Shape:
    """What the body of the table looks like, judged from a sample."""

    def __init__(self, rows: list[Row], is_spaced: bool) -> None:
        self.is_spaced = is_spaced
        self.heading = rows[: limits.MAX_HEADING_ROWS]
        sample = rows[:_SAMPLE_ROWS]
        body = [row for row in sample if any(map(stands_for_number, row))] or sample
        lengths = Counter(map(len, body))
        self.width = max(lengths, key=lambda length: (lengths[length], length))
        self.body = [row for row in body if len(row) == self.width]
        self.filled = [j for j in range(self.width) if any(row[j] for row in self.body)]
        self.numeric = [
            j
            for j in self.filled
            if 2 * sum(stands_for_number(row[j]) for row in self.body)
            >= sum(bool(row[j]) for row in self.body)
        ]
        if 4 * len(body) < len(sample):  # a few stray numbers in a table of text
            self.numeric = []

    def find_top(self, lines: list[int]) -> tuple[int, bool]:
        """The table's first row, and whether that is a header."""
        if not self.numeric:
            return self._find_top_of_text()
        end = next((i for i, row in enumerate(self.heading) if self._is_data(row)), None)
        above = self.heading[:end]
        scores = [self._header_score(row) for row in above]
        if not any(scores):
            # Only text is skipped. A row that begins with a number is data with a fault in it.
            faulty = (i for i, row in enumerate(above) if not self._is_title(row))
            return next(faulty, end or 0), False
        top = scores.index(max(scores))
        for later in range(top + 1, len(above)):
            if headers.holds_units(above[later]) or not scores[later]:
                continue
            is_apart = scores[later] == scores[top] and lines[later] > lines[later - 1] + 1
            if is_apart or headers.holds_placeholders(above[top]):
                top = later
        if top and scores[top - 1] and headers.holds_units(above[top]):
            is_adjacent = lines[top] == lines[top - 1] + 1
            top -= is_adjacent and sum(map(bool, above[top - 1])) >= sum(map(bool, above[top]))
        return top, True

    def lacks_row_name_title(self, header: Row) -> bool:
        """R writes no title for its column of row names."""
        names = [row[0] for row in self.body if row is not header]
        if len(header) != self.width - 1 or len(set(names)) < len(names):
            return False
        if all(name.isascii() and name.isdigit() and len(name) < 10 for name in names):
            return names == sorted(names, key=int)
        return not any(map(is_number, names))

    def _find_top_of_text(self) -> tuple[int, bool]:
        widths = [sum(map(bool, row)) for row in self.heading]
        top = widths.index(max(widths))
        first, *rest = self.heading[top:]
        recurs = any(a and a == b for row in rest for a, b in zip(first, row, strict=False))
        return top, not (recurs or set(first) <= set(SIGNS))

    def _numbers_in(self, row: Row) -> int:
        return sum(j < len(row) and stands_for_number(row[j]) for j in self.numeric)

    def _is_data(self, row: Row) -> bool:
        is_full = len(row) == self.width and all(row[j] for j in self.numeric)
        return is_full and self._numbers_in(row) == len(self.numeric)

    def _is_title(self, row: Row) -> bool:
        filled = [cell for cell in row if cell]
        is_odd = len(row) != self.width or 2 * len(filled) <= len(self.filled)
        return is_odd and not stands_for_number(filled[0]) and self._is_mostly_text(filled)

    def _is_mostly_text(self, cells: Row) -> bool:
        return 2 * sum(map(stands_for_number, cells)) <= len(cells)

    def _header_score(self, row: Row) -> int:
        """How many columns the row would name; 0 if it cannot be the header."""
        if set(row) <= set(SIGNS):
            return 0
        if self.lacks_row_name_title(row):
            row = ["", *row]
        # A model matrix may call its intercept "1".
        if self._numbers_in(["", *row[1:]] if row[0] == "1" and len(self.numeric) > 2 else row):
            return 0
        # A header of the wrong length is still one, and is then reported as ragged. Words split
        # at spaces are another matter: a title has any number of them.
        if self.is_spaced and len(row) != self.width:
            return 0
        named = sum(map(bool, row)) + (not row[0])
        return named + len(set(row) - {""}) if 2 * named > len(self.filled) else 0


def _note_on_lines_above(above: list[Row], lines: list[int], shape: _Shape) -> Notice:
    top, last = len(above), above[-1]
    place = f"line {lines[0]}" if top == 1 else f"lines {lines[0]} to {lines[top - 1]}"
    note = f"Skipped {place} above the table, beginning {shown(above[0])}."
    is_over_columns = any(last[1:]) and len(last) == shape.width and not shape.is_spaced
    if is_over_columns and lines[top] == lines[top - 1] + 1:
        note += f" Line {lines[top - 1]} looks like a further header row."
    return Notice(note)


def _has_numbers_for_names(rows: list[Row], line: int, shape: _Shape, notes: list[Notice]) -> bool:
    first = ["", *rows[0]] if shape.lacks_row_name_title(rows[0]) else rows[0]
    verdict = headers.judge_numeric_header(first, rows[1:_SAMPLE_ROWS])
    if verdict is Verdict.HEADER:
        notes.append(
            doubt(
                f"Line {line}, {shown(first)}, was read as the header, with numbers as names. "
                "If it is a run, say that the table has no header.",
                Remedy("header", False, "Read it as a run"),
            )
        )
    elif verdict is Verdict.DOUBT:
        notes.append(
            doubt(
                f"Line {line}, {shown(first)}, could be a header or a run, and was read as a run. "
                "If it names the columns, say that the table has a header.",
                _AS_HEADER,
            )
        )
    return verdict is Verdict.HEADER


def _without_margin(rows: list[Row]) -> list[Row]:
    margin = min(next(j for j, cell in enumerate(row) if cell) for row in rows)
    return [row[margin:] for row in rows] if margin else rows


def _size_line_note(rows: list[Row]) -> Notice | None:
    """Benchmark files begin with "n m", perhaps followed by s and a small ε."""
    first = rows[0]
    if len(rows) < 2 or not 2 <= len(first) <= 4 or not all(map(is_number, first)):
        return None
    if first[:2] != [str(len(rows) - 1), str(len(rows[1]))]:
        return None
    ends_in_epsilon = len(first) == 4 and re.fullmatch(r"[\d.]+e-\d+|0\.000\d*", first[3])
    if len(first) == len(rows[1]) and not ends_in_epsilon:
        return None
    return Notice(
        f"Skipped the first line, {shown(first)}, which gives the size of the table. "
        "Any run count or ε in it is not used."
    )


def _is_numbered_header(rows: list[Row], shape: _Shape, notes: list[Notice]) -> bool:
    """pandas titles unnamed columns 0, 1, 2, …, which could just as well be a run."""
    first, rest = rows[0], rows[1:_SAMPLE_ROWS]
    is_short = shape.lacks_row_name_title(first) and first[0] == "0"
    first = ["", *first] if is_short else first
    titles = first if first[0] else first[1:]
    counts = [[str(j + start) for j in range(len(titles))] for start in (0, 1)]
    if not first[0]:
        index = [row[0] for row in rest]
        is_header = titles in counts and all(index) and len(set(index)) == len(index)
    elif titles != counts[0] or len(titles) < 2 or not rest:
        return False
    else:
        is_header = not any(re.fullmatch(r"-?\d+", cell) for row in rest for cell in row)
        if not is_header and len(titles) > 2:
            notes.append(
                doubt(
                    "The first line, 0, 1, 2, …, was read as a run. It may be a header.", _AS_HEADER
                )
            )
    if is_header:
        notes.append(
            Notice("The first line only numbers the columns, so it was read as the header.")
        )
    return is_header


def _columns(
    rows: list[Row], lines: list[int], width: int, header: Row | None
) -> list[tuple[str, ...]]:
    limits.check_table_shape(len(rows), 1)
    uneven = [index for index, row in enumerate(rows) if len(row) != width]
    if uneven:
        whole = [row for row in (header or [], *rows) if len(row) == width]
        needed = max(map(_extent, whole), default=width)
        for index in uneven:
            row = rows[index]
            if len(row) < needed or any(row[width:]):
                others = "the header has" if header else "the other rows have"
                raise InputError(
                    f"The rows are ragged: row {index + 1} (line {lines[index]} of the file) has "
                    f"{counted(len(row), 'cell')}, but {others} {needed}."
                )
        # Beyond this there are only trailing separators, which one line may have millions of.
        width = max(needed, *(_extent(rows[index]) for index in uneven))
        limits.check_table_shape(len(rows), width)
        rows = [row[:width] + [""] * (width - len(row)) for row in rows]
    return list(zip(*rows, strict=True))


def _extent(row: Row) -> int:
    return next((j + 1 for j in reversed(range(len(row))) if row[j]), 0)
