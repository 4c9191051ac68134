import json
import math

import numpy as np
import pytest

from dopt_core.figures.lessons.stage import against_alpha, against_size
from dopt_core.formatting import format_det
from dopt_core.lessons.moment import Moment, alpha_stops
from dopt_core.lessons.scenario import NEITHER_WINS, REPLICATED, SINGULAR, THREE_COLUMNS, Scenario
from tests.stage_reading import curves_at, frame_and_stop, legend_at, verdict_at

FIVE_ROWS = REPLICATED["Example 3.2"]


def as_sent(make, scenario, alphas=None, relaxed=False):
    table = make(scenario, alphas or alpha_stops(scenario), relaxed)
    return json.loads(json.dumps(table, allow_nan=False))


def by_definition(moment):
    """Both log bounds from the paper's formulas, with no code of the library's."""
    scenario, extra = moment.scenario, moment.extra
    rows = np.array(scenario.rows, dtype=float)
    forced = rows[list(scenario.forced)]
    information = forced.T @ forced + moment.alpha / len(rows) * rows.T @ rows
    free = np.delete(rows, scenario.forced, axis=0)
    free = np.repeat(rows, extra, axis=0) if scenario.replicated else free
    whitened = np.linalg.solve(np.linalg.cholesky(information), free.T).T
    lengths = np.sort((whitened**2).sum(axis=1))[::-1]
    axes = np.linalg.svd(whitened, compute_uv=False) ** 2
    base = np.linalg.slogdet(information)[1]
    return {
        "hadamard": base + np.log1p(lengths[:extra]).sum(),
        "spectral": base + np.log1p(axes[:extra]).sum(),
    }


@pytest.mark.parametrize(
    ("make", "scenario"),
    [
        (against_size, NEITHER_WINS),
        (against_size, SINGULAR),
        (against_size, REPLICATED["Parabola"]),
        (against_alpha, SINGULAR),
        (against_alpha, THREE_COLUMNS),
        (against_alpha, NEITHER_WINS),
    ],
)
def test_every_stop_has_its_bounds_in_view_and_names_the_lower(make, scenario):
    alphas = alpha_stops(scenario)[:: 12 if scenario.replicated else 1]
    table = as_sent(make, scenario, alphas)
    for moment in (Moment(scenario, k, alpha) for k in scenario.extras for alpha in alphas):
        frame, stop = frame_and_stop(table, moment.position)
        view = next(view for view in frame["views"] if view["last"] >= stop)
        low, high = table["axes"][view["y"]]["range"]
        expected = by_definition(moment)
        for name, log_bound in expected.items():
            curve = curves_at(table, moment.position)[name]
            height = curve["y"][stop] / table["scale"]
            assert height == pytest.approx(log_bound / math.log(10), abs=1e-3)
            assert low < height < high
        if abs(expected["hadamard"] - expected["spectral"]) > 1e-6:
            winner = min(expected, key=expected.get).title()
            figure = legend_at(table, moment.position)[winner]
            assert verdict_at(table, moment.position).startswith(f"**{winner} wins**, {figure} ")


def test_the_replication_chart_widens_with_k_and_marks_the_crossover():
    table = as_sent(against_size, FIVE_ROWS, (0.0,))
    position = {"k": "10", "alpha": "0"}
    frame, _ = frame_and_stop(table, position)
    assert [table["x"][view["last"]] for view in frame["views"]] == [20, 50, 100, 200]
    assert table["x"][frame["note"]["stop"]] == 10
    figures = {"Hadamard": "2,480.73", "Welch": "2,480.73", "Spectral": "1,815", "Optimum": "195"}
    assert legend_at(table, position) == figures
    assert legend_at(table, {"k": "200", "alpha": "0"})["Optimum"] is None


def test_later_proofs_replace_no_bound_that_equals_the_optimum():
    table = as_sent(against_size, Scenario(((1, 0), (0, 1), (2, 0), (0, 2)), (0, 1)), (0.0,))
    table["curves"][table["optimum"]] = {"text": ["new"] * 3}
    figures = legend_at(table, {"s": "4", "alpha": "0"})
    assert figures == {"Hadamard": "25", "Spectral": "25", "Optimum": "new"}


def test_a_bound_beyond_floating_point_is_still_reported():
    table = as_sent(against_size, Scenario(((1, 0), (0, 1), (1000, 0)), (0, 1), True), (0.0,))
    assert "10¹²⁰⁰" in legend_at(table, {"k": "200", "alpha": "0"})["Hadamard"]


def test_closed_forms_are_drawn_for_the_papers_problem_alone():
    table = as_sent(against_alpha, SINGULAR, relaxed=True)
    names = [[series["name"] for series in frame["series"]] for frame in table["frames"]]
    assert [frame.count("formula") for frame in names] == [0, 2, 0]
    lines, markers = table["frames"][1]["series"][:2], table["frames"][1]["series"][2:4]
    for line, computed in zip(lines, markers, strict=True):
        assert table["curves"][line["curve"]]["y"] == table["curves"][computed["curve"]]["y"]
    figures = legend_at(table, {"s": "3", "alpha": "0.001"})
    assert figures["Spectral"] == format_det(math.log(9 * 4.001**2 / 16))
    assert figures["Spectral limit"] == "9"
