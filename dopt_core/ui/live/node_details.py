"""One subproblem, in words. Rows and subproblems are counted from 1 here."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from dopt_core.figures.search.scale import DETERMINANT, Scale
from dopt_core.figures.search.style import mark
from dopt_core.request.rows import format_rows
from dopt_core.search.fates import BOUNDS, Fate
from dopt_core.search.result import OPTIMALITY_TOLERANCE
from dopt_core.search.snapshot import Side, Snapshot, TracedNode
from dopt_core.ui.live.explanations import explained_at
from dopt_core.wording import counted

BOUND_NAMES = {Fate.HADAMARD: "Hadamard"}


def node_details(
    snapshot: Snapshot,
    number: int,
    scale: Scale = DETERMINANT,
    splits: Mapping[int | None, int | None] | None = None,
) -> dict[str, Any]:
    """`waiting` is its sentence for as long as it is active. `splits` gives the row that each
    node was split on, for a caller who has them at hand."""
    node = snapshot.nodes[number]
    splits = splits or {other.parent: other.row for other in snapshot.nodes}
    alpha_form = {Fate.HADAMARD, Fate.SPECTRAL} if node.perturbed else set()
    when = " after tightening" if node.tightened else ""
    facts = [
        (f"F, forced in{when}", _rows(node.forced)),
    ]
    if snapshot.rows:  # Listing thousands of rows for each of thousands of nodes takes seconds.
        facts.append((f"E, allowed{when}", _rows(node.allowed)))
    bounds = dict(node.bounds)
    if node.fate in BOUNDS:  # A bound on the whole problem is not computed again for each node.
        bounds.setdefault(node.fate, node.bound)
    facts += [
        (f"{mark(kind).label} bound{' (α form)' * (kind in alpha_form)}", scale.score_text(value))
        for kind, value in bounds.items()
    ]
    return {
        "number": number + 1,
        "origin": _origin(node),
        "sentence": why_it_ended(node, splits.get(number), scale),
        "waiting": _why_it_waits(node, scale),
        "link": explained_at(node.fate),
        "facts": facts,
        "weights": [round(weight, 2) for weight in node.weights.tolist()],
        "summary": "" if snapshot.rows else _summary(node),
    }


def why_it_ended(node: TracedNode, branching_row: int | None, scale: Scale = DETERMINANT) -> str:
    bound, incumbent = scale.score_text(node.bound), scale.score_text(node.incumbent)
    if node.fate is Fate.INCUMBENT:
        return (
            f"Only one design was left, and its {scale.name}, {bound}, made it the new incumbent."
        )
    if node.fate is Fate.FEASIBILITY:
        if node.bound == -math.inf:
            usable = f"a finite {scale.name}" if scale.is_variance else "a determinant above 0"
            return f"Fathomed by feasibility: no design with {usable} was left in it."
        return (
            f"Fathomed by feasibility: only one design was left, and its {scale.name}, {bound}, "
            f"does not beat the incumbent's {incumbent}."
        )
    if node.fate is Fate.ACTIVE:
        return _why_it_waits(node, scale)
    if node.fate is Fate.BRANCHED:
        split = "split in two" if branching_row is None else f"split on row {branching_row + 1}"
        return (
            f"Branched: its {_limit(scale)}, {bound}, left room to beat the incumbent's "
            f"{incumbent}, so it was {split}."
        )
    return _why_a_bound_fathomed(node, scale)


def bound_name(fate: Fate) -> str:
    if fate is Fate.BOTH:
        return "both bounds"
    return f"the {BOUND_NAMES.get(fate, fate.name.lower())} bound"


def decision(node: TracedNode) -> str:
    assert node.row is not None
    if node.side is Side.IN:
        fixed = "fixed in" if node.limit == 1 else f"used at least {node.limit} times"
    else:
        most = "once" if node.limit == 1 else f"{node.limit} times"
        fixed = f"used at most {most}" if node.limit else "fixed out"
    return f"row {node.row + 1} {fixed}"


def _limit(scale: Scale) -> str:
    return "lower bound" if scale.is_variance else "bound"


def _why_it_waits(node: TracedNode, scale: Scale) -> str:
    bound = f"{_limit(scale)} of {scale.score_text(node.bound)}"
    return f"Active: with a {bound} it may hold a better design, so it awaits its turn."


def _summary(node: TracedNode) -> str:
    """In place of the strip, for a long list."""
    fixed, free = counted(len(node.forced), "run"), counted(node.free, "row")
    narrowed = (
        f" Tightening narrowed {counted(node.tightened, 'row')} here." if node.tightened else ""
    )
    return f"Too many rows to draw. Fixed in: {fixed}. Still free: {free}.{narrowed}"


def _rows(rows: Sequence[int]) -> str:
    return format_rows(rows, ", ", brief=True) or "none"


def _why_a_bound_fathomed(node: TracedNode, scale: Scale) -> str:
    if node.fate is Fate.BOTH:
        opening = "Fathomed by both bounds: even the weaker one"
        value = max(node.bounds.get(kind, node.bound) for kind in (Fate.HADAMARD, Fate.SPECTRAL))
    else:
        opening = f"Fathomed by {bound_name(node.fate)}: it"
        value = node.bounds.get(node.fate, node.bound)
    beats = f"has a {scale.name} below" if scale.is_variance else "exceeds"
    claim = f"{opening} shows that no design here {beats} {scale.score_text(value)}"
    incumbent = scale.score_text(node.incumbent)
    if value <= node.incumbent + OPTIMALITY_TOLERANCE:
        return f"{claim}, and the incumbent already had {incumbent}."
    return (
        f"{claim}, and the least improvement on {incumbent} that was possible "
        f"or worth finding was {scale.score_text(node.cutoff)}."
    )


def _origin(node: TracedNode) -> str:
    if node.row is None:
        return "the root, after tightening" if node.tightened else "the whole problem"
    return f"{decision(node)}, depth {node.depth}"
