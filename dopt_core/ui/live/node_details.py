"""One subproblem, in words. Rows and subproblems are counted from 1 here."""

import math
from collections.abc import Sequence
from typing import Any

from dopt_core.figures.search.scale import DETERMINANT, Scale
from dopt_core.figures.search.style import mark
from dopt_core.planning.ranges import format_rows
from dopt_core.search.fates import BOUNDS, Fate
from dopt_core.search.result import OPTIMALITY_TOLERANCE
from dopt_core.search.snapshot import Side, Snapshot, TracedNode
from dopt_core.ui.live.explanations import explained_at

BOUND_NAMES = {Fate.HADAMARD: "Hadamard"}


def node_details(snapshot: Snapshot, number: int, scale: Scale = DETERMINANT) -> dict[str, Any]:
    node = snapshot.nodes[number]
    alpha_form = {Fate.HADAMARD, Fate.SPECTRAL} if node.perturbed else set()
    when = " after narrowing" if node.tightened else ""
    facts = [
        (f"F, forced in{when}", _rows(node.forced)),
        (f"E, allowed{when}", _rows(node.allowed)),
    ]
    bounds = dict(node.bounds)
    if node.fate in BOUNDS:  # A bound on the whole problem is not computed again for each node.
        bounds.setdefault(node.fate, node.bound)
    facts += [
        (f"{mark(kind).label} bound{' (α form)' * (kind in alpha_form)}", scale.score_text(value))
        for kind, value in bounds.items()
    ]
    facts.append(("Incumbent then", scale.score_text(node.incumbent)))
    if node.tightened:
        facts.append(("Rows narrowed", f"{node.tightened:,}, by a bound and without branching"))
    if (below := snapshot.collapsed[number]).any():
        parts = (f"{mark(fate).label} {below[fate]:,}" for fate in Fate if below[fate])
        facts.append(("Collapsed below", f"{below.sum():,} ({'; '.join(parts)})"))
    return {
        "number": number + 1,
        "origin": _origin(node),
        "sentence": why_it_ended(node, _branching_row(snapshot, number), scale),
        "link": explained_at(node.fate),
        "colour": mark(node.fate).colour,
        "facts": facts,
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
    limit = "lower bound" if scale.is_variance else "bound"
    if node.fate is Fate.ACTIVE:
        return (
            f"Active: with a {limit} of {bound} it may hold a better design, so it awaits its turn."
        )
    if node.fate is Fate.BRANCHED:
        split = "split in two" if branching_row is None else f"split on row {branching_row + 1}"
        return (
            f"Branched: its {limit}, {bound}, left room to beat the incumbent's {incumbent}, "
            f"so it was {split}."
        )
    return _why_a_bound_fathomed(node, scale)


def _rows(rows: Sequence[int]) -> str:
    return format_rows(rows, ", ", brief=True) or "none"


def _why_a_bound_fathomed(node: TracedNode, scale: Scale) -> str:
    if node.fate is Fate.BOTH:
        opening = "Fathomed by both bounds: even the weaker one"
        value = max(node.bounds.get(kind, node.bound) for kind in (Fate.HADAMARD, Fate.SPECTRAL))
    else:
        name = BOUND_NAMES.get(node.fate, node.fate.name.lower())
        opening = f"Fathomed by the {name} bound: it"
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
        return "the root, narrowed by a bound" if node.tightened else "the whole problem"
    if node.side is Side.IN:
        decision = "fixed in" if node.limit == 1 else f"used at least {node.limit} times"
    else:
        most = "once" if node.limit == 1 else f"{node.limit} times"
        decision = f"used at most {most}" if node.limit else "fixed out"
    return f"row {node.row + 1} {decision}, depth {node.depth}"


def _branching_row(snapshot: Snapshot, number: int) -> int | None:
    return next((n.row for n in snapshot.nodes[number + 1 :] if n.parent == number), None)
