"""How near a search, or several racing ones, are to a proof."""

import math
from collections.abc import Mapping, Sequence

from dopt_core.figures.search.scale import DETERMINANT, Scale
from dopt_core.figures.search.style import line_trace, live_layout
from dopt_core.figures.theme import MARKS, Figure, Mark, Trace, assemble
from dopt_core.formatting import format_seconds
from dopt_core.search.result import Result, Status
from dopt_core.search.snapshot import Snapshot

_INCUMBENT = Mark("Incumbent", MARKS["incumbent"].colour, MARKS["incumbent"].symbol)
_LOWER_BOUND = Mark("Lower bound", MARKS["upper_bound"].colour, "triangle-up-open")


def convergence(snapshot: Snapshot, scale: Scale = DETERMINANT) -> Figure:
    """The bound closing in on the incumbent: from above under D, from below under A and I."""

    def height(score: float | None) -> float | None:
        if score is None or not math.isfinite(score):
            return None
        value = scale.value(score)
        return value if math.isfinite(value) else None

    moments = [sample.subproblems for sample in snapshot.history]
    bounds = [height(sample.score_bound) for sample in snapshot.history]
    incumbents = [height(sample.score) for sample in snapshot.history]
    if snapshot.result.status is Status.OPTIMAL:  # What is left is within the tolerance.
        bounds[-1:] = incumbents[-1:]
    traces = [
        line_trace(
            _LOWER_BOUND if scale.is_variance else MARKS["upper_bound"], moments, bounds, shape="hv"
        ),
        line_trace(_INCUMBENT, moments, incumbents, shape="hv"),
    ]
    layout = live_layout("Time (subproblems so far)", scale.axis_name)
    layout["xaxis"] |= {"range": [0, max(6, snapshot.subproblems)], "exponentformat": "SI"}
    layout["showlegend"] = True
    heights = [value for value in (*bounds, *incumbents) if value is not None]
    if heights and math.isclose(min(heights), max(heights), rel_tol=1e-9, abs_tol=1e-12):
        # Plotly would spread the rounding error over the whole axis.
        margin = 0.1 * abs(heights[0]) or 1.0
        layout["yaxis"] |= {"range": [heights[0] - margin, heights[0] + margin]}
    return {"data": traces, "layout": layout}


def race_bound_calls(results: Mapping[Mark, Result]) -> Figure:
    calls = [result.bound_calls for result in results.values()]
    return _race_bars(results, calls, [f"{count:,}" for count in calls], "Bound calls", least=1)


def race_seconds(results: Mapping[Mark, Result]) -> Figure:
    seconds = [result.seconds for result in results.values()]
    return _race_bars(results, seconds, list(map(format_seconds, seconds)), "Seconds", least=1e-3)


def _race_bars(
    results: Mapping[Mark, Result], work: Sequence[float], texts: list[str], unit: str, least: float
) -> Figure:
    """Work on a logarithmic axis. A bar is pale until its method has a proof."""
    bars: Trace = {
        "type": "bar",
        "uid": "work",
        "orientation": "h",
        "y": [look.label for look in results],
        "x": [max(amount, least) for amount in work],
        "text": texts,
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {
            "color": [look.colour for look in results],
            "opacity": [1 if r.status is Status.OPTIMAL else 0.45 for r in results.values()],
        },
    }
    low, high = math.log10(least / 2), math.log10(max([10 * least, *work]))
    layout = live_layout(f"{unit} (log scale)", "")
    layout["xaxis"] |= {"type": "log", "dtick": 1, "range": [low, high + 0.3 * (high - low)]}
    layout["yaxis"] |= {"autorange": "reversed", "type": "category", "showgrid": False}
    numbers = zip(
        bars["y"], work, (result.status.value for result in results.values()), strict=True
    )
    return assemble([bars], layout, [("Method", unit, "Status"), *numbers])
