"""The rows before and after whitening: lengths for Hadamard, axes for the spectral bound."""

import re

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.figures.lessons.parts import Spec
from dopt_core.figures.theme import FAINT, GREY, MARKS, Figure, assemble, base_layout, font, marked
from dopt_core.lessons.geometry import View, after_whitening, before_whitening, principal_axes
from dopt_core.lessons.moment import Moment

_HEIGHT = 370


def rows_before_whitening(moment: Moment) -> Figure:
    view, forced = before_whitening(moment), moment.problem.lower > 0
    traces = [
        _outline(view),
        _points(view, np.flatnonzero(forced), "forced", "Forced", 11),
        _points(view, np.flatnonzero(~forced), "candidate", "Free", 15),
    ]
    labels = _row_labels(view, np.arange(len(forced)))
    return assemble(
        traces,
        _layout(view, view.points, labels, "Before whitening"),
        _numbers(view, np.arange(len(forced))),
    )


def rows_after_whitening(moment: Moment) -> Figure:
    view, bounds, tips = after_whitening(moment), moment.bounds, principal_axes(moment)
    free, longest = np.flatnonzero(bounds.spare), np.flatnonzero(bounds.longest_counts)
    used_axes = min(moment.extra, len(tips))
    axes_name = "Axes s<sub>i</sub>" + ("/√k" if bounds.spare.max() > 1 else "")
    traces = [
        _outline(view),
        _segments("spectral", -tips[:used_axes], tips[:used_axes], 3) | {"name": axes_name},
        _segments("spectral", -tips[used_axes:], tips[used_axes:], 1),
        _spokes(view.points[free], 1),
        _spokes(view.points[longest], 4) | {"name": "Lengths φ<sub>i</sub>"},
        _points(view, free, "hadamard", "", 9) | {"showlegend": False},
    ]
    labels = _row_labels(view, free, clear_of=tips[0]) + [
        _label(tip, tip, f"s<sub>{number}</sub>", MARKS["spectral"].colour)
        for number, tip in enumerate(tips, 1)
        # The label of a very short axis would only cover the origin.
        if np.hypot(*tip) > 0.1 * np.hypot(*tips[0])
    ]
    extent = np.vstack([view.points[free], tips])
    return assemble(traces, _layout(view, extent, labels, "After whitening"), _numbers(view, free))


def _numbers(view: View, rows: Ints) -> list[tuple[object, ...]]:
    titles = (re.sub("<.*?>", "", title) for title in view.titles)
    return [("Row", *titles), *zip(rows + 1, *view.points[rows].T, strict=True)]


def _layout(view: View, points: Floats, labels: list[Spec], title: str) -> Spec:
    layout = base_layout(*view.titles, _HEIGHT)
    reach = 1.3 * float(np.abs(np.vstack([points, view.outline])).max())
    square = {"range": [-reach, reach], "constrain": "domain", "showgrid": False, "nticks": 5}
    for name in ("xaxis", "yaxis"):
        layout[name] |= square | {"zeroline": True, "zerolinecolor": FAINT, "tickangle": 0}
    layout["yaxis"] |= {"scaleanchor": "x", "constraintoward": "top"}
    layout["margin"]["t"] = 62
    layout["title"] = {"text": title, "font": font("body"), "y": 0.97, "yanchor": "top"}
    return layout | {"annotations": labels, "showlegend": True}


def _outline(view: View) -> Spec:
    x, y = view.outline.T.tolist()
    trace = marked("forced", mode="lines", x=x, y=y, hoverinfo="skip", showlegend=False)
    trace["line"]["width"] = 2
    return trace | {"fill": "toself", "fillcolor": FAINT}


def _points(view: View, rows: Ints, mark: str, name: str, size: int) -> Spec:
    x, y = view.points[rows].T.tolist()
    trace = marked(mark, size, name=name, mode="markers", x=x, y=y, text=(rows + 1).tolist())
    if mark == "candidate":
        trace["marker"]["line"] = {"width": 2, "color": GREY}
    return trace | {"hovertemplate": "row %{text}: (%{x:.4~g}, %{y:.4~g})<extra></extra>"}


def _spokes(points: Floats, width: int) -> Spec:
    return _segments("hadamard", np.zeros_like(points), points, width)


def _segments(mark: str, starts: Floats, ends: Floats, width: int) -> Spec:
    """Thick lines are the ones that the bound uses; only they are in the legend."""
    x, y = (
        [value for pair in zip(start, end, strict=True) for value in (*pair, None)]
        for start, end in zip(starts.T.tolist(), ends.T.tolist(), strict=True)
    )
    line = {"color": MARKS[mark].colour, "width": width}
    return marked(mark, mode="lines", x=x, y=y, line=line, hoverinfo="skip", showlegend=width > 1)


def _row_labels(view: View, rows: Ints, clear_of: Floats | None = None) -> list[Spec]:
    """Away from the origin, or from the axis `clear_of`. Rows in one place share a label."""
    cell = 0.02 * np.abs(view.points).max() or 1.0
    places: dict[tuple[float, ...], list[int]] = {}
    for row in rows.tolist():
        places.setdefault(tuple(np.round(view.points[row] / cell)), []).append(row)
    labels = []
    for group in places.values():
        point = away = view.points[group[0]]
        if clear_of is not None:
            normal = _unit(clear_of[::-1] * [1, -1])
            away = normal * (1 if normal @ point >= 0 else -1) + 0.7 * _unit(point)
        labels.append(_label(point, away, ",".join(str(row + 1) for row in group)))
    return labels


def _label(point: Floats, away: Floats, text: str, colour: str | None = None) -> Spec:
    x, y = point.tolist()
    x_shift, y_shift = (_unit(away) * [20, 19]).tolist()
    face = font("body") | ({"color": colour} if colour else {})
    place = {"x": x, "y": y, "xshift": x_shift, "yshift": y_shift}
    return place | {"text": text, "showarrow": False, "font": face}


def _unit(vector: Floats) -> Floats:
    length = np.hypot(*vector)
    return vector / length if length else np.array([0.0, 1.0])
