"""Example 3.3's smaller charts, and the curves that they share with Example 3.5's."""

import math
from functools import lru_cache

from dopt_core.figures.lessons.parts import Spec, log_axis, plotted, vertical_line
from dopt_core.figures.theme import MARKS, Figure, assemble, base_layout, font, marked
from dopt_core.formatting import format_det
from dopt_core.lessons.curves import Curve
from dopt_core.lessons.moment import Moment
from dopt_core.lessons.notation import format_ratio
from dopt_core.lessons.optimum import Optimum

SIDE_HEIGHT = 340

_MOST_MARKERS = 20
_HIGHEST_RATIO = math.log(1000)
# A curve has up to 200 values, and most are the same from one release of a slider to the next.
_format_det = lru_cache(maxsize=1 << 14)(format_det)


def ratios_against_replication(moment: Moment, ratios: dict[str, Curve]) -> Figure:
    """Hadamard's ratio runs off the top; the legend still gives its value."""
    ratios = {name: curve for name, curve in ratios.items() if name != "welch"}
    layout = curve_layout("k, log scale", "bound ÷ optimum", ratios, SIDE_HEIGHT)
    highest = max(_HIGHEST_RATIO, 1.5 * max(ratios["spectral"].values(), default=0))
    layout["yaxis"] |= log_axis(0, highest)
    layout["xaxis"] |= log_axis(0, math.log(moment.scenario.extras[-1]))
    layout["shapes"] = [vertical_line(moment.extra)]
    now = {name: curve[moment.extra] for name, curve in ratios.items() if moment.extra in curve}
    labels = {name: format_ratio(value) for name, value in now.items()}
    traces = curve_traces(ratios, moment.extra, labels)
    for trace in traces:
        trace["marker"]["size"] = [18 * (k == moment.extra) for k in trace["x"]]
    return assemble(traces, layout)


def replicate_counts(moment: Moment, optimum: Optimum) -> Figure:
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
    layout["legend"] |= {"font": font("body"), "itemsizing": "constant"}
    return layout


def curve_traces(
    curves: dict[str, Curve], position: float, labels: dict[str, str] | None = None
) -> list[Spec]:
    """One trace a curve, with a large marker at `position` and its label in the legend."""
    traces = []
    for name, curve in curves.items():
        label = MARKS[name].label
        if labels and name in labels:
            label += f" <b>{labels[name]}</b>"
        stride = max(round(max(curve, default=0) / _MOST_MARKERS), 1)
        trace = marked(
            name,
            name=label,
            x=list(curve),
            y=[plotted(value) for value in curve.values()],
            text=[_format_det(value) for value in curve.values()],
            hovertemplate=f"{MARKS[name].label} %{{text}} at %{{x}}<extra></extra>",
        )
        trace["marker"] |= {
            "size": [
                18 if at == position else 9 * (stride == 1 or at % stride == 0) for at in curve
            ],
            "opacity": 1,
            "line": {"width": 0},
        }
        traces.append(trace)
    return traces
