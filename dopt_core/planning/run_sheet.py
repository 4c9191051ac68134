"""The run sheet: a design in the user's own columns."""

import random
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from dopt_core.planning.blocks import BLOCK
from dopt_core.planning.study import Study
from dopt_core.request.commands import FORCED, REPLICATES, RESPONSE, ROW, RUN
from dopt_core.tables.sheets import Cell, Sheet
from dopt_core.tables.table import Role, Table


def new_seed() -> int:
    """Short, so that it is easy to note down."""
    return random.SystemRandom().randrange(1, 10_000)


def run_order(study: Study, rows: Sequence[int], order_seed: int | None) -> list[int]:
    """Block by block, and in random order within each if a seed is given."""
    if order_seed is None:
        return list(rows)
    # Only random() is promised to stay the same between versions of Python.
    draw = random.Random(order_seed).random
    keys = [(block, draw()) for block in study.unpacked(rows)[0].tolist()]
    return [row for _, row in sorted(zip(keys, rows, strict=True))]


def run_sheet(
    study: Study,
    order: Sequence[int],
    ours: Collection[str],
    first: int | None = None,
    first_run: int = 1,
) -> Sheet:
    """A line for each run, or for the first few, in the user's columns and these of ours."""
    table, (blocks, candidates) = study.model.table, study.unpacked(order)
    shown: list[int] = candidates[:first].tolist()
    before: dict[str, Sequence[Cell]] = {}
    if RUN in ours:
        before[RUN] = range(first_run, first_run + len(shown))
    if study.blocks:
        before[BLOCK] = (blocks[:first] + study.blocks.first_number).tolist()
    if ROW in ours:
        before[ROW] = [table.place_of(row) + 1 for row in shown]
    after: dict[str, Sequence[Cell]] = {}
    if REPLICATES in ours:
        after[REPLICATES] = np.bincount(candidates)[shown].tolist()
    if FORCED in ours and study.forced:
        after[FORCED] = list(_marks(shown, Counter(study.forced)))
    if RESPONSE in ours:
        after[RESPONSE] = [""] * len(shown)
    own = [column for column in table.columns if column.role != Role.IGNORED]
    cells = {row: [column.value(row) for column in own] for row in set(shown)}
    lines = [
        [*(c[run] for c in before.values()), *cells[row], *(c[run] for c in after.values())]
        for run, row in enumerate(shown)
    ]
    names = [column.name for column in own]
    return Sheet([*map(table.unused_name, before), *names, *map(table.unused_name, after)], lines)


def _marks(rows: list[int], still_forced: Counter[int]) -> Iterator[str]:
    for row in rows:
        yield "yes" if still_forced[row] > 0 else "no"
        still_forced[row] -= 1


def without_bookkeeping(runs: Table, candidates: Table) -> Table:
    """A run sheet that is read back: our own columns are labels, and call for no warning."""
    ours = map(candidates.unused_name, (RUN, BLOCK, ROW, REPLICATES, FORCED, RESPONSE))
    found = filter(None, map(runs.find, ours))
    return runs.with_roles({column.name: Role.LABEL for column in found})
