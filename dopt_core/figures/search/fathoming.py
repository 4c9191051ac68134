"""Fathomed subproblems by cause: over time, by depth, and by the decision that made them."""

from dopt_core.figures.search.style import line_trace, live_layout, mark
from dopt_core.figures.theme import Figure, Trace, assemble
from dopt_core.search.fates import Fate
from dopt_core.search.snapshot import Side, Snapshot

SIDE_NAMES = {Side.IN: "in", Side.OUT: "out"}


def fathomed_over_time(snapshot: Snapshot, causes: list[Fate]) -> Figure:
    moments = [sample.subproblems for sample in snapshot.history]
    traces = [
        _line(cause, moments, [sample.fathomed[cause] for sample in snapshot.history])
        for cause in _shown(snapshot, causes)
    ]
    return _line_chart(traces, "Time (subproblems so far)")


def fathomed_by_depth(snapshot: Snapshot, causes: list[Fate]) -> Figure:
    counts = snapshot.fathomed.sum(axis=1)
    deepest = int(max(counts.any(axis=1).nonzero()[0], default=0))
    depths = list(range(deepest + 1))
    traces = [
        _line(cause, depths, counts[: deepest + 1, cause].tolist(), markers=25)
        for cause in _shown(snapshot, causes)
    ]
    return _line_chart(traces, "Depth in the tree")


def fathomed_by_side(snapshot: Snapshot, causes: list[Fate]) -> Figure:
    counts = snapshot.fathomed.sum(axis=0)[list(SIDE_NAMES)]
    traces: list[Trace] = [
        {
            "type": "bar",
            "meta": {"cause": cause},
            "uid": cause.name.lower(),
            "name": mark(cause).label,
            "orientation": "h",
            "x": counts[:, cause].tolist(),
            "y": list(SIDE_NAMES.values()),
            "text": [f"{count:,} {mark(cause).label}" for count in counts[:, cause]],
            "textposition": "outside",
            "constraintext": "none",
            "cliponaxis": False,
            "hoverinfo": "skip",
            "marker": {"color": mark(cause).colour},
        }
        for cause in _shown(snapshot, causes)
    ]
    layout = live_layout("Fathomed", "Row just fixed")
    layout["xaxis"] |= _count_axis(2.2 * counts.max())
    layout["yaxis"] |= {"type": "category", "autorange": "reversed", "showgrid": False}
    numbers = [(trace["name"], *trace["x"]) for trace in traces]
    return assemble(traces, layout, [("Cause", "Row fixed in", "Row fixed out"), *numbers])


def _line(cause: Fate, x: list[int], y: list[int], markers: int = 6) -> Trace:
    """A replay finds its counts by `meta`."""
    return line_trace(mark(cause), x, y, markers=markers) | {"meta": {"cause": cause}}


def _shown(snapshot: Snapshot, causes: list[Fate]) -> list[Fate]:
    """The causes that have occurred, or until one has, the first."""
    totals = snapshot.fathomed.sum(axis=(0, 1))
    return [cause for cause in causes if totals[cause]] or causes[:1]


def _line_chart(traces: list[Trace], x_title: str) -> Figure:
    layout = live_layout(x_title, "Fathomed")
    layout["xaxis"] |= _count_axis(traces[0]["x"][-1])
    layout["yaxis"] |= _count_axis(1.1 * max(max(trace["y"]) for trace in traces))
    return {"data": traces, "layout": layout}


def _count_axis(end: float) -> dict[str, object]:
    """Reaches at least 6, below which Plotly would put ticks between whole numbers."""
    return {"range": [0, max(6, float(end))], "exponentformat": "SI", "nticks": 6}
