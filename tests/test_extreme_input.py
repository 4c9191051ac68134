"""Rows that may not be used, and numbers at the ends of what a float holds."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from dopt_core import InputError, solve
from dopt_core.problem import Problem
from tests.search import oracle

pytestmark = pytest.mark.filterwarnings("error")
X = [[1, -1], [0, 1], [1, 1], [1, 0], [1, -1]]
METHODS = st.sampled_from(["auto", "paper"])
SIZES = [5e-324, 1e-310, 1e-300, 1e-170, 1e-100, 1e-20, 1, 1, 1e20, 1e155, 1e300, 5.9e307]


def check_against_enumeration(rows, runs, method, **options):
    problem = Problem.create(rows, runs, **options)
    result, exact = solve(rows, runs, method=method, **options), oracle.enumerate_designs(problem)
    value, best = -math.inf, max(exact.values())
    if result.rows:
        value = exact[oracle.counts_of(problem, result.rows)]
        assert result.log_det == pytest.approx(value, abs=1e-8)
    assert result.log_det_bound >= best - 1e-6
    assert value >= best - 1e-6 if result.status == "optimal" else result.warnings
    return result


@settings(max_examples=100)
@example(145, "auto", 1)  # the best row's twin is capped out
@given(st.integers(0, 499), METHODS, st.sampled_from([1, -1, 1e-300, 1e290]))
def test_rows_with_a_cap_of_0_change_only_the_numbering(seed, method, size):
    problem, exact = oracle.seeded_problem(seed)
    random = np.random.default_rng(seed)
    places = random.integers(problem.row_count + 1, size=3)
    extra = problem.candidates[random.integers(problem.row_count, size=3)] * size
    caps = np.insert(problem.upper, places, 0)
    result = solve(
        np.insert(problem.candidates, places, extra, axis=0),
        problem.runs,
        forced=np.flatnonzero(caps)[list(problem.forced)],
        max_replicates=caps,
        prior=problem.prior,
        method=method,
    )
    counts = np.bincount(result.rows, minlength=len(caps))
    assert result.status == "optimal" and not counts[caps == 0].any()
    assert exact[tuple(counts[caps > 0])] >= max(exact.values()) - 1e-6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_replicates": [1, 0, 0, 0, 1]}, "may not be used are left out"),
        ({"max_replicates": [0] * 5}, "above the 0 runs available"),
        ({"max_replicates": [1, -1, 1, 1, 1]}, "0 or more"),
        ({"max_replicates": [1, 1, 0, 1, 1], "forced": [2]}, "Row 2 is forced 1 times"),
        ({"forced": np.array(1)}, "list of row numbers"),
        ({"prior": np.array(1.0)}, "rows and columns"),
        ({"bounds": 3}, "must be a list"),
        ({"alpha": 10**400}, "α must be"),
        ({"threads": np.array(math.inf)}, "whole number"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(X, 2, **options)


@pytest.mark.parametrize("kind", [np.array, Fraction, Decimal, np.float32])
def test_scalars_of_any_kind(kind):
    given = {"max_replicates": 2, "alpha": 1, "gap": 0, "time_limit": 1000, "threads": 1}
    options = {name: kind(value) for name, value in given.items()}
    result = check_against_enumeration(X, 4, "auto", forced=[1], max_replicates=2)
    assert solve(X, kind(4), forced=[kind(1)], bounds=None, **options).rows == result.rows


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_a_tiny_forced_row_and_replicates_of_a_huge_one(method):
    tiny = solve([[1e-170], [1]], 1, forced=[0], method=method)
    assert (tiny.status, tiny.log_det) == ("optimal", pytest.approx(2 * math.log(1e-170)))
    huge = solve([[1.7e308], [1e308]], 20, max_replicates=None, method=method)
    assert huge.log_det == pytest.approx(2 * math.log(1.7e308) + math.log(20))


@settings(max_examples=400)
@example(122, "paper")
@example(363, "auto")
@given(st.integers(0, 10**6), METHODS)
def test_entries_of_any_size_get_a_true_answer_or_a_refusal(seed, method):
    random = np.random.default_rng(seed)
    m = int(random.integers(1, 4))
    n = m + int(random.integers(1, 4))
    shape = [(n, m), (n, 1), (1, m)][random.integers(3)]
    sizes = random.choice(random.choice(SIZES, 2), shape)
    rows, priors = random.integers(-3, 4, (n, m)) * sizes, random.choice([0, 0, 1])
    options = {
        "forced": random.permutation(n - priors)[: random.integers(m + 1)],
        "max_replicates": random.choice([1, 1, 5]),
        "prior": rows[:priors],
    }
    runs = m + random.choice([0, 0, 1, 4])
    try:
        Problem.create(rows[priors:], runs, **options)
    except InputError:
        return
    check_against_enumeration(rows[priors:], runs, method, **options)


BIG = 2**53 + 1


@pytest.mark.parametrize(
    "rows",
    [
        [[1, 0], [0, BIG]],
        [[0.5, 0], [0, BIG]],
        [[0.5, 0], [0, np.int64(BIG)]],
        [[1, 0], [0, 10**30 + 1]],
        np.array([[1, 0], [0, -BIG]]),
        np.array([[1, 0], [0, 2**64 - 1]], np.uint64),
        np.array([[1, 0], [0, BIG]], object),
        pd.DataFrame({"a": [0.5, 0], "b": [0, BIG]}),
        pd.DataFrame({"a": [1, 0], "b": [0, BIG]}, dtype="Int64"),
        [[Fraction(1, 2), 0], [0, Fraction(1, 3)]],
        [[Decimal("0.5"), 0], [0, Decimal("0.1")]],
    ],
)
def test_rounded_entries_are_reported(rows):
    for options in ({"candidates": rows}, {"candidates": X, "prior": rows}):
        (warning,) = Problem.create(runs=2, count_from=1, **options).warnings
        assert "the first in row 2, column 2" in warning


@pytest.mark.parametrize("entry", [2**53, 2**200, 1e300, Fraction(3, 8), Decimal("0.25"), "0.1"])
def test_entries_held_as_given_are_not_reported(entry):
    assert Problem.create([[1, 0], [0, entry]], 2).warnings == ()


def test_a_refusal_names_the_rounding_or_the_sizes_behind_it():
    with pytest.raises(InputError, match=r"dependent.* cannot hold exactly"):
        Problem.create([[BIG, BIG - 1], [BIG - 1, BIG - 1]], 2)
    with pytest.raises(InputError, match="differ too much in size"):
        Problem.create([[1e20, 1e20], [1, 0], [0, 1]], 2)
