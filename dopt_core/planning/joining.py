"""Two sets of runs as one."""

from dataclasses import replace

import numpy as np

from dopt_core.errors import InputError
from dopt_core.notices import doubt
from dopt_core.planning.blocks import BLOCK
from dopt_core.request.commands import RUN
from dopt_core.tables.sheets import Sheet, cell_text, table_sheet
from dopt_core.tables.stored import table_from_sheet
from dopt_core.tables.table import Column, Role, Table, loose
from dopt_core.wording import counted


def as_written(runs: Table) -> Table:
    """So that a cell such as 007 is written out again as it was, whatever its column looks like."""
    return runs.with_roles(dict.fromkeys(runs.names, Role.LABEL))


def with_more_runs(first: Table, second: Table) -> Table:
    """The second adds to the first, or replaces those runs of which it is a corrected copy."""
    if table_sheet(first) == table_sheet(second):
        return first
    if not (copied := _copied(first, second)):
        return one_after_another(first, second)
    is_kept = ~np.isin(np.arange(first.row_count), list(copied))
    both = (
        one_after_another(first.filtered(is_kept), second) if is_kept.any() else as_written(second)
    )
    note = doubt(
        f"The second file repeats {counted(len(copied), 'run')} of the first, by number and by "
        "most cells. Each counts once, as the second has it. If they were done twice, give them "
        "new numbers."
    )
    return replace(both, notes=(*both.notes, note), continues=first.continues or second.continues)


def _copied(first: Table, second: Table) -> set[int]:
    """Rows of the first. Each round may be numbered from 1, so the cells must agree as well."""
    own, other = first.find(RUN), second.find(RUN)
    pairs = [(c, twin) for c in first.columns if c is not own and (twin := second.find(c.name))]
    if not (own and other and pairs):
        return set()
    row_of = {number: row for row, number in enumerate(other.levels()) if number}
    nearest: dict[str, tuple[int, int]] = {}
    for row, number in enumerate(own.levels()):
        if number in row_of:
            changes = sum(not _agrees(c, row, twin, row_of[number]) for c, twin in pairs)
            nearest[number] = min((changes, row), nearest.get(number, (changes, row)))
    if 2 * sum(changes == 0 for changes, _ in nearest.values()) <= len(nearest):
        return set()
    return {row for changes, row in nearest.values() if 2 * changes <= len(pairs)}


def _agrees(column: Column, row: int, twin: Column, twins_row: int) -> bool:
    """A cell that was empty may have been filled in since."""
    is_equal = column.numbers[row] == twin.numbers[twins_row]
    return bool(is_equal) or column.text(row) in ("", twin.text(twins_row))


def one_after_another(first: Table, second: Table) -> Table:
    """Columns are matched by name. Blocks of the two stay apart, even if they are named alike."""
    first, second = as_written(first), as_written(second)
    if not (first.has_header and second.has_header):
        if len(first.columns) != len(second.columns):
            raise InputError(
                "Two files of earlier runs need headers, or the same columns, to be put together."
            )
        header = (first if first.has_header else second).names
        sheet = Sheet(header, [*table_sheet(first).rows, *table_sheet(second).rows])
        return replace(table_from_sheet(sheet), has_header=first.has_header or second.has_header)
    sheets = [table_sheet(first), table_sheet(second)]
    if first.find(BLOCK) or second.find(BLOCK):
        sheets = _in_separate_blocks([first, second], sheets)
    joined = table_from_sheet(joined_sheets(*sheets))
    notes, continues = (*first.notes, *second.notes), first.continues or second.continues
    return replace(joined, notes=notes, continues=continues)


def joined_sheets(first: Sheet, second: Sheet) -> Sheet:
    """With the first's columns, and then the second's others."""
    own, other = ({loose(name): j for j, name in enumerate(s.header)} for s in (first, second))
    header = [*first.header, *(name for name in second.header if loose(name) not in own)]
    rows = [
        [row[places[loose(name)]] if loose(name) in places else "" for name in header]
        for sheet, places in ((first, own), (second, other))
        for row in sheet.rows
    ]
    return Sheet(header, rows)


def _in_separate_blocks(tables: list[Table], sheets: list[Sheet]) -> list[Sheet]:
    taken: set[str] = set()
    separate = []
    for table, sheet in zip(tables, sheets, strict=True):
        if column := table.find(BLOCK):
            place = table.columns.index(column)
        else:
            place, sheet = 0, Sheet([BLOCK, *sheet.header], [[1.0, *row] for row in sheet.rows])
        own = {cell_text(row[place]) for row in sheet.rows} - {""}
        free = (str(n) for n in range(1, 2 * len(own | taken) + 2) if str(n) not in own | taken)
        moved = {label: float(next(free)) for label in sorted(own & taken)}
        for row in sheet.rows:
            row[place] = moved.get(cell_text(row[place]), row[place])
        taken |= own | set(map(cell_text, moved.values()))
        separate.append(sheet)
    return separate
