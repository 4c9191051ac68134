"""The determinants that a graph's designs can have, with the maximum set against 4^k."""

import plotly.graph_objects as go

from dopt_core.figures.theme import FAINT, GREY, MARKS, Mark, base_figure

_WRITTEN_OUT = 6


def ladder_figure(at_least: int, at_most: int, ceiling: int) -> go.Figure:
    """Rung q is 4^q. No design has determinant 1, so rung 0 is the determinant 0."""
    top = _rung(ceiling)
    figure = base_figure("det XᵀX of a design", "", height=130)
    figure.add_scatter(
        x=list(range(top + 1)),
        y=[0] * (top + 1),
        mode="lines+markers",
        line={"color": FAINT, "width": 3},
        marker={"color": GREY, "size": 7},
        showlegend=False,
    )
    _mark(figure, ceiling, Mark("All triangles", MARKS["chosen"].colour, "circle-open"), size=30)
    if at_least == at_most:
        _mark(figure, at_least, MARKS["optimum"], "Maximum")
    else:
        _mark(figure, at_least, MARKS["incumbent"], "Best found")
        _mark(figure, at_most, MARKS["upper_bound"])
    rungs = range(top, -1, -1 if top <= 10 else -2)
    figure.update_xaxes(
        tickvals=list(rungs),
        ticktext=[_rung_label(rung, top) for rung in rungs],
        range=[-0.08 * top, 1.08 * top],
        showgrid=False,
        title_standoff=14,
        automargin=False,
        fixedrange=True,
    )
    figure.update_yaxes(visible=False, fixedrange=True)
    return figure.update_layout(hovermode=False, legend_itemclick=False, margin_b=62)


def _rung(determinant: int) -> int:
    return determinant.bit_length() // 2


def _rung_label(rung: int, top: int) -> str:
    if rung == 0:
        return "0"
    return f"{4**rung:,}" if top <= _WRITTEN_OUT else f"4<sup>{rung}</sup>"


def _mark(figure: go.Figure, determinant: int, mark: Mark, name: str = "", size: int = 18) -> None:
    figure.add_scatter(
        x=[_rung(determinant)],
        y=[0],
        mode="markers",
        name=name or mark.label,
        marker={
            "color": mark.colour,
            "symbol": mark.symbol,
            "size": size,
            "line": {"color": mark.colour, "width": 2},
        },
    )
