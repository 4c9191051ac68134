"""Header and cells → Table: names, numbers and a first guess at each column's role."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.notices import Notice, doubt
from dopt_core.tables import limits
from dopt_core.tables.reading import numbers
from dopt_core.tables.reading.cells import StoredNumber, column_letters
from dopt_core.tables.reading.layout import Layout
from dopt_core.tables.reading.roles import with_guessed_roles
from dopt_core.tables.sheets import unguarded
from dopt_core.tables.table import Column, Table, default_name, pack_cells
from dopt_core.wording import listed, printable, quoted

_VOTERS = 300


def build_table(layout: Layout, has_fractions: bool = False) -> Table:
    """`has_fractions` says that 1/2 is a number wherever it stands."""
    titles = layout.header or [""] * len(layout.columns)
    used = [pair for pair in zip(titles, layout.columns, strict=True) if pair[0] or any(pair[1])]
    letters = [
        column_letters(layout.first_column + position)
        for position, column in enumerate(layout.columns)
        if titles[position] or any(column)
    ]
    titles, cells = [title for title, _ in used], [column for _, column in used]
    limits.check_table_shape(len(cells[0]), len(cells))
    notes, is_text = layout.notes, layout.separator is not None
    titles = list(map(unguarded, titles)) if is_text else titles
    has_index = layout.header is not None and not titles[0]
    names = _names(["index", *titles[1:]] if has_index else titles, notes)
    votes = [numbers.decimal_mark_votes(_spread(column)) for column in cells]
    table_votes = sum(votes, Counter())
    columns = []
    for name, column, own_votes, letter in zip(names, cells, votes, letters, strict=True):
        values = _numbers(name, column, own_votes or table_votes, layout.separator, notes)
        if is_text and "'" in "".join(column):
            column = tuple(map(unguarded, column))
        columns.append(Column(name, values, pack_cells(column), letter=letter))
    table = Table(
        tuple(columns),
        has_header=layout.header is not None,
        notes=tuple(notes),
        lines=np.array(layout.lines),
    )
    return with_guessed_roles(table, has_index, has_fractions)


def _names(titles: list[str], notes: list[Notice]) -> list[str]:
    wanted = [
        " ".join(printable(title).split()) or default_name(position)
        for position, title in enumerate(titles)
    ]
    names: list[str] = []
    taken, renamed = set(wanted), []
    for name in wanted:
        if name in names:
            copies = (f"{name} ({copy})" for copy in range(2, len(wanted) + 2))
            name = next(copy for copy in copies if copy not in taken)
            taken.add(name)
            renamed.append(name)
        names.append(name)
    if renamed:
        notes.append(
            Notice(f"Some columns share a name, so the later ones are called {listed(renamed)}.")
        )
    return names


def _spread(cells: Sequence[str]) -> list[str]:
    marked = [cell for cell in cells[:: len(cells) // 5000 + 1] if "." in cell or "," in cell]
    marked = [cell for cell in marked if not isinstance(cell, StoredNumber)]
    return marked[:: len(marked) // _VOTERS + 1]


def _numbers(
    name: str, cells: Sequence[str], votes: Counter[str], separator: str | None, notes: list[Notice]
) -> Floats:
    """`votes` is the evidence for each decimal mark: the column's own, or else the table's."""
    plain = numbers.parse_plain(cells)
    mark = "," if votes[","] > votes["."] else "."
    if plain is not None and mark == "." and (votes or separator != ";"):
        return plain
    doubtful = [
        row
        for row, cell in enumerate(cells)
        if not isinstance(cell, StoredNumber) and numbers.has_two_readings(cell)
    ]
    if plain is not None and (not doubtful or numbers.decimal_mark_votes(cells)["."]):
        return plain
    with_comma = next((row for row in doubtful if "," in cells[row]), None)
    if not votes and with_comma is not None:
        if separator != ";":
            raise InputError(
                f"Row {with_comma + 1}, column {quoted(name)} holds {quoted(cells[with_comma])}, "
                "where the comma could mark thousands or decimals. "
                "Write the numbers with a decimal point and no thousands separator."
            )
        mark = ","
    spelt = [cell.replace(".", mark) if isinstance(cell, StoredNumber) else cell for cell in cells]
    values = numbers.parse(spelt, mark)
    surprising = [row for row in doubtful if mark not in cells[row] or not votes]
    if surprising and (with_comma is not None or mark == "," or separator == ";"):
        row = surprising[0]
        notes.append(
            doubt(
                f"In column {quoted(name)}, {quoted(cells[row])} was read as {values[row]:g}, "
                f"with {quoted(mark)} as the decimal mark."
            )
        )
    return values
