"""The figures that the lessons show, against the paper and against exact arithmetic."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, combinations_with_replacement

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from dopt_core import InputError
from dopt_core.lessons import curves, singular
from dopt_core.lessons.moment import ALPHA_STOPS, Moment
from dopt_core.lessons.optimum import (
    can_enumerate,
    enumerated_optima,
    enumerated_optimum,
    proven_optimum,
)
from dopt_core.lessons.scenario import (
    NEITHER_WINS,
    REPLICATED,
    SINGULAR,
    THREE_COLUMNS,
    Scenario,
    checked_scenario,
)
from dopt_core.search.result import Result, Status

FIVE_ROWS = REPLICATED["Example 3.2"]


@st.composite
def moments(draw, replicated=False):
    generator = np.random.default_rng(draw(st.integers(0, 10**6)))
    columns = generator.integers(1, 4)
    rows = generator.integers(-2, 3, (generator.integers(columns, 7), columns))
    forced = np.flatnonzero(generator.random(len(rows)) < generator.random()).tolist()
    try:
        scenario = checked_scenario(tuple(map(tuple, rows.tolist())), forced, replicated)
    except InputError:
        assume(False)
    return Moment(scenario, draw(st.sampled_from(scenario.extras[:3])), 1e-3)


def precise_det(scenario, rows, alpha=0):
    with mpmath.workdps(60):
        everything = mpmath.matrix(scenario.rows)
        chosen = mpmath.matrix([scenario.rows[row] for row in rows])
        share = mpmath.mpf(alpha) / len(scenario.rows)
        return mpmath.det(chosen.T * chosen + share * everything.T * everything)


def precise_optimum(scenario, extra):
    free = [row for row in range(len(scenario.rows)) if row not in scenario.forced]
    if scenario.replicated:
        choices = combinations_with_replacement(range(len(scenario.rows)), extra)
    else:
        choices = combinations(free, extra)
    return float(max(precise_det(scenario, scenario.forced + choice) for choice in choices))


def dets(curve):
    return {position: math.exp(value) for position, value in curve.items()}


def test_example_3_2_over_every_s():
    drawn = curves.curves_over_extra(Moment(NEITHER_WINS, 2), enumerated_optima(NEITHER_WINS), True)
    assert dets(drawn["hadamard"]) == pytest.approx({0: 1, 1: 6, 2: 18, 3: 36})
    assert dets(drawn["spectral"]) == pytest.approx({0: 1, 1: 5 + 10**0.5, 2: 15, 3: 15})
    assert dets(drawn["optimum"]) == pytest.approx({0: 1, 1: 6, 2: 11, 3: 15})
    assert all(drawn["relaxation"][extra] >= drawn["optimum"][extra] - 1e-9 for extra in range(4))
    assert enumerated_optimum(NEITHER_WINS, 2).rows == (0, 1, 2, 4)


def test_example_3_3_at_ten_extra_runs():
    moment, optima = Moment(FIVE_ROWS, 10), enumerated_optima(FIVE_ROWS)
    drawn = curves.curves_over_extra(moment, optima, False)
    assert {name: math.exp(curve[10]) for name, curve in drawn.items()} == pytest.approx(
        {"hadamard": 2480.73, "welch": 2480.73, "spectral": 1815, "optimum": 195}, abs=0.005
    )
    ratios = curves.ratios_to_optimum(drawn)
    assert math.exp(ratios["spectral"][10]) == pytest.approx(1815 / 195)
    assert ratios["spectral"].keys() == optima.keys()


def test_example_3_3_is_exponential_against_polynomial():
    sweep = curves.sweep_extra(FIVE_ROWS, 0.0)
    ks = range(1, 201)
    assert dets(sweep.hadamard) == pytest.approx({k: 15 * (5 / 3) ** k for k in ks})
    assert dets(sweep.spectral) == pytest.approx({k: 15 * (1 + k) ** min(k, 2) for k in ks})
    assert sweep.crossover == 1 + max(k for k in ks if Fraction(5, 3) ** k <= (1 + k) ** 2) == 10


@pytest.mark.parametrize("scenario", REPLICATED.values())
def test_welch_and_hadamard_coincide_under_free_replication(scenario):
    sweep = curves.sweep_extra(scenario, 0.1)
    assert sweep.welch == pytest.approx(sweep.hadamard)


def test_example_3_5_agrees_with_its_closed_forms_over_the_whole_slider():
    moment = Moment(SINGULAR, 2, 1e-3)
    sweep, formulas = curves.sweep_alpha(SINGULAR, 2), singular.closed_forms(moment)
    spectral = {a: 9 * (4 + a) ** 2 / 16 for a in ALPHA_STOPS}
    hadamard = {a: 7 + 8 / (3 * a) + 15 * a / 4 + 9 * a**2 / 16 for a in ALPHA_STOPS}
    for computed in (sweep.spectral, formulas["spectral"]):
        assert dets(computed) == pytest.approx(spectral, rel=1e-9)
    for computed in (sweep.hadamard, formulas["hadamard"]):
        assert dets(computed) == pytest.approx(hadamard, rel=1e-9)
    assert singular.closed_form_disagreement(moment) < 1e-9
    assert math.exp(enumerated_optimum(SINGULAR, 2).log_det) == pytest.approx(6)


def test_closed_forms_are_only_for_the_papers_problem():
    assert not singular.closed_forms(Moment(SINGULAR, 1, 1e-3))
    assert not singular.closed_forms(Moment(THREE_COLUMNS, 2, 1e-3))


def test_lemma_3_4_has_the_corrected_slope():
    error = singular.perturbation(Moment(SINGULAR, 2, 1e-3), enumerated_optimum(SINGULAR, 2))
    assert (error.slope, error.printed_slope) == pytest.approx((0.625, 0.5))


@given(moments(), st.sampled_from(ALPHA_STOPS))
def test_perturbation_error_matches_high_precision(moment, alpha):
    optimum = enumerated_optimum(moment.scenario, moment.extra)
    true, perturbed = (precise_det(moment.scenario, optimum.rows, a) for a in (0, alpha))
    computed = singular.perturbation(moment, optimum).relative_error(alpha)
    assert computed == pytest.approx(float((perturbed - true) / true), rel=1e-9)


@given(moments())
def test_stated_powers_of_alpha_are_the_slopes_of_the_curves(moment):
    slopes = {
        name: (curve[1e-7] - curve[1e-8]) / math.log(10)
        for name, curve in singular.factor_curves(moment).items()
    }
    missing = moment.scenario.missing_dimensions
    stated = {"forced": missing, "spectral": -missing, "hadamard": -singular.hadamard_order(moment)}
    assert slopes == pytest.approx(stated, abs=0.01)


@given(moments() | moments(replicated=True))
def test_enumeration_matches_high_precision(moment):
    optimum = enumerated_optimum(moment.scenario, moment.extra)
    best = precise_optimum(moment.scenario, moment.extra)
    assert math.exp(optimum.log_det) == pytest.approx(best)
    assert float(precise_det(moment.scenario, optimum.rows)) == pytest.approx(best)


@pytest.mark.parametrize(
    "rows",
    [
        ((1e-6, 2e-6), (1e6, 1), (1e6, 1e6), (1, 1e6)),
        ((1, 1, 1), (1, 1, 1.000000001), (1, 2, 0), (2, 1, 5), (3, 1, 1)),
    ],
)
def test_enumeration_survives_badly_scaled_forced_rows(rows):
    scenario = checked_scenario(rows, range(len(rows[0]) - 1), False)
    found = enumerated_optimum(scenario, 1)
    assert float(precise_det(scenario, found.rows)) == pytest.approx(
        precise_optimum(scenario, 1), rel=1e-9, abs=0
    )


def test_the_largest_matrix_without_replicates_needs_no_search():
    scenario = Scenario(tuple((1, x) for x in range(12)), ())
    assert all(can_enumerate(scenario, extra) for extra in scenario.extras)


def test_an_unfinished_search_gives_no_optimum():
    counts = {"bound_calls": 1, "max_active": 1, "seconds": 1, "efficiency_bound": 1}
    result = Result(status=Status.OPTIMAL, rows=[0, 1], log_det=1, log_det_bound=1, **counts)
    assert proven_optimum(result).rows == (0, 1)
    for status in set(Status) - {Status.OPTIMAL}:
        assert proven_optimum(replace(result, status=status)) is None


@given(moments() | moments(replicated=True))
def test_curves_pass_through_the_values_at_the_sliders(moment):
    sweep = curves.sweep_extra(moment.scenario, moment.alpha)
    assert sweep.hadamard[moment.extra] == pytest.approx(moment.bounds.log_hadamard)
    assert sweep.spectral[moment.extra] == pytest.approx(moment.bounds.log_spectral)
