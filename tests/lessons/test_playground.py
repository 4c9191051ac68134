import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2

from dopt_core.lessons import playground

POINTS = np.array(playground.POINTS)


def det(picks):
    return np.linalg.det(POINTS[list(picks)].T @ POINTS[list(picks)])


@given(st.sets(st.integers(0, len(POINTS) - 1), min_size=2))
def test_ellipse_is_the_95_percent_region(picks):
    picks = tuple(sorted(picks))
    ellipse, level = playground.confidence_ellipse(picks), chi2.ppf(0.95, 2)
    turn = math.radians(ellipse.degrees)
    tip = ellipse.radii[0] * np.array([math.cos(turn), math.sin(turn)])
    assert ((POINTS[list(picks)] @ tip) ** 2).sum() == pytest.approx(level)
    assert ellipse.area == pytest.approx(math.pi * level / math.sqrt(det(picks)))
    assert math.exp(playground.log_det(picks)) == pytest.approx(det(picks))


@pytest.mark.parametrize("picks", [(), (3,)])
def test_too_few_points_leave_the_region_without_end(picks):
    assert playground.confidence_ellipse(picks).area == math.inf
    assert playground.log_det(picks) == -math.inf
    assert playground.best_of_size(len(picks)) is None


@pytest.mark.parametrize("size", [2, 3, 6, 12])
def test_best_of_size_beats_every_other_set(size):
    best = max(combinations(range(len(POINTS)), size), key=det)
    assert playground.best_of_size(size).rows == best


def test_the_farthest_points_are_not_the_best():
    farthest = np.argsort(-np.hypot(*POINTS.T))[:3]
    assert set(farthest) != set(playground.best_of_size(3).rows)


def test_a_link_keeps_its_real_points_and_drops_the_rest():
    assert playground.parse_picks("12, 1,1,0,13,-2,x,²,") == (0, 11)
    assert playground.format_picks((0, 11)) == "1,12"
