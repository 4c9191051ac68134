"""A finished design: where its runs lie, and how well it estimates and predicts."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from dopt_core.arrays import Floats
from dopt_core.diagnostics.quality import information_shares, variance_by_fraction
from dopt_core.figures.theme import (
    BLUE,
    CLEAR,
    FAINT,
    GREY,
    MARKS,
    VERMILION,
    Mark,
    base_figure,
    plain,
)
from dopt_core.planning.study import Study
from dopt_core.search.result import Result, Status

_MOST_CANDIDATES_DRAWN = 3000
_LONGEST_TICK = 32
_EARLIER = Mark("Earlier run", BLUE, "square-open")


def runs_among_candidates(study: Study, rows: Sequence[int], x: str, y: str | None) -> go.Figure:
    """The design seen along two factors; along one, the height is the number of runs."""
    model, count = study.model, study.model.table.row_count
    figure = base_figure(plain(x), "Runs" if y is None else plain(y))
    across = _positions(figure.layout.xaxis, model.values[x])
    up = np.zeros(len(across)) if y is None else _positions(figure.layout.yaxis, model.values[y])
    points = np.column_stack([across, up])
    spots = np.unique(points[:count], axis=0)
    if len(spots) > _MOST_CANDIDATES_DRAWN:
        spots = np.random.default_rng(0).permutation(spots)[:_MOST_CANDIDATES_DRAWN]
    _add_points(figure, MARKS["candidate"], spots, size=9 if len(spots) < 300 else 4)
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
        _add_points(figure, mark, spots, size)
        figure.data[-1].update(customdata=runs, hovertemplate="%{customdata} × (%{x}, %{y})")
        if mark is MARKS["chosen"]:
            labels = [f"×{n}" if n > 1 else "" for n in runs]
            figure.data[-1].update(mode="markers+text", text=labels, textposition="top right")
    if y is None:
        figure.update_yaxes(tickformat="d", dtick=max(1, len(rows) // 8))
    return figure


def runs_in_a_triangle(study: Study, rows: Sequence[int], components: Sequence[str]) -> go.Figure:
    """Three shares of a mixture, as parts of their sum."""
    model, count = study.model, study.model.table.row_count
    figure = base_figure("", "", height=460)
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
        figure.add_scatterternary(
            **dict(zip("abc", spots.T, strict=True)),
            name=mark.label,
            mode="markers+text",
            text=[f"×{n}" if n > 1 and is_chosen else "" for _, n in tally],
            textposition="top right",
            marker={"color": mark.colour, "symbol": mark.symbol, "size": size},
            hovertext=[
                "<br>".join(f"{plain(n)}: {x:g}" for n, x in zip(components, spot, strict=True))
                for spot in spots
            ],
            hoverinfo="text",
            cliponaxis=False,
        )
    axes = {
        f"{letter}axis": {
            "title": {"text": _tick(name)},
            "tickformat": ".0%",
            "gridcolor": FAINT,
            "linecolor": GREY,
        }
        for letter, name in zip("abc", components, strict=True)
    }
    return figure.update_layout(
        ternary={"bgcolor": CLEAR, **axes},
        margin={"l": 45, "r": 45, "t": 60, "b": 50},
        legend={"y": 1.12},
        xaxis={"visible": False},
        yaxis={"visible": False},
    )


def correlation_map(names: Sequence[str], correlations: Floats) -> go.Figure:
    figure = base_figure("Model column", "", height=_list_height(names) + 70)
    labels, places = [plain(name) for name in names], list(range(1, len(names) + 1))
    figure.add_heatmap(
        x=places,
        y=places,
        z=correlations.round(3),
        text=[[f"{a} and {b}" for b in labels] for a in labels],
        zmin=-1,
        zmax=1,
        colorscale=[[0, VERMILION], [0.5, FAINT], [1, BLUE]],
        # Above the map, since a phone has no width to spare.
        colorbar={
            "title": {"text": "Correlation", "side": "top"},
            "thickness": 12,
            "orientation": "h",
            "tickvals": [-1, 0, 1],
        },
        xgap=1,
        ygap=1,
        hovertemplate="%{text}: %{z:.2f}<extra></extra>",
    )
    figure.update_xaxes(tickvals=places[:: len(places) // 8 + 1], showgrid=False, tickangle=0)
    ticks = [f"{_tick(name)} ({place})" for place, name in zip(places, names, strict=True)]
    return figure.update_yaxes(
        tickvals=places, ticktext=ticks, showgrid=False, autorange="reversed"
    )


def inflation_bars(names: Sequence[str], inflation: Floats) -> go.Figure:
    figure = base_figure("Variance inflation factor", "", height=_list_height(names))
    places = list(range(len(names)))
    figure.add_bar(
        x=inflation,
        y=places,
        orientation="h",
        marker_color=BLUE,
        customdata=[plain(name) for name in names],
        hovertemplate="%{customdata}: %{x:.3g}<extra></extra>",
    )
    figure.add_vline(x=1, line={"color": GREY, "dash": "dash"})
    return figure.update_yaxes(
        tickvals=places, ticktext=list(map(_tick, names)), autorange="reversed", showgrid=False
    )


def fraction_of_design_space(variances: Floats) -> go.Figure:
    fractions, levels = variance_by_fraction(variances)
    figure = base_figure("Fraction of the candidates", "Prediction variance / σ²", height=320)
    figure.add_scatter(
        x=fractions,
        y=levels,
        mode="lines",
        line={"color": MARKS["chosen"].colour, "width": 3, "shape": "vh"},
        hovertemplate="%{x:.0%} of the candidates are at or below %{y:.3g}<extra></extra>",
    )
    figure.update_xaxes(tickformat=".0%", range=[0, 1.03])
    return figure.update_yaxes(range=[0, 1.1 * float(levels.max())])


def optimum_by_run_count(study: Study, present: Result, results: Sequence[Result]) -> go.Figure:
    """Information, det^(1/m), as a share of the present design's: in all, and for each run."""
    figure = base_figure("Runs", f"Information, against {study.runs} runs")
    found = [result for result in results if result.rows]
    runs = [len(result.rows) for result in found]
    shares = [information_shares(study, present, len(r.rows), r.value) for r in found]
    bounds = [information_shares(study, present, len(r.rows), r.value_bound) for r in found]
    proven = [result.status == Status.OPTIMAL for result in found]
    optimum = MARKS["optimum"]
    lines = (("In all", optimum.colour, optimum.symbol), ("For each run", GREY, "circle"))
    for (name, colour, symbol), heights, tops in zip(
        lines, np.reshape(shares, (-1, 2)).T, np.reshape(bounds, (-1, 2)).T, strict=True
    ):
        figure.add_scatter(
            x=runs,
            y=heights,
            name=name,
            mode="lines+markers",
            line_color=colour,
            marker={"size": 12, "symbol": [symbol if p else f"{symbol}-open" for p in proven]},
            error_y={
                "array": np.where(proven, math.nan, tops - heights),
                "arrayminus": np.zeros(len(found)),
                "symmetric": False,
            },
            hovertemplate="%{x} runs: %{y:.1%}",
        )
    figure.update_xaxes(dtick=1)
    return figure.update_yaxes(tickformat=".0%")


def _positions(axis: go.layout.XAxis | go.layout.YAxis, values: Floats | list[str]) -> Floats:
    """Levels are placed at 0, 1, 2, …, so that Plotly never reads one as a date or a number."""
    if isinstance(values, np.ndarray):
        return values
    places = {level: place for place, level in enumerate(dict.fromkeys(values))}
    axis.update(
        tickvals=list(places.values()),
        ticktext=list(map(_tick, places)),
        range=[-0.5, len(places) - 0.5],
    )
    return np.array([places[level] for level in values], dtype=float)


def _add_points(figure: go.Figure, mark: Mark, points: Floats, size: int) -> None:
    figure.add_scatter(
        x=points[:, 0],
        y=points[:, 1],
        name=mark.label,
        mode="markers",
        marker={"color": mark.colour, "symbol": mark.symbol, "size": size},
        cliponaxis=False,
    )


def _list_height(names: Sequence[str]) -> int:
    return 110 + 22 * max(len(names), 5)


def _tick(name: str) -> str:
    half = _LONGEST_TICK // 2
    return plain(name if len(name) <= _LONGEST_TICK else f"{name[:half]}…{name[-half:]}")
