import itertools
import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import minimize

from dopt_core import InputError, bounds, examples
from dopt_core.problem import Problem, rows_from_counts


@st.composite
def small_problems(draw, max_replicates=3):
    """Small whole entries, so that ties, zero rows and singular D(F) are all common."""
    generator = np.random.default_rng(draw(st.integers(0, 10**6)))
    columns = generator.integers(1, 5)
    rows = generator.integers(columns, 7)
    caps = generator.integers(1, max_replicates + 1, rows)
    forced = np.flatnonzero(generator.random(rows) < generator.random()).tolist()
    try:
        return Problem.create(
            generator.integers(-2, 3, (rows, columns)),
            generator.integers(len(forced), caps.sum() + 1),
            forced=forced,
            max_replicates=caps.tolist(),
            prior=generator.integers(-2, 3, (generator.integers(0, 2), columns)),
        )
    except InputError:
        assume(False)


def enumerated_optimum(problem):
    ranges = [range(low, high + 1) for low, high in zip(problem.lower, problem.upper, strict=True)]
    designs = (counts for counts in itertools.product(*ranges) if sum(counts) == problem.runs)
    return max(problem.log_det(rows_from_counts(counts)) for counts in designs)


def precise_spectral_bound(problem, alpha):
    """S_α straight from its definition, in 80-digit arithmetic."""

    def gram(rows, counts):
        matrix = mpmath.matrix(rows.tolist())
        return matrix.T * mpmath.diag([int(count) for count in counts]) * matrix

    with mpmath.workdps(80):
        rows, count = problem.candidates, problem.row_count
        fixed = gram(np.vstack([rows, problem.prior]), [*problem.lower] + [1] * len(problem.prior))
        fixed += mpmath.mpf(alpha) / count * gram(rows, [1] * count)
        inverse = mpmath.cholesky(fixed, tol=0) ** -1
        spare = inverse * gram(rows, problem.upper - problem.lower) * inverse.T
        squares = sorted(mpmath.eigsy(spare, eigvals_only=True), reverse=True)
        factors = [1 + square for square in squares[: problem.runs - problem.lower.sum()]]
        return float(mpmath.det(fixed) * mpmath.fprod(factors))


def test_example_3_2_has_the_printed_intermediates():
    steps = bounds.paper_bounds(examples.example_3_2())
    assert steps.information == pytest.approx(np.array([[1, -1], [-1, 2]]))
    assert steps.cholesky == pytest.approx(np.array([[1, 0], [-1, 1]]))
    assert steps.whitened[2:] == pytest.approx(np.array([[1, 2], [1, 1], [1, 0]]))
    assert steps.squared_lengths[2:] == pytest.approx([5, 2, 1])
    assert steps.squared_singular_values == pytest.approx([4 + 10**0.5, 4 - 10**0.5])
    assert steps.longest_counts.tolist() == [0, 0, 1, 1, 0]


@pytest.mark.parametrize(
    ("problem", "hadamard", "spectral", "welch"),
    [
        (examples.example_3_2(2), 1, 1, 1),
        (examples.example_3_2(3), 6, 5 + 10**0.5, 6),
        (examples.example_3_2(4), 18, 15, 36),
        (examples.example_3_3(1), 25, 30, 25),
        (examples.example_3_3(10), 15 * (5 / 3) ** 10, 1815, 15 * (5 / 3) ** 10),
    ],
)
def test_examples_have_the_printed_bounds(problem, hadamard, spectral, welch):
    steps = bounds.paper_bounds(problem)
    computed = np.exp([steps.log_hadamard, steps.log_spectral, steps.log_welch])
    assert computed == pytest.approx([hadamard, spectral, welch])


def test_singular_forced_rows_need_alpha():
    with pytest.raises(InputError, match="singular"):
        bounds.paper_bounds(examples.example_3_5())


@given(small_problems(), st.sampled_from([1e-8, 1e-3, 1.0]))
def test_every_bound_is_at_least_the_optimum(problem, alpha):
    steps = bounds.paper_bounds(problem, alpha)
    floor = enumerated_optimum(problem) - 1e-9
    assert steps.log_welch + 1e-9 >= steps.log_hadamard >= floor
    assert steps.log_spectral + 1e-9 >= bounds.spectral_limit(problem).log_bound >= floor
    assert bounds.relaxation(problem, max_steps=1).log_bound >= floor
    assert bounds.relaxation(problem).log_bound >= floor


@given(small_problems())
def test_limits_give_the_same_bounds_as_copies_of_rows(problem):
    assume(bounds.forced_rank(problem) == problem.column_count)
    first_copies = np.cumsum(problem.upper) - problem.upper
    copied = Problem.create(
        np.repeat(problem.candidates, problem.upper, axis=0),
        problem.runs,
        forced=first_copies[problem.lower > 0].tolist(),
        prior=problem.prior,
    )
    by_limits, by_copies = bounds.paper_bounds(problem), bounds.paper_bounds(copied)
    assert by_limits.log_hadamard == pytest.approx(by_copies.log_hadamard)
    assert by_limits.log_spectral == pytest.approx(by_copies.log_spectral)


@given(small_problems())
def test_perturbed_spectral_bound_matches_high_precision(problem):
    computed = math.exp(bounds.paper_bounds(problem, 1e-8).log_spectral)
    assert computed == pytest.approx(precise_spectral_bound(problem, 1e-8), rel=1e-9)


@given(small_problems(), st.integers(0, 5))
def test_limit_matches_high_precision_at_a_tiny_alpha(problem, dropped):
    upper = np.where(np.arange(problem.row_count) == dropped, problem.lower, problem.upper)
    problem = replace(problem, upper=upper)
    limit = math.exp(bounds.spectral_limit(problem).log_bound)
    assert limit == pytest.approx(precise_spectral_bound(problem, 1e-25), rel=1e-12, abs=1e-15)


def test_limit_of_example_3_5_is_nine():
    limit = bounds.spectral_limit(examples.example_3_5())
    assert limit.eigenvalues == pytest.approx([2 / 3, 0])
    assert math.exp(limit.log_bound) == pytest.approx(9)


@given(small_problems())
def test_relaxation_agrees_with_a_general_optimiser(problem):
    def loss(weights):
        rows = problem.candidates
        return -np.linalg.slogdet((rows.T * weights) @ rows + problem.prior.T @ problem.prior)[1]

    relaxed = bounds.relaxation(problem)
    assert relaxed.weights.sum() == pytest.approx(problem.runs)
    assert (relaxed.weights >= problem.lower - 1e-12).all()
    assert (relaxed.weights <= problem.upper + 1e-12).all()
    assert relaxed.log_bound == pytest.approx(-loss(relaxed.weights), abs=1e-8)
    other = minimize(
        loss,
        relaxed.weights,
        bounds=list(zip(problem.lower, problem.upper, strict=True)),
        constraints={"type": "eq", "fun": lambda weights: weights.sum() - problem.runs},
    )
    assert -other.fun <= relaxed.log_bound + 1e-6


def test_relaxation_of_a_singular_subproblem_is_minus_infinity():
    problem = Problem.create([[1, 0], [2, 0], [3, 0], [0, 1]], 2)
    assert bounds.relaxation(replace(problem, upper=np.array([1, 1, 1, 0]))).log_bound == -math.inf
