"""Fathomed subproblems by cause: over time, by depth, and by the decision that made them."""

from dopt_core.figures.search.style import Figure, Trace, line_trace, live_layout, mark
from dopt_core.search.snapshot import FATHOMED, Fate, Side, Snapshot

HEIGHT = 270
SIDE_NAMES = {Side.IN: "Row just fixed in", Side.OUT: "Row just fixed out"}


def fathomed_over_time(snapshot: Snapshot, causes: list[Fate]) -> Figure:
    moments = [sample.subproblems for sample in snapshot.history]
    traces = [
        line_trace(mark(cause), moments, [sample.fathomed[cause] for sample in snapshot.history])
        for cause in _shown(snapshot, causes)
    ]
    return _figure(traces, "Time (subproblems so far)", "Fathomed so far", snapshot.subproblems)


def fathomed_by_depth(snapshot: Snapshot, causes: list[Fate]) -> Figure:
    counts = snapshot.fathomed.sum(axis=1)
    deepest = int(max(counts.any(axis=1).nonzero()[0], default=0))
    depths = list(range(deepest + 1))
    traces = [
        line_trace(mark(cause), depths, counts[: deepest + 1, cause].tolist(), markers=25)
        for cause in _shown(snapshot, causes)
    ]
    return _figure(traces, "Depth in the tree", "Fathomed", deepest)


def fathomed_by_side(snapshot: Snapshot, causes: list[Fate]) -> Figure:
    counts = snapshot.fathomed.sum(axis=0)
    traces = [
        {
            "type": "bar",
            "uid": cause.name.lower(),
            "name": mark(cause).label,
            "x": list(SIDE_NAMES.values()),
            "y": [int(counts[side, cause]) for side in SIDE_NAMES],
            "texttemplate": "%{y:,}",
            "textposition": "outside",
            "cliponaxis": False,
            "marker": {
                "color": mark(cause).colour,
                "pattern": {"shape": "/" if cause is Fate.BOTH else "", "fillmode": "overlay"},
            },
        }
        for cause in _shown(snapshot, causes)
        if counts[:, cause].any()
    ]
    figure = _figure(traces, "The last decision", "Fathomed", None)
    figure["layout"]["xaxis"] |= {"type": "category", "tickformat": ""}
    return figure


def _shown(snapshot: Snapshot, causes: list[Fate]) -> list[Fate]:
    """The causes that have occurred, or until one has, those that could."""
    totals = snapshot.fathomed.sum(axis=(0, 1))
    order = dict.fromkeys([*causes, *FATHOMED])
    return [cause for cause in order if totals[cause]] or causes[:2]


def _figure(traces: list[Trace], x_title: str, y_title: str, largest_x: int | None) -> Figure:
    layout = live_layout(x_title, y_title, HEIGHT)
    largest_y = max((y for trace in traces for y in trace["y"]), default=0)
    layout["yaxis"] |= _count_axis(largest_y, headroom=1.12)
    if largest_x is not None:
        layout["xaxis"] |= _count_axis(largest_x, headroom=1.0)
    for trace in traces:
        trace["hovertemplate"] = "%{y:,} at %{x}" if largest_x is not None else "%{y:,}"
    return {"data": traces, "layout": layout}


def _count_axis(largest: int, headroom: float) -> dict[str, object]:
    """Reaches at least 6, below which Plotly would put ticks between whole numbers."""
    return {"range": [0, max(6, largest * headroom)], "exponentformat": "SI", "nticks": 6}
