"""Scores under A and I, against exact arithmetic."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from dopt_core import InputError
from dopt_core.problem import Problem
from tests.search import oracle

X = [[1, -1], [0, 1], [1, 1], [1, 0], [1, -1]]


def exact_log_value(problem, counts):
    """log tr(L M⁻¹), by Gauss-Jordan elimination on fractions."""
    exact = np.vectorize(Fraction, otypes=[object])
    m, rows = problem.column_count, exact(np.vstack([problem.candidates, problem.prior]))
    weights = np.array([*map(int, counts), *[1] * len(problem.prior)], object)
    points = problem.candidates if problem.predict_at is None else problem.predict_at
    points = exact(np.eye(m) if problem.criterion == "A" else points)
    table = np.hstack([(rows.T * weights) @ rows, points.T @ points])
    for k in range(m):
        if table[k, k] == 0:
            return math.inf
        table[k] = table[k] / table[k, k]
        for i in set(range(m)) - {k}:
            table[i] = table[i] - table[i, k] * table[k]
    value = np.trace(table[:, m:]) / (len(points) if problem.criterion == "I" else 1)
    return math.log(value.numerator) - math.log(value.denominator)


@settings(max_examples=200)
@given(st.integers(0, 10**6), st.sampled_from(["A", "I", "one point", "repeated points"]))
def test_scores_are_exact(seed, kind):
    random = np.random.default_rng(seed)
    rows = oracle.KINDS[seed % len(oracle.KINDS)](random, 9, int(random.integers(1, 5)))
    n, m = rows.shape
    scales = 10.0 ** random.integers(-6, 7, m) if seed % 3 else np.ones(m)
    rows, point = rows * scales, random.standard_normal((1, m)) * scales
    points = {"one point": point, "repeated points": np.vstack([point, 2 * point, rows[:1]])}
    try:
        problem = Problem.create(
            rows,
            m + 6,
            max_replicates=[0, *[9] * (n - 1)] if seed % 4 == 0 else None,
            prior=rows[: seed % 2] / 2,
            criterion="A" if kind == "A" else "I",
            predict_at=points.get(kind),
        )
    except InputError:
        assume(False)
    loss = problem.loss
    assert np.linalg.norm(loss) == pytest.approx(1) and len(loss) == m
    assert np.linalg.matrix_rank(loss) == loss.shape[1] <= len(points.get(kind, loss))
    for size in (m - 1, m, m + 2, 4 * m + 6):
        chosen = random.choice(np.flatnonzero(problem.upper), size)
        counts = np.bincount(chosen, minlength=n)
        exact, design = -m * exact_log_value(problem, counts), problem.whitened_design(counts)
        if exact == -math.inf:
            assert problem.score(chosen) == -math.inf
        elif (condition := np.linalg.cond(design)) < 1e6:
            assert problem.score(chosen) == pytest.approx(exact, abs=1e-9)
            if condition < 1e3:
                trace = np.trace(loss.T @ np.linalg.solve(design.T @ design, loss))
                assert problem.score_offset - m * math.log(trace) == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize(
    ("criterion", "value"), [("D", math.log(11)), ("A", 7 / 11), ("i", 26 / 55)]
)
def test_the_value_of_a_design(criterion, value):
    # M = [[3, −1], [−1, 4]], and the five candidates' variances are 5, 3, 9, 4 and 5 elevenths.
    problem = Problem.create(X, 4, criterion=criterion)
    assert problem.value_of_score(problem.score([0, 1, 2, 4])) == pytest.approx(value)
    assert (problem.loss is None) == (criterion == "D")


def test_a_singular_design_is_worst_even_where_it_spans_the_points():
    problem = Problem.create(X, 2, criterion="I", predict_at=[[1, -1]])
    assert problem.score([0, 4]) == -math.inf and problem.value_of_score(-math.inf) == math.inf
    assert problem.score_ceiling(np.array([1, 0, 0, 0, 1])) == -math.inf


@pytest.mark.parametrize("criterion", ["D", "A", "I"])
def test_the_ceiling_covers_a_design_that_only_seems_singular(criterion):
    problem = Problem.create([[1e20, 1e20], [1, 0], [0, 1e20]], 2, criterion=criterion)
    counts = np.array([1, 1, 0])
    exact = math.log(1e40) if criterion == "D" else -2 * exact_log_value(problem, counts)
    assert problem.score_of_counts(counts) == (
        pytest.approx(exact) if criterion == "D" else -math.inf
    )
    assert -math.inf < exact <= problem.score_ceiling(counts)


def test_the_fingerprint_tells_criteria_apart():
    options = [{}, {"criterion": "A"}, {"criterion": "I"}, {"criterion": "I", "predict_at": X[:2]}]
    assert len({Problem.create(X, 3, **each).fingerprint for each in options * 2}) == 4


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (X, {"criterion": "E"}, "must be D, A or I"),
        (X, {"criterion": None}, "must be D, A or I"),
        (X, {"predict_at": X}, "only to the I criterion"),
        (X, {"criterion": "I", "predict_at": [[0, 0]]}, "all zero"),
        (X, {"criterion": "I", "predict_at": []}, "predict at is empty"),
        (X, {"criterion": "I", "predict_at": [[1, 2, 3]]}, "have 3 columns"),
        (X, {"criterion": "I", "predict_at": [[1, math.nan]]}, "NaN in row 0, column 1"),
        (np.array(X) * 1e-200, {"criterion": "A"}, r"near 1e\+400"),
    ],
)
def test_bad_input_names_its_cause(rows, options, cause):
    with pytest.raises(InputError, match=cause):
        Problem.create(rows, 3, **options)
