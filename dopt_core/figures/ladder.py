"""The determinants that a graph's designs can have, with the maximum set against 4^k."""

from dopt_core.figures.theme import (
    FAINT,
    GREY,
    MARKS,
    Figure,
    Mark,
    Trace,
    assemble,
    base_layout,
    marked,
)

_WRITTEN_OUT = 6


def ladder_figure(at_least: int, at_most: int, ceiling: int) -> Figure:
    """Rung q is 4^q. No design has determinant 1, so rung 0 is the determinant 0."""
    top = _rung(ceiling)
    rail = marked(Mark("", GREY, "circle"), 7, x=list(range(top + 1)), y=[0] * (top + 1))
    traces = [
        rail | {"line": {"color": FAINT, "width": 3}, "showlegend": False, "hoverinfo": "skip"},
        _mark(ceiling, Mark("All triangles", MARKS["chosen"].colour, "circle-open"), size=30),
    ]
    if at_least == at_most:
        traces.append(_mark(at_least, MARKS["optimum"], "Maximum"))
    else:
        traces += [
            _mark(at_least, MARKS["incumbent"], "Best found"),
            _mark(at_most, MARKS["upper_bound"]),
        ]
    rungs = range(top, -1, -1 if top <= 10 else -2)
    layout = base_layout("det XᵀX of a design", "", height=130)
    layout["xaxis"] |= {
        "tickvals": list(rungs),
        "ticktext": [_rung_label(rung, top) for rung in rungs],
        "range": [-0.08 * top, 1.08 * top],
        "showgrid": False,
        "automargin": False,
    }
    layout["xaxis"]["title"]["standoff"], layout["margin"]["b"] = 14, 62
    layout["yaxis"]["visible"] = layout["legend"]["itemclick"] = layout["hovermode"] = False
    numbers = [(trace["name"], trace["text"][0]) for trace in traces[1:]]
    return assemble(traces, layout, [("Mark", "Determinant"), *numbers])


def _rung(determinant: int) -> int:
    return determinant.bit_length() // 2


def _rung_label(rung: int, top: int) -> str:
    if rung == 0:
        return "0"
    return f"{4**rung:,}" if top <= _WRITTEN_OUT else f"4<sup>{rung}</sup>"


def _mark(determinant: int, mark: Mark, name: str = "", size: int = 18) -> Trace:
    trace = marked(
        mark, size, x=[_rung(determinant)], y=[0], mode="markers", text=[str(determinant)]
    )
    trace["marker"]["line"] = {"color": mark.colour, "width": 2}
    return trace | {"name": name or mark.label}
