"""Several tables in one file, above or beside one another: pick the first that looks like runs."""

import re
from dataclasses import replace
from itertools import compress, count, groupby, pairwise

from dopt_core.errors import InputError
from dopt_core.notices import dropped
from dopt_core.tables.reading.cells import Cells, Row, column_letters
from dopt_core.tables.reading.footers import summary_kind
from dopt_core.tables.reading.headers import Verdict, judge_numeric_header
from dopt_core.tables.reading.numbers import stands_for_number
from dopt_core.tables.reading.separators import WHITESPACE
from dopt_core.wording import quoted

_SAMPLE_ROWS = 30
# Later blank lines are taken as mere spacing; a fault below them is still reported as one.
_MOST_BREAKS = 2_000
# Weighing a header of numbers is slow, and blank lines in such plenty are only spacing.
_FEW_BREAKS = 50
# Headers of an analysis, or of a list of settings or factors.
_NOT_RUNS = re.compile(
    r"terms?|source|estimates?|coef\w*|effects?|(?:std\.? ?)?error|se(?: coef)?|df|(?:adj )?[sm]s"
    r"|[fpt][- ]?(?:value|ratio|stat)|statistic|parameters?|settings?|key|values?|factors?"
    r"|variables?|units?|low(?:er)?|high(?:er)?|upper|min(?:imum)?|max(?:imum)?|levels?(?: ?\d)?"
    r"|mean|sd",
    re.IGNORECASE,
)


def pick_table(cells: Cells) -> Cells:
    """The notes name what is left out."""
    for split in (_side_by_side, _stacked, _side_by_side):
        parts = split(cells)
        if len(parts) == 1:
            continue
        tables = [table for _, table in parts]
        chosen = next(filter(_looks_like_runs, tables), None) or max(
            tables, key=lambda table: (not _is_analysis(table), len(table.rows))
        )
        if split is _stacked and cells.separator and "table" not in cells.read_as:
            _check_most_is_kept(chosen, tables)
        at = next(i for i, table in enumerate(tables) if table is chosen)
        for others in filter(None, (parts[:at], parts[at + 1 :])):
            first = next(cell for cell in others[0][1].rows[0] if cell)
            cells.notes.append(
                dropped(
                    f"Left out {_place(split is _stacked, others)}, beginning {quoted(first)}: "
                    f"another table, or notes. The runs were read from "
                    f"{_place(split is _stacked, [parts[at]])}."
                )
            )
        cells = chosen
    return cells


def _check_most_is_kept(chosen: Cells, tables: list[Cells]) -> None:
    """Blocks of bare numbers are more likely one thing in pieces than runs beside an analysis."""

    def bare_cells(table: Cells) -> int:
        rows = [row for row in table.rows if all(map(stands_for_number, filter(None, row)))]
        above = table.rows[: table.rows.index(rows[0])] if rows else []
        has_names = bool(above) and len(_filled(above[-1])) == len(_filled(rows[0])) > 1
        return 0 if has_names else sum(len(_filled(row)) for row in rows)

    if 0 < 2 * bare_cells(chosen) <= sum(map(bare_cells, tables)):
        raise InputError(
            f"The file looks like {len(tables):,} blocks of numbers, the second from line "
            f"{tables[1].lines[0]}: several matrices, or one in pieces. Reading one would leave "
            "out most of it. Give one matrix, with each row on one line."
        )


Part = tuple[range, Cells]
"""The lines or columns that a table takes up, and its cells."""


def _place(is_stacked: bool, parts: list[Part]) -> str:
    first, last = parts[0][0][0], parts[-1][0][-1]
    if is_stacked:
        return f"line {first}" if first == last else f"lines {first} to {last}"
    first, last = (j + parts[0][1].first_column for j in (0, last - first))
    return f"columns {column_letters(first)} to {column_letters(last)}"


def _has_number(row: Row) -> bool:
    return any(map(stands_for_number, row))


def _filled(row: Row) -> list[int]:
    return [j for j, cell in enumerate(row) if cell]


def _usual_width(rows: list[Row]) -> int:
    widths = [len(_filled(row)) for row in rows]
    return max(widths, key=lambda width: (widths.count(width), width))


def _is_analysis(table: Cells) -> bool:
    rows = table.rows[:_SAMPLE_ROWS]
    width = _usual_width(rows)
    names = next(list(filter(None, row)) for row in rows if len(_filled(row)) >= width)
    return 2 * sum(bool(_NOT_RUNS.fullmatch(name)) for name in names) > len(names)


def _looks_like_runs(table: Cells) -> bool:
    if _is_analysis(table):
        return False
    rows = table.rows[: 2 * _SAMPLE_ROWS]
    width = _usual_width(rows)
    runs = [row for row in rows if _has_number(row) and len(_filled(row)) > min(1, width - 1)]
    if not runs:
        return _is_table_of_text(rows)
    keys = [next(filter(None, row)) for row in rows if len(_filled(row)) == 2]
    # Settings are pairs of a name and a value.
    are_names = 2 * sum(not re.search(r"\d", key) for key in keys) > len(keys)
    if width == 2 and len(set(keys)) == len(keys) and are_names:
        return False
    return len(runs) > 2 and 2 * sum(bool(summary_kind(row)) for row in runs) <= len(runs)


def _is_table_of_text(rows: list[Row]) -> bool:
    """Categorical runs repeat their levels, as titles and settings do not."""
    full = [row for row in rows[-_SAMPLE_ROWS:] if len(_filled(row)) == len(_filled(rows[-1])) > 1]
    columns = [list(filter(None, column)) for column in zip(*full, strict=False)]
    return len(full) > 3 and any(len(set(column)) < len(column) for column in columns)


def _stacked(cells: Cells) -> list[Part]:
    rows, lines = cells.rows, cells.lines
    gaps = {i for i in range(1, len(rows)) if lines[i] > lines[i - 1] + 1}
    if len(gaps) == len(rows) - 1 > 2:  # Every line is followed by a blank one.
        spacing = min(after - before for before, after in pairwise(lines))
        gaps = {i for i in gaps if lines[i] > lines[i - 1] + spacing}
    breaks = sorted(gaps | _headers_among_runs(rows))[:_MOST_BREAKS]
    starts = [0]
    for start, end in pairwise([*breaks, len(rows)]):
        above = rows[max(starts[-1], start - _SAMPLE_ROWS) : start]
        below = rows[start : min(end, start + _SAMPLE_ROWS)]
        is_note = end == len(rows) and _is_closing_note(above, below)
        if is_note or _begins_table(above, below, cells.separator, len(breaks) < _FEW_BREAKS):
            starts.append(start)
    return [
        (range(lines[a], lines[b - 1] + 1), replace(cells, rows=rows[a:b], lines=lines[a:b]))
        for a, b in pairwise([*starts, len(rows)])
    ]


def _headers_among_runs(rows: list[Row]) -> set[int]:
    """Rows of different words with runs above and below, where no blank line shows the break."""
    found: set[int] = set()
    for i in range(4, len(rows) - 2):
        row = rows[i]
        if not any(
            cell[:1].isdigit() or (cell[-1:].isdigit() and cell[0] in "-+−.,") for cell in row
        ):
            words = list(filter(None, row))
            is_header = 1 < len(words) == len(set(words)) and not _has_number(words)
            # It may have a title.
            start = i - (len(_filled(rows[i - 1])) == 1 and not _has_number(rows[i - 1]))
            around = rows[start - 3 : start] + rows[i + 1 : i + 3]
            if is_header and all(map(_has_number, around)):
                found.add(start)
    return found


def _is_closing_note(above: list[Row], below: list[Row]) -> bool:
    """Such as "R2, 0.9": the last lines begin with words, where the runs begin with numbers."""
    return (
        len(above) > 3
        and all(stands_for_number(row[0]) for row in above[-3:])
        and all(row[0][:1].isalpha() and not stands_for_number(row[0]) for row in below)
        and not all(map(summary_kind, below))
    )


def _begins_table(above: list[Row], below: list[Row], separator: str | None, closely: bool) -> bool:
    first = below[0]
    runs = [row for row in above if _has_number(row)]
    if not runs:
        if not _is_table_of_text(above):
            return False  # titles, or a header with a blank line under it
        return (
            _filled(first) != _filled(above[-1]) or first in above[:1] or _is_new_text(above, below)
        )
    if (len(below) == 1 and summary_kind(first)) or all(map(summary_kind, below)):
        return False  # a footer, which is named as one
    last = runs[-1]
    numeric = [j for j, cell in enumerate(last) if stands_for_number(cell)]
    has_numbers_there = any(j < len(first) and stands_for_number(first[j]) for j in numeric)
    if not has_numbers_there and (len(below) > 1 or len(runs) > 1):
        # A title with a number in it may have the header under it, and the units after a blank.
        return (
            len(runs) > 1 or runs[-1] is above[-1] or len(_filled(first)) > len(_filled(above[-1]))
        )
    if len(runs) < 2:
        return False
    shapes = {(len(row), *_filled(row)) for row in runs}
    is_unlike = not any((len(row), *_filled(row)) in shapes for row in below)
    if is_unlike and (separator == WHITESPACE or len(below) > 1):
        return _differs_in_numbers(runs, below)
    return closely and len(below) > 2 and judge_numeric_header(first, below[1:]) is Verdict.HEADER


def _differs_in_numbers(runs: list[Row], below: list[Row]) -> bool:
    """Remarks and trailing separators come and go within one table, and numbers do not."""

    def places(rows: list[Row]) -> set[int]:
        numbers = [{j for j, cell in enumerate(row) if stands_for_number(cell)} for row in rows]
        return set.union(*numbers)

    before, after = places(runs), places(below)
    # Responses may be filled in for the first runs only.
    lacks_only_last = sorted(after) == sorted(before)[: len(after)] and len(after) > 1
    is_as_wide = len(below[-1]) == len(runs[-1]) and _has_number(below[0])
    return before != after and not (lacks_only_last and is_as_wide and len(before) > 3)


def _is_new_text(above: list[Row], below: list[Row]) -> bool:
    known = {cell for row in above for cell in row}
    return not known.intersection(filter(None, below[0]))


def _side_by_side(cells: Cells) -> list[Part]:
    """An empty column parts two tables only if they begin or end on different lines."""
    whole: list[Part] = [(range(0), cells)]
    width = max(map(len, cells.rows))
    used: set[int] = set()
    for row in cells.rows:
        used.update(compress(count(), row))
        if len(used) == width:
            return whole
    groups = [list(js) for key, js in groupby(range(max(used) + 1), used.__contains__) if key]
    if not 1 < len(groups) < 10:
        return whole
    spans = [range(groups[0][0], groups[0][-1] + 1)]
    for group in groups[1:]:
        span = range(group[0], group[-1] + 1)
        left, right = _reach(cells, spans[-1]), _reach(cells, span)
        if left and right and left != right:
            spans.append(span)
        else:
            spans[-1] = range(spans[-1].start, span.stop)
    return [(span, _within(cells, span)) for span in spans] if len(spans) > 1 else whole


def _within(cells: Cells, span: range) -> Cells:
    cut = (row[span.start : span.stop] for row in cells.rows)
    kept = [(row, line) for row, line in zip(cut, cells.lines, strict=True) if any(row)]
    rows, lines = map(list, zip(*kept, strict=True))
    return replace(cells, rows=rows, lines=lines, first_column=cells.first_column + span.start)


def _reach(cells: Cells, span: range) -> tuple[int, int] | None:
    """The first and last rows of a table in these columns, without titles and totals."""

    def is_full(i: int) -> bool:
        return sum(map(bool, cells.rows[i][span.start : span.stop])) > 1

    rows = range(len(cells.rows))
    first = next(filter(is_full, rows), None)
    last = next(
        (i for i in reversed(rows) if is_full(i) and not summary_kind(cells.rows[i][:1])), None
    )
    return None if first is None or last is None else (first, last)
