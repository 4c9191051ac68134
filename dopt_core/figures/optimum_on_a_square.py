"""A design in two coded factors, small enough to set beside others."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from dopt_core.arrays import Floats
from dopt_core.figures.theme import MARKS, base_figure

_ONE_RUN_PIXELS = 22


def runs_on_a_square(points: Floats, rows: Sequence[int]) -> go.Figure:
    """A disc's area, and the number in it, are the runs at that point."""
    counts = np.bincount(rows, minlength=len(points))
    used, candidate = counts > 0, MARKS["candidate"]
    figure = base_figure("Factor 1", "Factor 2", height=270)
    figure.add_scatter(
        x=points[~used, 0],
        y=points[~used, 1],
        mode="markers",
        marker={"color": candidate.colour, "symbol": candidate.symbol, "size": 7},
    )
    figure.add_scatter(
        x=points[used, 0],
        y=points[used, 1],
        mode="markers+text",
        text=[str(count) for count in counts[used]],
        textfont={"color": "black", "size": 15},
        marker={
            "color": MARKS["chosen"].colour,
            "size": _ONE_RUN_PIXELS * np.sqrt(counts[used]),
            "opacity": 1,
            "line": {"width": 0},
        },
    )
    square = {"range": [-1.3, 1.3], "tickvals": [-1, 0, 1], "constrain": "domain"}
    figure.update_xaxes(square, showgrid=True).update_yaxes(square, scaleanchor="x")
    return figure.update_layout(showlegend=False, margin_t=5)
