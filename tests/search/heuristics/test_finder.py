"""The finder by itself, on counted work, with known optima that exchange alone misses."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.everyday import model_matrix
from dopt_core import solve
from dopt_core.problem import Problem
from dopt_core.search.heuristics import finder as finder_module
from dopt_core.search.heuristics.finder import DesignFinder
from dopt_core.search.runners import COMPILED


class Best:
    """An incumbent that checks every design offered."""

    def __init__(self, problem):
        self.problem, self.counts, self.score, self.offers = problem, None, -math.inf, []

    def offer(self, counts):
        problem = self.problem
        assert ((problem.lower <= counts) & (counts <= problem.upper)).all()
        assert counts.sum() == problem.runs
        assert problem.groups is None or problem.groups.admits(counts)
        self.offers.append(np.flatnonzero(counts).tolist())
        if is_better := (score := problem.score_of_counts(counts)) > self.score + 1e-9:
            self.counts, self.score = counts, score
        return is_better


def find(problem, tree_work):
    limits = {"lower": problem.lower, "upper": problem.upper}
    unpooled = SimpleNamespace(
        problem=problem, pool=np.copy, spread=np.copy, runner=COMPILED, **limits
    )
    finder = DesignFinder(unpooled, best := Best(problem), seed=0)
    for _ in finder.open():
        pass
    while finder.take_turn_if_owed(tree_work):
        pass
    return best


def shuffled(matrix, kept=1.0):
    random = np.random.default_rng(1)
    return random.permutation(random.permutation(matrix)[: int(kept * len(matrix))], axis=1)


def latin_log_det(levels, runs, factors):
    """Of an orthogonal array, with an intercept and 0/1 indicators."""
    return math.log(runs) + factors * ((levels - 1) * math.log(runs / levels) - math.log(levels))


@pytest.mark.parametrize(
    ("kept", "options"),
    [
        (1, {}),
        (0.9, {}),
        (1, {"forced": [7]}),
        (1, {"max_replicates": np.arange(5**6) % 10}),
        (1, {"max_replicates": None}),
    ],
)
def test_an_orthogonal_array_is_placed_before_the_tree_starts(kept, options):
    matrix = shuffled(model_matrix("categorical", (5,) * 6, "linear"), kept)
    best = find(Problem.create(matrix, 25, **options), tree_work=0)
    assert best.score == pytest.approx(latin_log_det(5, 25, 6))


def test_a_straight_line_gets_a_two_level_design_on_its_ends():
    matrix = shuffled(model_matrix("numeric", (3, 3, 4, *[2] * 8), "linear"))
    assert find(Problem.create(matrix, 12), 0).score == pytest.approx(12 * math.log(12))


def test_a_fraction_of_resolution_five_is_built_in_natural_units():
    points = 15 + 5 * model_matrix("numeric", (2,) * 11, "linear")[:, 1:]
    products = [a * b for a, b in itertools.combinations(points.T, 2)]
    matrix = shuffled(np.column_stack([np.ones(len(points)), points, *products]))
    expected = 67 * math.log(128) + 2 * (11 + 2 * 55) * math.log(5)
    assert find(Problem.create(matrix, 128), 0).score == pytest.approx(expected)


def test_tabu_search_finds_the_largest_determinant_of_order_fifteen():
    matrix = shuffled(model_matrix("numeric", (2,) * 14, "linear"))
    best = find(Problem.create(matrix, 15, max_replicates=None), 3e8)
    assert best.score == pytest.approx(2 * math.log(418_037_760))


@pytest.mark.parametrize("criterion", "DAI")
def test_a_run_repeats_exactly_within_every_limit(criterion):
    matrix = model_matrix("numeric", (3,) * 4, "quadratic")
    problem = Problem.create(
        matrix,
        19,
        forced=[40, 40, 0],
        max_replicates=2,
        prior=matrix[[5, 9]],
        criterion=criterion,
        groups=matrix[:, 1],
        group_runs={-1: (2, 4), 0: 9},
    )
    first, second = find(problem, 2e8), find(problem, 2e8)
    assert first.offers == second.offers
    assert first.score > find(problem, 0).score


def test_a_small_problem_does_not_need_the_tabu_kernel(monkeypatch):
    monkeypatch.setattr(finder_module, "TabuSearch", None)
    matrix = model_matrix("numeric", (3,) * 3, "quadratic")
    assert solve(matrix, 17, max_replicates=None).status == "optimal"
