"""Text that announces no format. Where two readings are fair, one is taken and the other named."""

import re
from dataclasses import replace
from itertools import dropwhile

from dopt_core.errors import InputError
from dopt_core.notices import Notice, doubt, read_as
from dopt_core.tables import limits
from dopt_core.tables.reading import numbers
from dopt_core.tables.reading.cells import Cells, Row, shown
from dopt_core.tables.reading.delimited import split_text
from dopt_core.tables.reading.matrices import literals, signs
from dopt_core.tables.reading.source import Source
from dopt_core.tables.reading.variables import COMPLEX
from dopt_core.tables.table import Role, Table
from dopt_core.wording import quoted

_SAMPLE_ROWS = 50
_LONGEST_QUANTITY = 5
_OCTAVE_COMPLEX = re.compile(rf"(?:\s*\({numbers.PLAIN_NUMBER},{numbers.PLAIN_NUMBER}\)){{2,}}\s*")


def read_general(source: Source) -> Cells:
    text = literals.without_preamble(source.text)
    literals.refuse_text_above_literal(text)
    _refuse_complex(source.head)
    cells = split_text(text, "transposed" in source.read_as)
    source.notes += cells.notes
    cells.notes = source.notes
    if len(cells.rows) < 2:
        return cells
    if "size-line" in source.read_as:
        cells.notes.append(Notice(f"Skipped the first line, {shown(cells.rows[0])}, as the size."))
        cells = replace(cells, rows=cells.rows[1:], lines=cells.lines[1:])
    elif "table" not in source.read_as:
        cells.notes += filter(None, [_doubt_about_size(cells.rows)])
    if "digits" in source.read_as:
        return _as_digits(cells)
    if "table" not in source.read_as:
        cells.notes += filter(None, [_doubt_about_one_column(cells.rows)])
    return cells


def check_not_lost(table: Table) -> None:
    """With no names to say so, columns of numbers with marks on them are no labels."""
    marked = [
        column
        for column in table.columns
        if column.role != Role.NUMERIC
        and all(_is_marked(column.text(row)) for row in range(min(table.row_count, _SAMPLE_ROWS)))
    ]
    is_named = table.has_header and not any(map(_is_marked, table.names))
    if not is_named and len(marked) > 1 and 2 * len(marked) >= len(table.columns):
        raise InputError(
            f"The file looks like code or a format of its own: most of its cells, such as "
            f"{quoted(marked[0].text(0))}, are numbers with other marks. Save it as CSV."
        )


def _is_marked(cell: str) -> bool:
    return bool(
        re.fullmatch(r"[(\[{<][-+.\d]+|[-+.\d]+[)\]}>\\&;,]+|\w+=[-+.\d]+|\d+:-?\d*\.\d+", cell)
    )


def _refuse_complex(head: str) -> None:
    """With spaces round its sign, one number would pass for three cells."""
    lines = [line for line in head.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS] if line.strip()]
    spaced = sum(
        bool(_OCTAVE_COMPLEX.fullmatch(line))
        or (numbers.holds_complex(line) and " " in line.strip() and not re.search("[,;\t]", line))
        for line in lines
    )
    if 2 * spaced > len(lines):
        raise InputError(COMPLEX)


def _doubt_about_size(rows: list[Row]) -> Notice | None:
    rows = list(dropwhile(lambda row: row[0].startswith("%"), rows[:-2])) + rows[-2:]
    first, count, width = rows[0], len(rows) - 1, len(rows[1])
    first = first[0].split() if len(first) == 1 else first
    if width == 1 and len(first) == 2 and all(map(_is_count, first)):
        if min(map(int, first)) > 1 and int(first[0]) * int(first[1]) == count:
            raise InputError(
                f"The file looks like the entries of a {first[0]} × {first[1]} matrix, one a line, "
                "and does not say whether they go by row or by column. Give one row a line."
            )
        return None
    if len(first) != width or not 2 <= width <= 4 or not all(map(_is_count, first)):
        return None
    sizes = list(map(int, first))
    if sizes[:2] in ([count, width], [width, count]) and width < 4:
        return doubt(
            f"The first line, {shown(first)}, was read as a run, but it also gives the size of "
            "the rest. If that is what it is, skip it.",
            read_as("size-line", "Skip it as the size"),
        )
    are_places = (
        len(row) == 3 and all(_is_count(row[j]) and 1 <= int(row[j]) <= sizes[j] for j in (0, 1))
        for row in rows[1:]
    )
    if sizes[2:] == [count] and count > 3 and all(are_places):
        return doubt(
            f"Each line was read as a run, but the first, {shown(first)}, also gives the size of a "
            "sparse matrix whose entries follow. If so, read it as Matrix Market.",
            read_as("matrix-market", "Read it as a sparse matrix"),
        )
    return None


def _is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 10


def _doubt_about_one_column(rows: list[Row]) -> Notice | None:
    if any(len(row) != 1 for row in rows):
        return None
    cells = [row[0] for row in (rows if rows[0][0].isdigit() else rows[1:])]
    if len(cells) < 2 or len(set(map(len, cells))) > 1 or len(cells[0]) < 2:
        return None
    if all(map(signs.ROW.fullmatch, cells)) and not all(map(str.isdigit, cells)):
        return doubt(
            f"Each row, such as {quoted(cells[0])}, was read as one level. If each sign is an "
            "entry of a matrix, read it so.",
            read_as("signs", "Read each sign as an entry"),
        )
    if not all(cell.isascii() and cell.isdigit() for cell in cells):
        return None
    is_odd = len(cells[0]) > _LONGEST_QUANTITY or any(cell[0] == "0" for cell in cells)
    if (
        is_odd
        or (len(cells[0]) > 3 and set("".join(cells)) <= set("012"))
        or set("".join(cells)) <= set("01")
    ):
        return doubt(
            f"Each row, such as {quoted(cells[0])}, was read as one number. If each digit is an "
            "entry of a matrix, read it so.",
            read_as("digits", "Read each digit as an entry"),
        )
    return None


def _as_digits(cells: Cells) -> Cells:
    start = 0 if cells.rows[0][0].isdigit() else 1
    texts = ["".join(row) for row in cells.rows[start:]]
    if fault := next((text for text in texts if not (text.isascii() and text.isdigit())), None):
        raise InputError(f"The row {quoted(fault)} is not all digits.")
    limits.check_table_shape(len(texts), max(map(len, texts), default=0))
    return replace(cells, rows=list(map(list, texts)), lines=cells.lines[start:], has_header=False)
