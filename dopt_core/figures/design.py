"""A finished design: where its runs lie, and how well it estimates and predicts."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.diagnostics.quality import information_shares, variance_by_fraction
from dopt_core.figures.lessons.parts import vertical_line
from dopt_core.figures.theme import (
    BLUE,
    CLEAR,
    FAINT,
    GREY,
    INKS,
    MARKS,
    VERMILION,
    Figure,
    Mark,
    Trace,
    assemble,
    base_layout,
    font,
    marked,
    plain,
)
from dopt_core.planning.study import Study
from dopt_core.search.result import Result, Status

_MOST_CANDIDATES_DRAWN = 3000
_LONGEST_TICK = 32
_LABELLED_SIZE = 26
_EARLIER = Mark("Earlier run", BLUE, "square-open")
_SIZE_LINES = (
    Mark("In all", MARKS["optimum"].colour, "star"),
    Mark("For each run", GREY, "circle"),
)


def runs_among_candidates(study: Study, rows: Sequence[int], x: str, y: str | None) -> Figure:
    """The design seen along two factors; along one, the height is the number of runs."""
    model, count = study.model, study.model.table.row_count
    layout = base_layout(plain(x), "Runs" if y is None else plain(y))
    across = _positions(layout["xaxis"], model.values[x])
    up = np.zeros(len(across)) if y is None else _positions(layout["yaxis"], model.values[y])
    points = np.column_stack([across, up])
    spots = np.unique(points[:count], axis=0)
    if len(spots) > _MOST_CANDIDATES_DRAWN:
        spots = np.random.default_rng(0).permutation(spots)[:_MOST_CANDIDATES_DRAWN]
    traces = [_points(MARKS["candidate"], spots, size=9 if len(spots) < 300 else 4)]
    groups = (
        (MARKS["chosen"], rows, 18),
        (MARKS["forced"], study.forced, 11),
        (_EARLIER, range(count, len(points)), 15),
    )
    for mark, members, size in groups:
        tally = Counter(map(tuple, points[list(members)]))
        if not tally:
            continue
        spots, runs = np.array(list(tally)), list(tally.values())
        if y is None:
            spots[:, 1] = runs
        hover = {"customdata": runs, "hovertemplate": "%{customdata} × (%{x}, %{y})"}
        traces.append(_points(mark, spots, size) | hover)
        if mark is MARKS["chosen"]:
            labels = [f"×{n}" if n > 1 else "" for n in runs]
            traces[-1] |= {"mode": "markers+text", "text": labels, "textposition": "top right"}
    if y is None:
        layout["yaxis"] |= {"tickformat": "d", "dtick": max(1, len(rows) // 8)}
    return assemble(traces, layout, _runs_at_settings(study, rows, [x] if y is None else [x, y]))


def runs_in_a_triangle(study: Study, rows: Sequence[int], components: Sequence[str]) -> Figure:
    """Three shares of a mixture, as parts of their sum. The triangle just holds the region."""
    model, count = study.model, study.model.table.row_count
    traces = []
    blends = np.column_stack([model.values[name] for name in components])
    groups = (
        (MARKS["candidate"], range(count), 6),
        (MARKS["chosen"], rows, 16),
        (_EARLIER, range(count, len(blends)), 15),
    )
    for mark, members, size in groups:
        tally = Counter(map(tuple, blends[list(members)])).most_common(_MOST_CANDIDATES_DRAWN)
        if not tally:
            continue
        spots = np.array([spot for spot, _ in tally])
        is_chosen = mark is MARKS["chosen"]
        trace = marked(
            mark,
            [_LABELLED_SIZE if n > 1 else size for _, n in tally] if is_chosen else size,
            type="scatterternary",
            **dict(zip("abc", spots.T, strict=True)),
            mode="markers+text",
            text=[f"×{n}" if n > 1 and is_chosen else "" for _, n in tally],
            textposition="middle center",
            textfont=font("tiny") | {"color": INKS["on-mark"][0]},
            hovertext=[
                "<br>".join(f"{plain(n)}: {x:g}" for n, x in zip(components, spot, strict=True))
                for spot in spots
            ],
            hoverinfo="text",
            cliponaxis=False,
        )
        trace["marker"] |= {"opacity": 1, "line": {"width": int(not is_chosen)}}
        traces.append(trace)
    sums = blends.sum(axis=1, keepdims=True)
    least = (blends / np.where(sums > 0, sums, 1))[sums[:, 0] > 0].min(axis=0).clip(0)
    axes = {
        f"{letter}axis": {
            "min": float(low),
            "layer": "below traces",
            "ticklen": _LABELLED_SIZE // 2 + 2,
            "title": {"text": _tick(name)},
            "tickformat": ".0%" if 1 - least.sum() > 0.1 else ".2~%",
            "gridcolor": FAINT,
            "linecolor": GREY,
        }
        for letter, name, low in zip("abc", components, least, strict=True)
    }
    layout = base_layout("", "", height=460)
    layout["ternary"] = {"bgcolor": CLEAR, **axes}
    layout["margin"], layout["legend"]["y"] = {"l": 62, "r": 62, "t": 60, "b": 50}, 1.12
    layout["xaxis"]["visible"] = layout["yaxis"]["visible"] = False
    return assemble(traces, layout, _runs_at_settings(study, rows, components))


def correlation_map(names: Sequence[str], correlations: Floats) -> Figure:
    labels, places = [plain(name) for name in names], list(range(1, len(names) + 1))
    cells = {
        "type": "heatmap",
        "x": places,
        "y": places,
        "z": correlations.round(3),
        "text": [[f"{a} and {b}" for b in labels] for a in labels],
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, VERMILION], [0.5, FAINT], [1, BLUE]],
        # Above the map, since a phone has no width to spare.
        "colorbar": {
            "title": {"text": "Correlation", "side": "top"},
            "thickness": 12,
            "orientation": "h",
            "tickvals": [-1, 0, 1],
        },
        "xgap": 1,
        "ygap": 1,
        "hovertemplate": "%{text}: %{z:.2f}<extra></extra>",
    }
    layout = base_layout("Model column", "", height=_list_height(names) + 70)
    layout["xaxis"] |= {
        "tickvals": places[:: len(places) // 8 + 1],
        "showgrid": False,
        "tickangle": 0,
    }
    ticks = [f"{_tick(name)} ({place})" for place, name in zip(places, names, strict=True)]
    layout["yaxis"] |= _listing(places, ticks)
    numbers = [(name, *row) for name, row in zip(names, correlations, strict=True)]
    return assemble([cells], layout, [("Model column", *names), *numbers])


def inflation_bars(names: Sequence[str], inflation: Floats) -> Figure:
    places = list(range(len(names)))
    bars = {
        "type": "bar",
        "x": inflation,
        "y": places,
        "orientation": "h",
        "marker": {"color": BLUE},
    }
    bars |= {
        "customdata": [plain(name) for name in names],
        "hovertemplate": "%{customdata}: %{x:.3g}<extra></extra>",
    }
    layout = base_layout("Variance inflation factor", "", height=_list_height(names))
    layout["yaxis"] |= _listing(places, list(map(_tick, names)))
    layout["shapes"] = [vertical_line(1, dash="dash") | {"layer": "above"}]
    numbers = [("Model column", "Variance inflation factor"), *zip(names, inflation, strict=True)]
    return assemble([bars], layout, numbers)


def fraction_of_design_space(variances: Floats) -> Figure:
    fractions, levels = variance_by_fraction(variances)
    curve = marked("chosen", x=fractions, y=levels, mode="lines", name="Prediction variance")
    curve["line"]["shape"] = "vh"
    curve["hovertemplate"] = "%{x:.0%} of the candidates are at or below %{y:.3g}<extra></extra>"
    layout = base_layout("Fraction of the candidates", "Prediction variance / σ²", height=320)
    layout["xaxis"] |= {"tickformat": ".0%", "range": [0, 1.03]}
    layout["yaxis"]["range"] = [0, 1.1 * float(levels.max())]
    return assemble([curve], layout)


def optimum_by_run_count(study: Study, present: Result, results: Sequence[Result]) -> Figure:
    """Information, det^(1/m), as a share of the present design's: in all, and for each run."""
    found = [result for result in results if result.rows]
    runs = [len(result.rows) for result in found]
    shares = [information_shares(study, present, len(r.rows), r.value) for r in found]
    bounds = [information_shares(study, present, len(r.rows), r.value_bound) for r in found]
    proven = [result.status == Status.OPTIMAL for result in found]
    traces = []
    for look, heights, tops in zip(
        _SIZE_LINES, np.reshape(shares, (-1, 2)).T, np.reshape(bounds, (-1, 2)).T, strict=True
    ):
        trace = marked(look, 12, x=runs, y=heights, hovertemplate="%{x} runs: %{y:.1%}")
        trace["marker"]["symbol"] = [look.symbol if p else f"{look.symbol}-open" for p in proven]
        above = np.where(proven, math.nan, tops - heights)
        trace["error_y"] = {"array": above, "arrayminus": [0] * len(found), "symmetric": False}
        traces.append(trace)
    layout = base_layout("Runs", f"Information, against {study.runs} runs")
    layout["xaxis"]["dtick"], layout["yaxis"]["tickformat"] = 1, ".0%"
    numbers = [(n, *share, bool(p)) for n, share, p in zip(runs, shares, proven, strict=True)]
    header = ("Runs", *(look.label for look in _SIZE_LINES), "Proven")
    return assemble(traces, layout, [header, *numbers])


def _runs_at_settings(
    study: Study, rows: Sequence[int], factors: Sequence[str]
) -> list[tuple[object, ...]]:
    values = [study.model.values[name] for name in factors]
    kinds = {"Chosen": rows, _EARLIER.label: range(study.model.table.row_count, len(values[0]))}
    tally = Counter(
        (kind, *(column[row] for column in values)) for kind in kinds for row in kinds[kind]
    )
    return [("Kind", *factors, "Runs"), *((*setting, runs) for setting, runs in tally.items())]


def _positions(axis: dict[str, Any], values: Floats | list[str]) -> Floats:
    """Levels are placed at 0, 1, 2, …, so that Plotly never reads one as a date or a number."""
    if isinstance(values, np.ndarray):
        return values
    places = {level: place for place, level in enumerate(dict.fromkeys(values))}
    axis |= {"tickvals": list(places.values()), "ticktext": list(map(_tick, places))}
    axis["range"] = [-0.5, len(places) - 0.5]
    return np.array([places[level] for level in values], dtype=float)


def _points(mark: Mark, points: Floats, size: int) -> Trace:
    return marked(mark, size, x=points[:, 0], y=points[:, 1], mode="markers", cliponaxis=False)


def _listing(places: list[int], names: list[str]) -> dict[str, Any]:
    return {"tickvals": places, "ticktext": names, "showgrid": False, "autorange": "reversed"}


def _list_height(names: Sequence[str]) -> int:
    return 110 + 22 * max(len(names), 5)


def _tick(name: str) -> str:
    half = _LONGEST_TICK // 2
    return plain(name if len(name) <= _LONGEST_TICK else f"{name[:half]}…{name[-half:]}")
