import itertools
import re
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dopt_core.errors import InputError
from dopt_core.space.grid import build_grid
from dopt_core.space.mixture import Component, MixtureRegion, parse_component
from dopt_core.space.polytope import Polytope
from dopt_core.space.rules import parse_rule

NAMES = build_grid("a: 0\nb: 0\nc: 0\noven: hot, cold")


def region(*limits, total=1):
    return MixtureRegion.create(
        [Component(n, *x) for n, x in zip("abcdefghijkl", limits, strict=False)], total
    )


def blends(table):
    return {tuple(F(c.text(row)) for c in table.columns) for row in range(table.row_count)}


def points(text):
    return {tuple(map(F, point.split())) for point in text.split(",")}


def test_candidates_hold_the_vertices_midpoints_and_centroid():
    landmarks = points(".8 .1 .1, .1 .8 .1, .1 .1 .8, .45 .45 .1, .45 .1 .45, .1 .45 .45")
    assert landmarks | points(".3334 .3333 .3333") <= blends(region(*[(0.1, 0.8)] * 3).candidates())


def enumerated_corners(forms, size):
    """Every point of the simplex's plane where enough sides meet, and the sides that it is on."""
    forms = np.array(forms, float)
    found = {}
    for chosen in itertools.combinations(forms, size - 1):
        system = np.r_[chosen, [[-1] + [1] * size]]
        if np.linalg.matrix_rank(system[:, 1:]) == size:
            point = np.linalg.solve(system[:, 1:], -system[:, 0])
            heights = forms @ np.r_[1, point]
            if heights.max() < 1e-9:
                found[tuple(point.round(7) + 0.0)] = heights > -1e-9
    return found


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(*[st.integers(-2, 2)] * 5), max_size=4))
def test_vertices_and_edges_agree_with_enumeration(cuts):
    cuts = [(F(cut[0], 4), *map(F, cut[1:])) for cut in cuts]
    polytope = Polytope.simplex([F(0)] * 4, F(1))
    for cut in cuts:
        polytope = polytope.cut(cut)
    forms = np.array([*(-np.eye(5)[1:]), *cuts], float)
    corners = enumerated_corners(forms, 4)
    assert sorted(map(tuple, polytope.points.round(7))) == sorted(corners)
    edges = sum(
        np.linalg.matrix_rank(np.r_[forms[one & other, 1:], [[1] * 4]]) == 3
        for one, other in itertools.combinations(corners.values(), 2)
    )
    assert len(polytope.edges) == edges


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 150), st.integers(510, 1000)), min_size=2, max_size=5),
    st.sampled_from([F(1), F(100), F(1, 100), F(250)]),
)
def test_shares_are_short_sum_exactly_and_keep_their_limits(thousandths, total):
    limits = [(low * total / 1000, high * total / 1000) for low, high in thousandths]
    mixture = region(*[map(float, pair) for pair in limits], total=float(total))
    for blend in blends(mixture.candidates(degree=3)):
        assert sum(blend) == total
        assert all(low <= share <= high for share, (low, high) in zip(blend, limits, strict=True))
        assert all((share * 10**7).denominator == 1 for share in blend)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a + 2*b <= 0.77", ".77 0 .23, 0 .385 .615, .385 .1925 .4225"),
        ("b != 0 and a / b <= 2", ".6666 .3334 0"),
        ("a <= 0.13 or a >= 0.87", ".13 .87 0, .87 0 .13"),
        ("not (oven == 'hot' and a > 0.37)", ".37 .63 0, 1 0 0"),
        ("a < 0.5", ".499 .501 0"),
        ("a == 3*b", ".75 .25 0, .375 .125 .5"),
    ],
)
def test_a_rule_adds_the_corners_that_it_makes(text, expected):
    rule = parse_rule(text, NAMES)
    table = region(*[(0, 1)] * 3).candidates(rules=[rule], others={"oven": ["hot", "cold"]})
    values = {c.name: c.numbers for c in table.columns} | {"oven": ["cold"] * table.row_count}
    assert points(expected) <= blends(table.without(np.flatnonzero(~rule.holds(values))))


def test_twelve_components_keep_every_vertex_and_a_bounded_number_of_others():
    table = region(*[(0, 0.3)] * 12).candidates(degree=3, most=300)
    shares = np.column_stack([column.numbers for column in table.columns])
    assert ((shares == 0.3).sum(axis=1) * (shares == 0.1).sum(axis=1) == 3).sum() == 220 * 9
    assert table.row_count < 4_500


def test_special_cubic_has_every_blend_of_three():
    table = region(*[(0, 1)] * 9).candidates(degree=3)
    assert sum(sorted(blend)[-3] == F("0.3333") for blend in blends(table)) == 84


def test_limits_that_never_bind_are_explained():
    assert region((0.1, 0.8), (0.1, 0.8), (0.1, 1)).notes == ()
    upper, lower = region((0.1, 0.9), (0.2, 0.3), (0.1, 0.2)).notes[::-1]
    assert "at most 0.5, so it is at least 0.5" in lower
    assert "at least 0.3, so it is at most 0.7" in upper


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("a: 0.6 to 1; b: 0.5..1", "lower limits add up to 1.1"),
        ("a: 0 to 0.4; b: 0-0.5", "upper limits add up to 0.9"),
        ("a: 0.1 to 1; b: 0.2; c: 0.7 to 1", "only one blend, 0.1, 0.2, 0.7"),
        ("a: 10 to 80; b", "set the total"),
        ("a: -1 to 1; b", "from 0 up"),
        ("a; a", "listed twice"),
        ("a", "from 2 to 30"),
        ("a: some; b", "like oil: 0.1 to 0.8"),
    ],
)
def test_limits_that_cannot_be_met_are_refused(lines, message):
    with pytest.raises(InputError, match=re.escape(message)):
        MixtureRegion.create([parse_component(line) for line in lines.split(";")])


def test_a_curved_boundary_is_reached():
    rule = parse_rule("a^2 + b^2 <= 0.3", NAMES)
    table = region(*[(0, 1)] * 3).candidates(rules=[rule])
    a = table.column("a").numbers[rule.holds(table)]
    assert a.max() == pytest.approx(0.3**0.5, abs=5e-4)
    assert all(sum(blend) == 1 for blend in blends(table))
