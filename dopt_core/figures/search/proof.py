"""The traced subproblems and what lies below them, as data for ui/web/live/proof.js."""

import math
from base64 import b64encode
from collections.abc import Callable
from typing import Any

import numpy as np

from dopt_core.figures.search.style import mark
from dopt_core.figures.search.tree import edge_label
from dopt_core.figures.search.tree_layout import Placement
from dopt_core.figures.theme import MARKS
from dopt_core.search.fates import Fate
from dopt_core.search.snapshot import Below, Snapshot, TracedNode

_COLUMNS: dict[str, Callable[[TracedNode], Any]] = {
    "parent": lambda node: node.parent,
    "depth": lambda node: node.depth,
    "side": lambda node: node.side,
    "row": lambda node: node.row,
    "limit": lambda node: node.limit,
    "decision": lambda node: "" if node.row is None else edge_label(node),
    "fate": lambda node: node.fate,
    "settledAt": lambda node: node.settled_at,
    "logDesigns": lambda node: _distinct_stages(node.log_designs),
    "mirrored": lambda node: node.mirrored,
    "narrowed": lambda node: node.narrowed,
}


def proof_data(snapshot: Snapshot, at: Placement) -> dict[str, Any]:
    """`causes` are in the order of the tables by cause."""
    columns = {name: list(map(read, snapshot.nodes)) for name, read in _COLUMNS.items()}
    causes = [*map(mark, Fate), MARKS["tightening"], MARKS["symmetry"]]
    return {
        "nodes": columns | {"x": at.x, "y": at.y},
        "causes": list(map(vars, causes)),
        "countsDesigns": snapshot.counts_designs,
        "rows": snapshot.rows and vars(snapshot.rows),
    }


def below_data(below: Below) -> str:
    """Three arrays of 32 bits an entry. Written out as JSON, they would hold up every page."""
    counts = np.minimum(below.counts, np.iinfo(np.uint32).max)
    arrays = below.cells.astype("<u4"), counts.astype("<u4"), below.shares.astype("<f4")
    return b64encode(b"".join(array.tobytes() for array in arrays)).decode()


def _distinct_stages(logs: tuple[float, float, float]) -> list[float | None]:
    """One value stands for three that are equal, and None for no design."""
    stages = logs[:1] if logs[0] == logs[2] else logs
    return [round(log, 13) if math.isfinite(log) else None for log in stages]
