"""Traced subproblems as a table, the same from `explore` and from the Solve page."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from dopt_core.search.fates import Fate
from dopt_core.search.snapshot import TracedNode


def subproblem_table(
    nodes: Sequence[TracedNode], bounds: Mapping[Fate, str], *, first: int
) -> dict[str, list[Any]]:
    """By column, with one for each of these bounds. Rows and subproblems count from `first`."""

    def counted(number: int | None) -> int | None:
        return None if number is None else number + first

    table: dict[str, list[Any]] = {
        "subproblem": [node.number + first for node in nodes],
        "parent": [counted(node.parent) for node in nodes],
        "depth": [node.depth for node in nodes],
        "row": [counted(node.row) for node in nodes],
        "side": [node.side.name.lower() for node in nodes],
        "fixed": [tuple(row + first for row in node.forced) for node in nodes],
        "free": [tuple(row + first for row in node.free_rows) for node in nodes],
    }
    last: dict[str, list[Any]] = {
        "bound": [node.bound for node in nodes],
        "incumbent": [node.incumbent for node in nodes],
        "fate": [bounds.get(node.fate, node.fate.name.lower()) for node in nodes],
    }
    for fate, name in bounds.items():
        heading = f"own {name}" if name in table or name in last else name
        table[heading] = [node.bounds.get(fate, math.nan) for node in nodes]
    return table | last
