"""The run sheet: a design in the user's own columns."""

import random
from collections import Counter
from collections.abc import Sequence

from dopt_core.planning.blocks import BLOCK
from dopt_core.planning.study import Study
from dopt_core.tables.sheets import Cell, Sheet
from dopt_core.tables.table import Role

ROW, REPLICATES, RESPONSE = "row", "replicates", "response"


def run_sheet(
    study: Study, rows: Sequence[int], order_seed: int | None = None, first: int | None = None
) -> Sheet:
    """One line a run, in the user's columns; in random order within blocks if a seed is given.

    With `first`, only that many lines are built.
    """
    table, order = study.model.table, list(rows)
    if order_seed is not None:
        # Only random() is promised to stay the same between versions of Python.
        draw = random.Random(order_seed).random
        order.sort(key=lambda row: (row // table.row_count, draw()))
    columns = [column for column in table.columns if column.role != Role.IGNORED]
    replicates, still_forced = Counter(study.candidate_rows(order)), Counter(study.forced)
    shown = [divmod(row, table.row_count) for row in order[:first]]
    cells = {row: [column.value(row) for column in columns] for row in {row for _, row in shown}}
    lines: list[list[Cell]] = []
    for run, (block, row) in enumerate(shown, start=1):
        line: list[Cell] = [run, row + 1, *cells[row], replicates[row]]
        if study.blocks:
            line.insert(1, block + study.blocks.first_number)
        if still_forced:
            line.append("yes" if still_forced[row] > 0 else "no")
            still_forced[row] -= 1
        lines.append(line)
    before = map(table.unused_name, ["run", *([BLOCK] if study.blocks else []), ROW])
    after = map(table.unused_name, [REPLICATES, *(["forced"] if study.forced else [])])
    return Sheet([*before, *(column.name for column in columns), *after], lines)
