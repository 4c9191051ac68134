"""The search tree.

The browser replays and declutters it from what each trace has in `meta`, one entry an item:
  since, until   the item shows while since ≤ subproblems so far < until; None means for ever,
                 and one number stands for the whole trace
  stride         points that make up one item, if more than one
  room, pixels   a label shows while its edge's width in x, `room`, lies in the range `pixels`
  grows          the markers grow, and stop hiding each other, as zooming in makes room
"""

import math
from collections.abc import Sequence

from dopt_core.figures.search.scale import DETERMINANT, Scale
from dopt_core.figures.search.style import finite, live_layout, mark
from dopt_core.figures.search.tree_layout import Placement, round_trip
from dopt_core.figures.theme import MARKS, Figure, Trace, font
from dopt_core.search.fates import Fate
from dopt_core.search.snapshot import Side, Snapshot, TracedNode

_DECISION_PIXELS, _ROW_PIXELS = 40, 9
# Plotly's symbols differ in weight at one size.
_SYMBOL_SIZES = {"circle": 10, "square": 13, "bowtie": 13, "hourglass": 13, "star": 19} | {
    f"triangle-{way}": 19 for way in ("up", "down", "left")
}
_EDGE_COLOUR = "rgba(134, 139, 148, 0.75)"


def tree_traces(nodes: Sequence[TracedNode], at: Placement, first: int = 1) -> list[Trace]:
    """Edges, nodes and labels: the part that stays the same once the traced nodes are settled."""
    by_fate: dict[Fate, list[TracedNode]] = {fate: [] for fate in Fate}
    for node in nodes:
        by_fate[node.fate].append(node)
    del by_fate[Fate.ACTIVE]
    ever_active = [n for n in nodes if n.settled_at is None or n.settled_at > n.number + 1]
    active = _markers(Fate.ACTIVE, ever_active, at)
    active["meta"] |= {
        "since": [node.number + 1 for node in ever_active],
        "until": [node.settled_at for node in ever_active],
    }
    settled = [_markers(fate, group, at) for fate, group in by_fate.items() if group]
    return [_edges(nodes, at), active, *settled, *_edge_labels(nodes, at, first)]


def tree_overlay(
    snapshot: Snapshot,
    at: Placement,
    *,
    by_bound: bool,
    scale: Scale = DETERMINANT,
) -> Figure:
    """The layout, and the traces that go on changing: draw them together with `tree_traces`."""
    layout = live_layout("", scale.bound_axis_name if by_bound else "Depth")
    layout["xaxis"] |= {"visible": False, "range": [-0.03, 1.03]}
    layout["yaxis"] |= {"range": list(at.y_range)}
    if not by_bound:
        layout["margin"]["l"] = 52
        deepest = int(max(at.y))
        if snapshot.subproblems > len(snapshot.nodes):  # Room for the bars of what is collapsed.
            layout["yaxis"]["range"][0] *= 1.17
        layout["yaxis"] |= {"dtick": math.ceil(max(deepest, 1) / 8), "showgrid": False}
    layout["meta"] = {"spacing": at.spacing, "level_height": None if by_bound else 1}
    traces = _incumbent_line(snapshot, scale) if by_bound else []
    return {"data": traces, "layout": layout}


def edge_label(node: TracedNode, first: int = 1) -> str:
    """The decision that made this node, with rows counted from `first`."""
    assert node.row is not None
    if node.side is Side.IN:
        return f"{node.row + first} " + (f"≥{node.limit}×" if node.limit > 1 else "in")
    return f"{node.row + first} " + (f"≤{node.limit}×" if node.limit else "out")


def _trace(uid: str, mode: str, x: list, y: list, **rest: object) -> Trace:
    quiet = {} if "hovertemplate" in rest else {"hoverinfo": "skip"}
    return {"type": "scatter", "uid": uid, "mode": mode, "x": x, "y": y} | quiet | rest


def _markers(fate: Fate, nodes: Sequence[TracedNode], at: Placement) -> Trace:
    look = mark(fate)
    numbers = [node.number for node in nodes]
    return _trace(
        fate.name.lower(),
        "markers",
        [at.x[number] for number in numbers],
        [at.y[number] for number in numbers],
        customdata=[number + 1 for number in numbers],
        hovertemplate=f"Subproblem %{{customdata}}<br>{look.label}<extra></extra>",
        marker={
            "symbol": look.symbol,
            "color": look.colour,
            "size": _SYMBOL_SIZES.get(look.symbol, 15),
            "line": {"width": 2 if fate is Fate.ACTIVE else 0},
        },
        zorder=1 if fate is Fate.INCUMBENT else 0,
        meta={"grows": fate is not Fate.INCUMBENT, "since": [node.settled_at for node in nodes]},
    )


def _edges(nodes: Sequence[TracedNode], at: Placement) -> Trace:
    """One line, down and back up every edge: Plotly is slow to draw thousands of pieces."""
    stops, since = zip(*round_trip(nodes), strict=True)
    width = 1.6 if len(nodes) < 200 else 1.1 if len(nodes) < 800 else 0.45
    return _trace(
        "edges",
        "lines",
        [at.x[number] for number in stops],
        [at.y[number] for number in stops],
        line={"color": _EDGE_COLOUR, "width": width, "simplify": False},
        meta={"since": [number + 1 for number in since]},
    )


def _edge_labels(nodes: Sequence[TracedNode], at: Placement, first: int) -> list[Trace]:
    """Each edge's decision or, where two would not fit, their row's number between them."""
    edges = [(node.parent, node) for node in nodes if node.parent is not None]
    # The first edge from each parent stands for both.
    forks = sorted(dict(reversed(edges)).items())

    def labels(uid: str, group: list, texts: list, along: float, pixels: tuple) -> Trace:
        down = 0.5 if along else 0.75  # Between the children, there is more room lower down.
        across = [at.x[node.number] - at.x[parent] for parent, node in group]
        return _trace(
            uid,
            "text",
            [round(at.x[p] + along * step, 5) for (p, _), step in zip(group, across, strict=True)],
            [round(at.y[p] + down * (at.y[node.number] - at.y[p]), 6) for p, node in group],
            text=texts,
            textfont=font("small"),
            meta={
                "since": [node.number + 1 for _, node in group],
                "room": [round(abs(step), 5) for step in across],
                "pixels": pixels,
            },
        )

    decisions = [edge_label(node, first) for _, node in edges]
    rows = [edge_label(node, first).split()[0] for _, node in forks]
    return [
        labels("edge-labels", edges, decisions, 0.5, (_DECISION_PIXELS, None)),
        labels("row-labels", forks, rows, 0, (_ROW_PIXELS, _DECISION_PIXELS)),
    ]


def _incumbent_line(snapshot: Snapshot, scale: Scale) -> list[Trace]:
    """One level for each value that the incumbent has had, shown for as long as it had it."""
    known = [(_when_compared(node), _incumbent_after(node)) for node in snapshot.nodes]
    if (latest := snapshot.history[-1].score) is not None:
        known.append((len(snapshot.nodes) + 1, latest))
    since: list[int] = []
    levels: list[float] = []
    for moment, value in sorted(known):
        if (level := finite(value)) is not None and (not levels or level > levels[-1]):
            since.append(moment)
            levels.append(level)
    levels = [scale.log_value(level) for level in levels]
    when = {"since": since, "until": [*since[1:], None]}
    line = _trace(
        "incumbent-line",
        "lines",
        [x for _ in levels for x in (-0.03, 1.03, None)],
        [y for level in levels for y in (level, level, None)],
        line={"color": MARKS["incumbent"].colour, "width": 2.5},
        meta=when | {"stride": 3},
    )
    name = _trace(
        "incumbent-name",
        "text",
        [-0.02] * len(levels),
        levels,
        text="Incumbent",
        textposition="top right",
        zorder=1,
        meta=when,
    )
    return [line, name]


def _when_compared(node: TracedNode) -> int:
    fathomed = node.fate > Fate.BRANCHED and node.settled_at
    return fathomed or node.number + 1


def _incumbent_after(node: TracedNode) -> float:
    return max(node.incumbent, node.bound) if node.fate is Fate.INCUMBENT else node.incumbent
