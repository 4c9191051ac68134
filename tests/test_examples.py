import csv
import itertools
import math

import numpy as np
import pytest

from dopt_core import InputError, examples


def best_design(problem):
    free = [row for row in range(problem.row_count) if row not in problem.forced]
    choices = itertools.combinations(free, problem.runs - len(problem.forced))
    return max((sorted([*problem.forced, *extra]) for extra in choices), key=problem.log_det)


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [(examples.example_3_2(3), 6), (examples.example_3_2(), 11), (examples.example_3_5(), 6)],
)
def test_small_examples_have_the_printed_optimum(problem, optimum):
    assert math.exp(problem.log_det(best_design(problem))) == pytest.approx(optimum)


def test_example_3_3_forces_every_row_and_leaves_k_copies_of_each():
    problem = examples.example_3_3(10)
    assert problem.runs == 15
    assert problem.lower.tolist() == [1] * 5
    assert problem.upper.tolist() == [11] * 5


def test_quadratic_response_is_in_lexicographic_order():
    problem = examples.quadratic_response(12)
    assert problem.candidates.shape == (27, 10)
    assert problem.candidates[5].tolist() == [1, 0, 1, 2, 0, 1, 4, 0, 0, 2]
    assert problem.forced == (0, 1, 2, 3, 4, 6, 9, 10, 12, 18)


def test_quadratic_response_has_the_reference_optimum(shared):
    with (shared / "reference" / "quadratic_3x3.csv").open() as file:
        first = next(csv.DictReader(file))
    problem = examples.quadratic_response(int(first["s"]))
    optimum = math.exp(problem.log_det(best_design(problem)))
    assert optimum == pytest.approx(float(first["optimal_det"]))


@pytest.mark.parametrize(("rows", "runs"), [(30, 20), (40, 30)])
def test_random_families_have_the_papers_sizes_and_follow_their_seed(rows, runs):
    uniform = examples.random_family("uniform", rows, 1)
    assert (uniform.candidates.shape, uniform.runs) == ((rows, 10), runs)
    assert uniform.forced == tuple(range(10))
    assert (
        uniform.candidates.min() >= 0 > examples.random_family("normal", rows, 1).candidates.min()
    )
    assert uniform.fingerprint == examples.random_family("uniform", rows, 1).fingerprint
    assert not np.allclose(
        uniform.candidates, examples.random_family("uniform", rows, 2).candidates
    )


@pytest.mark.parametrize(("distribution", "seed"), [("cauchy", 1), ("normal", -1), ("normal", 0.5)])
def test_random_family_refuses_bad_arguments(distribution, seed):
    with pytest.raises(InputError):
        examples.random_family(distribution, 30, seed)
