import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dopt_core import bounds, solve
from dopt_core.lessons.weights import cases, explanations, plane
from dopt_core.lessons.weights.questions import on_weights
from dopt_core.search.fates import BOUNDS

POINTS = np.array(plane.POINTS)
DESIGNS = {
    rows: np.linalg.slogdet(POINTS[list(rows)].T @ POINTS[list(rows)])[1]
    for rows in combinations(range(len(POINTS)), plane.RUNS)
}
quick = settings(max_examples=50, deadline=None, derandomize=True)


def at_the_optimum(capped):
    weights = plane.optimum(capped).weights
    return weights, bounds.tangent(plane.problem(capped), weights)


def test_without_caps_the_ellipse_touches_the_weighted_points_and_the_bound_meets_the_value():
    weights, at = at_the_optimum(capped=False)
    assert np.flatnonzero(weights > 0.1).tolist() == [0, 4, 5]
    assert at.variances[weights > 1e-9] == pytest.approx(2 / plane.RUNS)
    assert at.threshold == at.variances.max()
    assert at.log_bound == pytest.approx(at.log_det)


def test_with_caps_only_fractional_weights_touch():
    weights, at = at_the_optimum(capped=True)
    sides = np.sign(np.round(at.variances - at.threshold, 6))
    assert sides.tolist() == [0, 0, -1, -1, 0, 1, -1]
    assert sides.tolist() == [(weight > 1 - 1e-9) - (weight < 1e-9) for weight in weights.tolist()]
    assert plane.rounded_design() == max(DESIGNS, key=DESIGNS.get)
    assert "removes rows 3, 4 and 7" in " ".join(explanations.tightening().split())


@quick
@given(st.lists(st.floats(0.01, 1), min_size=len(POINTS), max_size=len(POINTS)))
def test_any_weights_bound_every_design_and_every_switch(shares):
    weights = plane.RUNS * np.array(shares) / sum(shares)
    at = bounds.tangent(plane.problem(True), weights)
    inverse = np.linalg.inv(POINTS.T * weights @ POINTS)
    assert at.variances == pytest.approx([point @ inverse @ point for point in POINTS])
    assert at.log_bound >= max(DESIGNS.values())
    for row, bound in enumerate(at.log_bounds_if_moved):
        assert bound >= max(det for rows, det in DESIGNS.items() if (row in rows) != at.fill[row])


def test_each_bound_wins_once():
    figures = [
        np.exp([case.relaxed.log_bound, case.spectral, case.optimum])
        for case in (cases.RELAXATION_WINS, cases.SPECTRAL_WINS)
    ]
    assert np.concatenate(figures) == pytest.approx([11, 15, 11, 9, 5, 5])


def test_the_further_bounds_examples():
    runs, columns = 6, 4
    parity = (runs - 2) ** (columns - 2) * (runs - 2 + columns) ** 2
    assert math.exp(cases.TWO_LEVELS.optimum) == pytest.approx(parity)
    assert math.exp(cases.TWO_LEVELS.relaxed.log_bound) == pytest.approx(runs**columns)
    assert solve(cases.TWO_LEVELS.problem.candidates, runs).bound_calls <= 1
    assert cases.treatment_eigenvalues(cases.BALANCED_BLOCKS) == pytest.approx([7 * 2 / 6] * 6)
    for left_out in combinations(range(len(POINTS)), len(POINTS) - plane.RUNS):
        kept = tuple(sorted(set(range(len(POINTS))) - set(left_out)))
        identity = cases.complement_identity(plane.problem(True), left_out)
        assert sum(identity) == pytest.approx(DESIGNS[kept])


def test_every_further_bound_of_the_search_is_explained():
    elsewhere = {"hadamard", "spectral", "relaxation"}
    assert set(explanations.further_bounds()) == {fate.name.lower() for fate in BOUNDS} - elsewhere


def test_the_answers():
    assert [question.answer for question in on_weights()] == [
        "Yes, but looser",
        "It falls",
        "Outside",
    ]


@pytest.mark.parametrize(
    "text", ["", "1,1,1", "nan,1,1,1,0,0,0", "inf,0,0,0,0,0,0", "-1,1,1,1,1,0,0", "2,1,0,0,0,0,0"]
)
def test_weights_outside_the_limits_are_ignored(text):
    assert plane.parse_weights(text, capped=True) is None


def test_a_links_rounded_weights_add_up_again():
    weights = plane.parse_weights("1,0.667,0.667,0,0.667,0,0", capped=True)
    assert weights.sum() == pytest.approx(plane.RUNS, abs=1e-12)
    assert (weights[0], weights[3]) == (1, 0)
