"""The bounds' factors and the error against α: Example 3.5."""

import math

from dopt_core.figures.lessons.curves import (
    SIDE_HEIGHT,
    curve_layout,
    curve_traces,
)
from dopt_core.figures.lessons.parts import Spec, log_axis, plotted, vertical_line
from dopt_core.figures.theme import GREY, Figure, assemble
from dopt_core.lessons.curves import Curve
from dopt_core.lessons.moment import ALPHA_STOPS
from dopt_core.lessons.singular import Perturbation

_FACTOR_NAMES = {
    "hadamard": "∏(1 + φ²), Hadamard",
    "spectral": "∏(1 + s²), spectral",
    "forced": "det D<sub>α</sub>(F)",
}


def factors_against_alpha(alpha: float, factors: dict[str, Curve]) -> Figure:
    traces = [
        trace | {"name": _FACTOR_NAMES[name]}
        for name, trace in zip(factors, curve_traces(factors, alpha), strict=True)
    ]
    return assemble(traces, _alpha_layout("factor, log scale", factors, alpha, SIDE_HEIGHT))


def error_against_alpha(alpha: float, error: Perturbation) -> Figure:
    exact = {stop: math.log(error.relative_error(stop)) for stop in ALPHA_STOPS}
    tangent = {stop: math.log(error.slope * stop) for stop in ALPHA_STOPS}
    (computed,) = curve_traces({"optimum": exact}, alpha)
    traces = [
        _line(f"{error.slope:.5g} α", tangent, GREY, "solid"),
        computed | {"name": "Error of the optimal design", "mode": "markers"},
    ]
    return assemble(traces, _alpha_layout("relative error", {"": exact}, alpha, SIDE_HEIGHT))


def _alpha_layout(y_title: str, curves: dict[str, Curve], alpha: float, height: int) -> Spec:
    layout = curve_layout("α, log scale", y_title, curves, height)
    layout["xaxis"] |= log_axis(math.log(ALPHA_STOPS[0]), math.log(ALPHA_STOPS[-1]))
    layout["shapes"] = [vertical_line(alpha)] if alpha else []
    return layout


def _line(name: str, curve: Curve, colour: str, dash: str) -> Spec:
    return {
        "type": "scatter",
        "name": name,
        "mode": "lines",
        "x": list(curve),
        "y": [plotted(value) for value in curve.values()],
        "line": {"color": colour, "dash": dash, "width": 2},
        "hoverinfo": "skip",
    }
