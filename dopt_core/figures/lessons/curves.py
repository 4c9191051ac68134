"""Bounds against the number of runs: Examples 3.2 and 3.3."""

import math

import plotly.graph_objects as go

from dopt_core.figures.lessons.parts import Spec, assemble, log_axis, marked, plotted, vertical_line
from dopt_core.figures.theme import MARKS, TITLE_SIZE, base_layout
from dopt_core.formatting import format_det
from dopt_core.lessons.curves import Curve
from dopt_core.lessons.moment import Moment
from dopt_core.lessons.notation import format_ratio
from dopt_core.lessons.optimum import Optimum

MAIN_HEIGHT = 450
SIDE_HEIGHT = 340
DET_TITLE = "det D(S), log scale"

# The view widens in steps as k grows, so that the crossover is not lost under 10⁴⁰.
_WINDOWS = (20, 50, 100, 200)
_MOST_MARKERS = 20
_HIGHEST_RATIO = math.log(1000)


def bounds_against_runs(
    moment: Moment, curves: dict[str, Curve], values: dict[str, float]
) -> go.Figure:
    forced = len(moment.scenario.forced)
    by_runs = {
        name: {forced + extra: value for extra, value in curve.items()}
        for name, curve in curves.items()
    }
    layout = curve_layout("s, runs in the design", DET_TITLE, by_runs, MAIN_HEIGHT)
    layout["xaxis"]["dtick"] = 1
    layout["shapes"] = [vertical_line(moment.problem.runs)]
    return assemble(curve_traces(by_runs, moment.problem.runs, values), layout)


def bounds_against_replication(
    moment: Moment, curves: dict[str, Curve], values: dict[str, float], crossover: float | None
) -> go.Figure:
    last = next(window for window in _WINDOWS if window >= moment.extra)
    shown = {
        name: {k: value for k, value in curve.items() if k <= last}
        for name, curve in curves.items()
    }
    layout = curve_layout("k, extra runs", DET_TITLE, shown, MAIN_HEIGHT)
    layout["xaxis"]["range"] = [0, 1.03 * last]
    layout["shapes"] = [vertical_line(moment.extra)]
    if crossover is not None and crossover <= last:
        label = f"spectral wins<br>from k = {crossover}"
        anchor = "left" if crossover < last / 2 else "right"
        layout["shapes"].append(vertical_line(crossover, label, "dot", anchor))
    return assemble(curve_traces(shown, moment.extra, values), layout)


def ratios_against_replication(moment: Moment, ratios: dict[str, Curve]) -> go.Figure:
    """Hadamard's ratio runs off the top; the legend still gives its value."""
    ratios = {name: curve for name, curve in ratios.items() if name != "welch"}
    layout = curve_layout("k, log scale", "bound ÷ optimum", ratios, SIDE_HEIGHT)
    highest = max(_HIGHEST_RATIO, 1.5 * max(ratios["spectral"].values(), default=0))
    layout["yaxis"] |= log_axis(0, highest)
    layout["xaxis"] |= log_axis(0, math.log(moment.scenario.extras[-1]))
    layout["shapes"] = [vertical_line(moment.extra)]
    now = {name: curve[moment.extra] for name, curve in ratios.items() if moment.extra in curve}
    labels = {name: format_ratio(value) for name, value in now.items()}
    traces = curve_traces(ratios, moment.extra, now, labels)
    for trace in traces:
        trace["marker"]["size"] = [18 * (k == moment.extra) for k in trace["x"]]
    return assemble(traces, layout)


def replicate_counts(moment: Moment, optimum: Optimum) -> go.Figure:
    rows = range(moment.problem.row_count)
    forced = moment.problem.lower.tolist()
    totals = [optimum.rows.count(row) for row in rows]
    added = [total - fixed for total, fixed in zip(totals, forced, strict=True)]
    bar = {"type": "bar", "x": [row + 1 for row in rows], "hovertemplate": "row %{x}: %{y}"}
    traces = [
        bar | {"name": "Forced", "y": forced, "marker": {"color": MARKS["forced"].colour}},
        bar | {"name": "Extra", "y": added, "marker": {"color": MARKS["optimum"].colour}},
    ]
    layout = base_layout("row of X", "runs in the optimum", SIDE_HEIGHT)
    layout["barmode"] = "stack"
    layout["xaxis"]["dtick"] = 1
    layout["yaxis"] |= {"range": [0, 1.15 * max(totals)], "dtick": 1 if max(totals) < 8 else None}
    layout["legend"]["traceorder"] = "normal"
    layout["annotations"] = [
        {"x": row + 1, "y": total, "text": str(total), "showarrow": False, "yanchor": "bottom"}
        for row, total in enumerate(totals)
    ]
    return assemble(traces, layout)


def curve_layout(x_title: str, y_title: str, curves: dict[str, Curve], height: int) -> Spec:
    """With a log axis that holds every curve, and a legend large enough to be the read-out."""
    layout = base_layout(x_title, y_title, height)
    values = [value for curve in curves.values() for value in curve.values()] or [0.0]
    layout["yaxis"] |= log_axis(min(values), max(values))
    layout["legend"] |= {"font": {"size": TITLE_SIZE}, "itemsizing": "constant"}
    return layout


def curve_traces(
    curves: dict[str, Curve],
    position: float,
    values: dict[str, float],
    labels: dict[str, str] | None = None,
) -> list[Spec]:
    """One trace a curve, with a large marker at `position` and its value there in the legend."""
    traces = []
    for name, curve in curves.items():
        label = MARKS[name].label
        if name in values:
            label += f" <b>{labels[name] if labels else format_det(values[name])}</b>"
        stride = max(round(max(curve, default=0) / _MOST_MARKERS), 1)
        trace = marked(
            name,
            name=label,
            x=list(curve),
            y=[plotted(value) for value in curve.values()],
            text=[format_det(value) for value in curve.values()],
            hovertemplate=f"{MARKS[name].label} %{{text}} at %{{x}}<extra></extra>",
        )
        trace["marker"] |= {
            "size": [
                18 if at == position else 9 * (stride == 1 or at % stride == 0) for at in curve
            ],
            "opacity": 1,
            "line": {"width": 0},
        }
        if name == "welch":  # It coincides with Hadamard's curve, which must stay visible.
            trace["mode"] = "markers"
            trace["marker"]["size"] = [0.75 * size for size in trace["marker"]["size"]]
        traces.append(trace)
    return traces
