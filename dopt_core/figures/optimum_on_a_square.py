"""A design in two coded factors, small enough to set beside others."""

from collections.abc import Sequence

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.figures.theme import Figure, assemble, base_layout, font, marked

_ONE_RUN_PIXELS = 22


def runs_on_a_square(points: Floats, rows: Sequence[int]) -> Figure:
    """A disc's area, and the number in it, are the runs at that point."""
    counts = np.bincount(rows, minlength=len(points))
    used = counts > 0
    spare = marked("candidate", 7, mode="markers", x=points[~used, 0], y=points[~used, 1])
    sizes = _ONE_RUN_PIXELS * np.sqrt(counts[used])
    runs = marked("chosen", sizes, mode="markers+text", x=points[used, 0], y=points[used, 1])
    runs |= {"text": list(map(str, counts[used])), "textfont": font("dense") | {"color": "black"}}
    runs["marker"] |= {"opacity": 1, "line": {"width": 0}}
    layout = base_layout("Factor 1", "Factor 2", height=270)
    square = {"range": [-1.3, 1.3], "tickvals": [-1, 0, 1], "constrain": "domain"}
    layout["xaxis"] |= square
    layout["yaxis"] |= square | {"scaleanchor": "x"}
    layout["margin"]["t"] = 5
    numbers = [("Factor 1", "Factor 2", "Runs"), *zip(*points.T, counts, strict=True)]
    return assemble([spare, runs], layout | {"showlegend": False, "hovermode": False}, numbers)
