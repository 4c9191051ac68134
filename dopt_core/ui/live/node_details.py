"""One subproblem, in words. Rows and subproblems are counted from 1 here."""

import math
from collections.abc import Sequence
from typing import Any

from dopt_core.figures.search.style import mark
from dopt_core.formatting import format_det
from dopt_core.planning.ranges import format_rows
from dopt_core.search.fates import Fate
from dopt_core.search.result import OPTIMALITY_TOLERANCE
from dopt_core.search.snapshot import Side, Snapshot, TracedNode

BOUND_NAMES = {Fate.HADAMARD: "Hadamard"}


def node_details(snapshot: Snapshot, number: int) -> dict[str, Any]:
    node = snapshot.nodes[number]
    alpha_form = {Fate.HADAMARD, Fate.SPECTRAL} if node.perturbed else set()
    when = " after narrowing" if node.tightened else ""
    facts = [
        (f"F, forced in{when}", _rows(node.forced)),
        (f"E, allowed{when}", _rows(node.allowed)),
    ]
    facts += [
        (f"{mark(kind).label} bound{' (α form)' * (kind in alpha_form)}", format_det(value))
        for kind, value in node.bounds.items()
    ]
    facts.append(("Incumbent then", format_det(node.incumbent)))
    if node.tightened:
        facts.append(("Rows narrowed", f"{node.tightened:,}, by a bound and without branching"))
    if (below := snapshot.collapsed[number]).any():
        parts = (f"{mark(fate).label} {below[fate]:,}" for fate in Fate if below[fate])
        facts.append(("Collapsed below", f"{below.sum():,} ({'; '.join(parts)})"))
    return {
        "number": number + 1,
        "origin": _origin(node),
        "sentence": why_it_ended(node, _branching_row(snapshot, number)),
        "colour": mark(node.fate).colour,
        "facts": facts,
    }


def why_it_ended(node: TracedNode, branching_row: int | None) -> str:
    bound, incumbent = format_det(node.bound), format_det(node.incumbent)
    if node.fate is Fate.INCUMBENT:
        return f"Only one design was left, and its determinant, {bound}, made it the new incumbent."
    if node.fate is Fate.FEASIBILITY:
        if node.bound == -math.inf:
            return "Fathomed by feasibility: no design with a determinant above 0 was left in it."
        return (
            f"Fathomed by feasibility: only one design was left, and its determinant, {bound}, "
            f"does not beat the incumbent's {incumbent}."
        )
    if node.fate is Fate.ACTIVE:
        return (
            f"Active: with a bound of {bound} it may hold a better design, so it awaits its turn."
        )
    if node.fate is Fate.BRANCHED:
        split = "split in two" if branching_row is None else f"split on row {branching_row + 1}"
        return (
            f"Branched: its bound, {bound}, left room to beat the incumbent's {incumbent}, "
            f"so it was {split}."
        )
    return _why_a_bound_fathomed(node)


def _rows(rows: Sequence[int]) -> str:
    return format_rows(rows, ", ", brief=True) or "none"


def _why_a_bound_fathomed(node: TracedNode) -> str:
    if node.fate is Fate.BOTH:
        opening = "Fathomed by both bounds: even the weaker one"
        value = max(node.bounds.get(kind, node.bound) for kind in (Fate.HADAMARD, Fate.SPECTRAL))
    else:
        name = BOUND_NAMES.get(node.fate, node.fate.name.lower())
        opening = f"Fathomed by the {name} bound: it"
        value = node.bounds.get(node.fate, node.bound)
    claim = f"{opening} shows that no design here exceeds {format_det(value)}"
    if value <= node.incumbent + OPTIMALITY_TOLERANCE:
        return f"{claim}, and the incumbent already had {format_det(node.incumbent)}."
    return (
        f"{claim}, and the least improvement on {format_det(node.incumbent)} that was possible "
        f"or worth finding was {format_det(node.cutoff)}."
    )


def _origin(node: TracedNode) -> str:
    if node.row is None:
        return "the root, narrowed by a bound" if node.tightened else "the whole problem"
    if node.side is Side.IN:
        decision = "fixed in" if node.limit == 1 else f"used at least {node.limit} times"
    else:
        most = "once" if node.limit == 1 else f"{node.limit} times"
        decision = f"used at most {most}" if node.limit else "fixed out"
    return f"row {node.row + 1} {decision}, depth {node.depth}"


def _branching_row(snapshot: Snapshot, number: int) -> int | None:
    return next((n.row for n in snapshot.nodes[number + 1 :] if n.parent == number), None)
