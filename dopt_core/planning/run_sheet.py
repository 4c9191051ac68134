"""The run sheet: a design in the user's own columns."""

import random
from collections import Counter
from collections.abc import Sequence

from dopt_core.planning.study import Study
from dopt_core.tables.sheets import Cell, Sheet
from dopt_core.tables.table import Role, Table


def run_sheet(
    study: Study, rows: Sequence[int], order_seed: int | None = None, first: int | None = None
) -> Sheet:
    """One line a run, in the user's columns; in random order if a seed is given.

    With `first`, only that many lines are built.
    """
    order = list(rows)
    if order_seed is not None:
        # Only random() is promised to stay the same between versions of Python.
        draw = random.Random(order_seed).random
        order.sort(key=lambda _: draw())
    table = study.model.table
    columns = [column for column in table.columns if column.role != Role.IGNORED]
    replicates, still_forced = Counter(order), Counter(study.problem.forced)
    cells = {row: [column.value(row) for column in columns] for row in set(order[:first])}
    lines: list[list[Cell]] = []
    for run, row in enumerate(order[:first], start=1):
        line: list[Cell] = [run, row + 1, *cells[row], replicates[row]]
        if still_forced:
            line.append("yes" if still_forced[row] > 0 else "no")
            still_forced[row] -= 1
        lines.append(line)
    ours = ["run", "row", "replicates", *(["forced"] if study.problem.forced else [])]
    ours = [unused_name(name, table) for name in ours]
    return Sheet([*ours[:2], *(column.name for column in columns), *ours[2:]], lines)


def unused_name(name: str, table: Table) -> str:
    while name.casefold() in map(str.casefold, table.names):
        name = f"dopt {name}"
    return name
