"""The run sheet: a design in the user's own columns."""

import random
from collections import Counter
from collections.abc import Sequence

from dopt_core.planning.blocks import BLOCK
from dopt_core.planning.study import Study
from dopt_core.tables.sheets import Cell, Sheet
from dopt_core.tables.table import Role, Table

RUN, ROW, REPLICATES, FORCED, RESPONSE = "run", "row", "replicates", "forced", "response"


def run_order(study: Study, rows: Sequence[int], order_seed: int | None) -> list[int]:
    """Block by block, and in random order within each if a seed is given."""
    if order_seed is None:
        return list(rows)
    # Only random() is promised to stay the same between versions of Python.
    draw = random.Random(order_seed).random
    keys = [(block, draw()) for block in study.unpacked(rows)[0].tolist()]
    return [row for _, row in sorted(zip(keys, rows, strict=True))]


def run_sheet(
    study: Study, rows: Sequence[int], order_seed: int | None = None, first: int | None = None
) -> Sheet:
    """One line a run, in the user's columns. With `first`, only that many lines are built."""
    table, order = study.model.table, run_order(study, rows, order_seed)
    columns = [column for column in table.columns if column.role != Role.IGNORED]
    blocks, candidates = (part.tolist() for part in study.unpacked(order))
    replicates, still_forced = Counter(candidates), Counter(study.forced)
    shown = list(zip(blocks[:first], candidates, strict=False))
    cells = {row: [column.value(row) for column in columns] for row in {row for _, row in shown}}
    lines: list[list[Cell]] = []
    for run, (block, row) in enumerate(shown, start=1):
        line: list[Cell] = [run, table.place_of(row) + 1, *cells[row], replicates[row]]
        if study.blocks:
            line.insert(1, block + study.blocks.first_number)
        if still_forced:
            line.append("yes" if still_forced[row] > 0 else "no")
            still_forced[row] -= 1
        lines.append(line)
    before = map(table.unused_name, [RUN, *([BLOCK] if study.blocks else []), ROW])
    after = map(table.unused_name, [REPLICATES, *([FORCED] if study.forced else [])])
    return Sheet([*before, *(column.name for column in columns), *after], lines)


def without_bookkeeping(runs: Table, candidates: Table) -> Table:
    """A run sheet that is read back: our own columns are labels, and call for no warning."""
    ours = map(candidates.unused_name, (RUN, BLOCK, ROW, REPLICATES, FORCED, RESPONSE))
    found = filter(None, map(runs.find, ours))
    return runs.with_roles({column.name: Role.LABEL for column in found})
