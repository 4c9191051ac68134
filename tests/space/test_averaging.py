import itertools

import numpy as np
import pytest

from dopt_core.models.coding import Coding
from dopt_core.models.model import build_model
from dopt_core.models.terms import term
from dopt_core.space.averaging import box_rows
from dopt_core.space.grid import build_grid
from dopt_core.space.mixture import Component, MixtureRegion
from dopt_core.space.rules import parse_rule
from dopt_core.space.sampling import sample_region

NAMES = build_grid("a: 0\nb: 0\nc: P, Q")
SQUARE = {"a": np.array([0.0, 1]), "b": np.array([0.0, 1])}


@pytest.mark.parametrize("formula", ["quadratic", "a:b + I(a^3) + c:b - 1"])
@pytest.mark.parametrize("coded", [False, True])
def test_moments_agree_with_simpsons_rule(formula, coded):
    model = build_model(build_grid("a: 1, 2, 2.5, 7\nb: -3, 0, 1\nc: P, Q, R"), formula)
    simpson = np.r_[1, np.tile([4, 2], 25)[:-1], 1]
    a, b, c = zip(
        *itertools.product(np.linspace(1, 7, 51), np.linspace(-3, 1, 51), "PQR"), strict=True
    )
    expand = model.coding.coded if coded else model.coding.in_units
    rows = expand({"a": np.array(a), "b": np.array(b), "c": list(c)})
    weights = np.outer(simpson, simpson).repeat(3)
    z = box_rows(model.coding, model.values, coded)
    expected = rows.T * weights @ rows / weights.sum()
    np.testing.assert_allclose(z.T @ z / len(z), expected, rtol=2e-5, atol=1e-7)


def test_forty_factors_need_no_grid():
    span = {f"x{i}": np.array([-1.0, 1]) for i in range(40)}
    terms = [(), *(term({name: 1}) for name in span), term(dict.fromkeys(span, 1))]
    z = box_rows(Coding.create(terms, span, None), span)
    scaled = z * np.sqrt([1, *[3] * 40, 3.0**40])
    np.testing.assert_allclose(scaled.T @ scaled / len(z), np.eye(42), atol=1e-12)


def sample(text, allowed=SQUARE, span=SQUARE):
    return sample_region(allowed, [parse_rule(text, NAMES)], span=span)


def test_a_cut_square_is_sampled_evenly_and_repeatably():
    span = SQUARE | {"c": ["P", "Q"]}
    first, again = (sample("c == 'P' or a + b <= 1", span, span) for _ in range(2))
    assert first["c"] == again["c"]
    assert first["c"].count("P") / 10_000 == pytest.approx(2 / 3, abs=0.015)
    assert first["a"].mean() == pytest.approx(4 / 9, abs=0.01)


@pytest.mark.parametrize("text", ["a == b", "0 <= a - b <= 1e-7", "0 <= a - b <= 0.003"])
def test_a_thin_region_is_sampled_evenly(text):
    a = sample(text)["a"]
    np.testing.assert_allclose(np.quantile(a, [0.1, 0.5, 0.9]), [0.1, 0.5, 0.9], atol=0.03)


def test_a_thin_wedge_has_more_points_at_its_wide_end():
    corners = {"a": np.array([0.0, 1, 1]), "b": np.array([0, 0, 1e-6])}
    assert sample("b <= 1e-6 * a", corners)["a"].mean() == pytest.approx(2 / 3, abs=0.02)


@pytest.mark.parametrize(("top", "variance"), [(1, 1 / 18), (1e-5, 1 / 12)])
def test_a_mixture_is_sampled_evenly(top, variance):
    mixture = MixtureRegion.create(
        [Component("a", 0, 1), Component("b", 0, 1), Component("c", 0, top)]
    )
    found = sample_region({c.name: c.numbers for c in mixture.candidates().columns}, (), mixture)
    np.testing.assert_allclose(sum(found.values()), 1, atol=1e-9)
    assert found["c"].max() <= top
    assert found["a"].var() == pytest.approx(variance, rel=0.06)


def test_an_equation_on_a_mixture_is_sampled_evenly():
    mixture = MixtureRegion.create([Component(name, 0, 1) for name in "abde"])
    rule = parse_rule("a == 3*b", NAMES)
    table = mixture.candidates(rules=[rule])
    allowed = {column.name: column.numbers[rule.holds(table)] for column in table.columns}
    means = [shares.mean() for shares in sample_region(allowed, [rule], mixture).values()]
    np.testing.assert_allclose(means, [1 / 4, 1 / 12, 1 / 3, 1 / 3], atol=0.015)
