"""Computed counts against the paper's. Open markers are always the printed ones."""

import math
from collections.abc import Sequence

import numpy as np

from dopt_core.figures.lessons.parts import Spec, log_axis
from dopt_core.figures.theme import GREY, MARKS, Figure, assemble, base_layout, marked
from dopt_core.lessons.experiments import trials
from dopt_core.lessons.experiments.trials import MEASURES, QUADRATIC_INSTANCES, Family, Outcomes

_HEIGHT = 420
# Within a family, each bound choice has a printed and a computed column this far from its centre.
_COLUMN_OFFSET = 0.2
_COLUMN_WIDTH = 0.2
_FAMILY_WIDTH = 3.4


def quadratic_counts(outcomes: Outcomes, measure: int) -> Figure:
    """`measure` indexes MEASURES."""
    traces = []
    for choice in trials.BOUND_CHOICES:
        printed, computed = {}, {}
        for instance in QUADRATIC_INSTANCES:
            if counts := instance.printed_counts(choice):
                printed[instance.number] = counts[measure]
            if counts := trials.proven_counts(outcomes, (instance, choice)):
                computed[instance.number] = counts[measure]
        traces += [
            _counts(choice, list(printed), list(printed.values()), True, 15),
            _counts(choice, list(computed), list(computed.values()), False, 8)
            | {"mode": "lines+markers"},
        ]
    layout = base_layout("s, runs in the design", MEASURES[measure].lower(), _HEIGHT)
    layout["xaxis"]["dtick"] = 2
    layout["yaxis"] |= {"tickformat": ",", "rangemode": "tozero"}
    return assemble([*traces, *_key()], layout)


def random_counts(outcomes: Outcomes, families: Sequence[Family], measure: int) -> Figure:
    traces = []
    numbers: list[tuple[object, ...]] = [("Family", "Bounds", "Source", MEASURES[measure])]
    centres = [_FAMILY_WIDTH * number for number in range(len(families))]
    for centre, family in zip(centres, families, strict=True):
        for number, choice in enumerate(family.choices):
            place = centre + number - (len(family.choices) - 1) / 2
            printed = [counts[measure] for counts in family.printed_counts(choice)]
            by_seed = trials.family_counts(outcomes, family, choice)
            computed = [counts[measure] for counts in by_seed.values()]
            traces += [
                _counts(choice, _spread(place - _COLUMN_OFFSET, printed), printed, True, 10),
                _counts(choice, _spread(place + _COLUMN_OFFSET, computed), computed, False, 9)
                | {"text": [f"seed {seed}" for seed in by_seed]},
            ]
            numbers += [
                (family.label, MARKS[choice].label, source, count)
                for trace in traces[-2:]
                for source, count in zip(trace["text"], trace["y"], strict=True)
            ]
    values = [value for trace in traces for value in trace["y"]]
    layout = base_layout("family and n", f"{MEASURES[measure].lower()}, log scale", _HEIGHT)
    labels = [family.label.replace(" ", "<br>") for family in families]
    layout["xaxis"] |= {"tickvals": centres, "ticktext": labels, "showgrid": False, "tickangle": 0}
    layout["xaxis"]["range"] = [-_FAMILY_WIDTH / 2, centres[-1] + _FAMILY_WIDTH / 2]
    layout["yaxis"] |= log_axis(math.log(max(min(values), 1)), math.log(max(values)))
    return assemble([*traces, *_key()], layout, numbers)


def _spread(centre: float, values: list[int]) -> list[float]:
    return (
        centre + _COLUMN_WIDTH * ((np.arange(len(values)) + 0.5) / max(len(values), 1) - 0.5)
    ).tolist()


def _counts(choice: str, x: Sequence[float], y: list[int], printed: bool, size: int) -> Spec:
    source = "printed" if printed else "computed"
    trace = marked(choice, size, mode="markers", x=x, y=y, text=[source] * len(y), showlegend=False)
    trace["line"] |= {"dash": "solid", "width": 2}
    trace |= {"name": f"{MARKS[choice].label}, {source}", "cliponaxis": False}
    if printed:
        trace["marker"] |= {"symbol": f"{MARKS[choice].symbol}-open", "line": {"width": 1.5}}
    return trace | {"hovertemplate": f"{MARKS[choice].label}, %{{text}}: %{{y:,}}<extra></extra>"}


def _key() -> list[Spec]:
    """Legend entries for the colours, and for open against filled."""
    empty = {"type": "scatter", "mode": "markers", "x": [None], "y": [None]}
    return [marked(choice, 11) | empty for choice in trials.BOUND_CHOICES] + [
        empty | {"name": name, "marker": {"color": GREY, "symbol": symbol, "size": 11}}
        for name, symbol in (("printed", "circle-open"), ("computed", "circle"))
    ]
