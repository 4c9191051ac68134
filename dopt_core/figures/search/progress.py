"""How near a search, or several racing ones, are to a proof."""

from collections.abc import Mapping

from dopt_core.figures.search.style import Figure, finite, line_trace, live_layout
from dopt_core.figures.theme import MARKS, Mark
from dopt_core.search.result import Status, efficiency
from dopt_core.search.snapshot import Snapshot

CONVERGENCE_HEIGHT = 250
RACE_HEIGHT = 300
_INCUMBENT = Mark("Incumbent", MARKS["incumbent"].colour, MARKS["incumbent"].symbol)


def convergence(snapshot: Snapshot) -> Figure:
    """The upper bound coming down to meet the incumbent."""
    moments = [sample.subproblems for sample in snapshot.history]
    bounds = [finite(sample.log_det_bound) for sample in snapshot.history]
    incumbents = [finite(sample.log_det) for sample in snapshot.history]
    traces = [
        line_trace(MARKS["upper_bound"], moments, bounds, shape="hv"),
        line_trace(_INCUMBENT, moments, incumbents, shape="hv"),
    ]
    layout = live_layout("Time (subproblems so far)", "log det", CONVERGENCE_HEIGHT)
    layout["xaxis"] |= {"range": [0, max(6, snapshot.subproblems)], "exponentformat": "SI"}
    layout["showlegend"] = True
    return {"data": traces, "layout": layout}


def race_effort(runners: Mapping[Mark, Snapshot]) -> Figure:
    """Bound calls on a logarithmic axis. A bar is pale until its method has a proof."""
    results = [snapshot.result for snapshot in runners.values()]
    bars = {
        "type": "bar",
        "uid": "bound-calls",
        "orientation": "h",
        "y": [look.label for look in runners],
        "x": [result.bound_calls for result in results],
        "texttemplate": "%{x:,}",
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {
            "color": [look.colour for look in runners],
            "opacity": [1 if result.status is Status.OPTIMAL else 0.45 for result in results],
        },
    }
    layout = live_layout("Bound calls (log scale)", "", RACE_HEIGHT)
    digits = len(str(max((result.bound_calls for result in results), default=1)))
    layout["xaxis"] |= _log_count_axis() | {"range": [-0.3, 1.25 * digits]}
    layout["yaxis"] |= {"autorange": "reversed", "type": "category", "showgrid": False}
    return {"data": [bars], "layout": layout}


def race_gaps(runners: Mapping[Mark, Snapshot], columns: int) -> Figure:
    """Each method's gap, in per cent, closing as it works."""
    traces = []
    for look, snapshot in runners.items():
        points = [
            (max(1, s.subproblems), 100 * (1 - efficiency(s.log_det, s.log_det_bound, columns)))
            for s in snapshot.history
            if s.log_det is not None and s.log_det_bound is not None
        ]
        x, y = [moment for moment, _ in points], [finite(gap) for _, gap in points]
        traces.append(line_trace(look, x, y, shape="hv"))
    layout = live_layout("Subproblems (log scale)", "Gap (%)", RACE_HEIGHT)
    layout["xaxis"] |= _log_count_axis()
    layout["yaxis"] |= {"rangemode": "tozero"}
    layout["showlegend"] = True
    return {"data": traces, "layout": layout}


def _log_count_axis() -> dict[str, object]:
    return {"type": "log", "dtick": 1, "exponentformat": "SI"}
