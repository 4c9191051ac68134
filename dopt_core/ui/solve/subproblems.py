"""The subproblems that the search on show has kept, as a file."""

import math
from functools import partial

from dopt_core.search.fates import BOUNDS
from dopt_core.search.snapshot import Snapshot
from dopt_core.search.subproblems import subproblem_table
from dopt_core.tables.sheets import Cell, Sheet, as_csv
from dopt_core.ui.downloads import download
from dopt_core.ui.hosting.job import Job

# Each line lists every free row.
_MOST_ROWS = 5000


def offer_subproblems(job: Job) -> None:
    snapshot = job.snapshot
    if job.finished and snapshot and snapshot.nodes and job.problem.row_count <= _MOST_ROWS:
        meaning = (
            f"A CSV of the {len(snapshot.nodes):,} in the tree, with their rows, bounds and fates. "
            "Values are log determinants, or −m log(variance) under A and I."
        )
        make = partial(subproblems_as_csv, snapshot)
        download(
            "Download subproblems", make, "subproblems.csv", "text/csv", snapshot, meaning=meaning
        )


def subproblems_as_csv(snapshot: Snapshot) -> bytes:
    used = {fate for node in snapshot.nodes for fate in node.bounds}
    names = {fate: fate.name.lower() for fate in BOUNDS if fate in used}
    table = subproblem_table(snapshot.nodes, names, first=1)
    return as_csv(
        Sheet(list(table), [list(map(_cell, line)) for line in zip(*table.values(), strict=True)])
    )


def _cell(value: Cell | tuple[int, ...] | None) -> Cell:
    """Spaces part the rows, as a spreadsheet would take 1-3 for a date."""
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    return "" if value is None or (isinstance(value, float) and not math.isfinite(value)) else value
