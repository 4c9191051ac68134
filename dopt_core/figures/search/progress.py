"""How near a search, or several racing ones, are to a proof."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from dopt_core.figures.search.scale import DETERMINANT, Scale
from dopt_core.figures.search.style import line_trace, live_layout
from dopt_core.figures.theme import MARKS, Figure, Mark, Trace, assemble, font
from dopt_core.formatting import format_det, format_seconds
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Result, Status
from dopt_core.search.snapshot import Snapshot

_LOG_10 = math.log(10)
# Of the margin round a flat line. A narrower range than this would need too many digits.
_NARROWEST = 1e-3
_INCUMBENT = Mark("Incumbent", MARKS["incumbent"].colour, MARKS["incumbent"].symbol)
_LOWER_BOUND = Mark("Lower bound", MARKS["upper_bound"].colour, "triangle-up-open")


def convergence(snapshot: Snapshot, scale: Scale = DETERMINANT) -> Figure:
    """The bound closing in on the incumbent: from above under D, from below under A and I."""
    moments = [sample.subproblems for sample in snapshot.history]
    scores = [sample.score for sample in snapshot.history]
    # What is left within the tolerance is rounding, not a gap.
    bounds = [
        score
        if score is not None and bound is not None and bound - score <= OPTIMALITY_TOLERANCE
        else bound
        for score, bound in ((sample.score, sample.score_bound) for sample in snapshot.history)
    ]
    looks = (_LOWER_BOUND if scale.is_variance else MARKS["upper_bound"], _INCUMBENT)
    traces: list[Trace] = [
        line_trace(look, moments, [height(score, scale) for score in curve], shape="hv")
        | {
            "text": [scale.value_text(height(score, scale)) for score in curve],
            "hovertemplate": "%{text} at %{x:,}<extra></extra>",
        }
        for look, curve in zip(looks, (bounds, scores), strict=True)
    ]
    layout = live_layout("Time (subproblems so far)", scale.axis_name)
    layout["xaxis"] |= {"range": [0, max(6, snapshot.subproblems)], "exponentformat": "SI"}
    layout["showlegend"] = True
    layout["legend"]["font"] = font("tiny")
    if heights := [y for trace in traces for y in trace["y"] if y is not None]:
        low, high = min(heights), max(heights)
        flat = 0.15 * (abs(low) if scale.is_variance else 1)
        margin = 0.06 * (high - low) if high - low > _NARROWEST * flat else flat
        layout["yaxis"]["range"] = [low - margin, high + margin]
        if not scale.is_variance:
            layout["yaxis"] |= _determinant_ticks(low - margin, high + margin)
            layout["meta"] = {"y": "log det"}
    return {"data": traces, "layout": layout}


def height(score: float | None, scale: Scale) -> float | None:
    """In the convergence chart: a variance, or the log of a determinant."""
    if score is None or not math.isfinite(score):
        return None
    return value if math.isfinite(value := scale.value(score)) else None


def _determinant_ticks(low: float, high: float) -> dict[str, list[Any]]:
    """Round determinants, as the counters give them, on an axis of their logarithms."""
    low, high = low / _LOG_10, high / _LOG_10
    if high - low > 1.1:
        stride, digits = math.ceil((high - low) / 4), (1, 3) if high - low < 2 else (1,)
        powers = range(math.floor(low / stride) * stride, math.ceil(high), stride)
        places = [power + math.log10(digit) for power in powers for digit in digits]
    else:
        power = math.floor(low)
        first, last = 10 ** (low - power), 10 ** (high - power)
        unit = 10 ** math.floor(math.log10((last - first) / 5))
        step = next(unit * digit for digit in (1, 2, 5, 10) if unit * digit >= (last - first) / 5)
        steps = range(math.ceil(first / step), math.floor(last / step) + 1)
        places = [power + math.log10(step * count) for count in steps]
    logs = [place * _LOG_10 for place in places if low <= place <= high]
    return {"tickvals": logs, "ticktext": [format_det(log, whole_below=1e6) for log in logs]}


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
