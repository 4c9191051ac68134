"""The experiments on one problem: the ladder of ideas, and the two bounds by depth."""

import math
import textwrap
from collections.abc import Mapping, Sequence

from dopt_core.arrays import Ints
from dopt_core.figures.theme import GREY, MARKS, Figure, Trace, assemble, base_layout
from dopt_core.lessons.experiments.printed import Counts
from dopt_core.lessons.experiments.trials import MEASURES

_ALL = "Every design"
_LONGEST_LABEL = 16


def counts_by_rung(rungs: Sequence[str], counts: Mapping[str, Counts], designs: int) -> Figure:
    """Rungs that have no counts yet keep their places."""
    names = ["<br>".join(textwrap.wrap(name, _LONGEST_LABEL)) for name in (_ALL, *rungs)]
    places = [names[1 + rungs.index(rung)] for rung in counts]
    traces = [_bars("Designs", GREY, names[:1], [designs], offset=-0.2)]
    for measure, (mark, offset) in enumerate((("spectral", -0.4), ("incumbent", 0.0))):
        values = [pair[measure] for pair in counts.values()]
        traces.append(_bars(MEASURES[measure], MARKS[mark].colour, places, values, offset))
    layout = base_layout("count, log scale", "", height=460)
    top = math.log10(designs)
    layout["xaxis"] |= {"type": "log", "range": [-0.3, 1.3 * top], "dtick": 1 + (top > 5)}
    layout["yaxis"] |= {"type": "category", "categoryarray": names, "showgrid": False}
    layout["yaxis"]["range"], layout["barmode"] = [len(names) - 0.5, -0.5], "overlay"
    numbers = [
        ("Rung", *MEASURES, "Designs"),
        *((rung, *pair, designs) for rung, pair in counts.items()),
    ]
    return assemble(traces, layout, numbers)


def tighter_by_depth(counts: Ints) -> Figure:
    """`counts` is indexed [depth, Hadamard or spectral or a tie]."""
    shares = counts / counts.sum(axis=1, keepdims=True).clip(min=1)
    looks = [(MARKS[name].label, MARKS[name].colour) for name in ("hadamard", "spectral")]
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": list(range(len(counts))),
            "y": shares[:, column],
            "customdata": counts[:, column],
            "marker": {"color": colour, "pattern": {"shape": "/ ."[column].strip()}},
            "hovertemplate": f"{name}: %{{customdata:,}} at depth %{{x}}<extra></extra>",
        }
        for column, (name, colour) in enumerate([*looks, ("A tie", GREY)])
    ]
    layout = base_layout("depth in the tree", "calls in which it is the tighter", height=420)
    layout["yaxis"] |= {"tickformat": ".0%", "range": [0, 1]}
    layout["xaxis"] |= {"range": [-0.6, max(len(counts), 8) - 0.4], "showgrid": False}
    layout["barmode"], layout["legend"]["traceorder"] = "stack", "normal"
    numbers = [
        ("Depth", "Hadamard", "Spectral", "A tie"),
        *((d, *line) for d, line in enumerate(counts)),
    ]
    return assemble(traces, layout, numbers)


def _bars(name: str, colour: str, places: list[str], values: list[int], offset: float) -> Trace:
    return {
        "type": "bar",
        "name": name,
        "orientation": "h",
        "y": places,
        "x": [max(value, 0.51) for value in values],
        "text": [f"{value:,}" for value in values],
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "width": 0.4,
        "offset": offset,
        "marker": {"color": colour},
    }
