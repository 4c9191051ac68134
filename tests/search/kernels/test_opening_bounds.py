"""The bounds on whole two-level and block problems, against enumeration."""

import itertools
import math

import numpy as np
import pytest

from dopt_core.problem import Problem
from dopt_core.search.engine import Search
from dopt_core.search.fates import Fate
from dopt_core.search.kernels.bounds import balance, parity
from dopt_core.search.prepared import prepare
from dopt_core.search.settings import Settings
from tests.search import oracle


def opening(module, problem):
    return module.opening_bound(prepare(problem, Settings())) + problem.score_offset


def finished(problem, start=None):
    search = Search(problem, Settings(), start)
    search.advance()
    return search.snapshot()


def two_level(factors, levels=(-1.0, 1.0), interactions=False):
    points = np.array(list(itertools.product(levels, repeat=factors)))
    pairs = itertools.combinations(points.T, 2) if interactions else []
    return np.column_stack([np.ones(len(points)), points, *(a * b for a, b in pairs)])


def best_log_det(rows, runs):
    every = np.array(list(itertools.combinations_with_replacement(range(len(rows)), runs)))
    return math.log(np.linalg.det(rows[every].transpose(0, 2, 1) @ rows[every]).max())


@pytest.mark.parametrize(("columns", "most_runs"), [(2, 14), (3, 14), (4, 12), (5, 7)])
def test_the_limit_for_signs_is_met_by_the_best_small_matrices(columns, most_runs):
    """Negating rows makes any first column +1, so these are all ±1 matrices."""
    for runs in range(columns, most_runs + 1):
        best = best_log_det(two_level(columns - 1), runs)
        assert parity.log_det_limit(runs, columns) == pytest.approx(best)


@pytest.mark.parametrize("levels", [(-1, 1), (0, 1), (150, 200)])
@pytest.mark.parametrize("runs", [7, 9, 10, 11])
def test_any_coding_of_two_levels_gets_the_bound(levels, runs):
    problem = Problem.create(two_level(3, levels, interactions=True), runs, max_replicates=None)
    signs = two_level(3, interactions=True)
    recoding = problem.log_det(range(8)) - 7 * math.log(8)
    assert opening(parity, problem) == pytest.approx(parity.log_det_limit(runs, 7) + recoding)
    assert opening(parity, problem) >= best_log_det(signs, runs) + recoding - 1e-8


@pytest.mark.parametrize("seed", range(40))
def test_parity_holds_or_stands_aside_on_spoilt_grids(seed):
    random = np.random.default_rng(seed)
    rows = two_level(3, [(-1, 1), (0, 1)][seed % 2])[random.permutation(8)[: 6 + seed % 3]]
    rows = rows[:, seed % 5 == 0 :]
    rows[0, -1] += random.choice([0, 0, 1e-3, 1])
    prior = rows[: seed % 4 == 0] * random.choice([1, 2])
    problem = Problem.create(rows, random.integers(4, 8), max_replicates=2, prior=prior)
    scores = oracle.enumerate_designs(problem)
    assert opening(parity, problem) >= max(scores.values()) - 1e-8
    result = finished(problem, np.array(min(scores, key=scores.get))).result
    assert result.log_det == pytest.approx(max(scores.values()), abs=1e-6)


def test_parity_proves_ten_runs_with_its_own_cause():
    snapshot = finished(Problem.create(two_level(6), 10, max_replicates=None))
    assert snapshot.result.log_det == pytest.approx(math.log(8**5 * 16 * 14))
    assert snapshot.result.status == "optimal" and snapshot.fathomed[:, :, Fate.PARITY].any()


def blocks(treatments, sizes, criterion):
    block, treatment = np.divmod(np.arange(len(sizes) * treatments), treatments)
    contrasts = np.linalg.svd(np.ones((1, treatments)))[2][1:].T
    rows = np.column_stack([np.eye(len(sizes))[block], contrasts[treatment]])
    average_block = np.full((treatments, len(sizes)), 1 / len(sizes))
    options = {
        "D": {},
        "A": {"criterion": "A"},
        "contrasts": {"criterion": "I", "predict_at": np.eye(rows.shape[1])[len(sizes) :]},
        "average": {"criterion": "I", "predict_at": np.column_stack([average_block, contrasts])},
    }[criterion]
    limits = {"groups": block, "group_runs": dict(enumerate(sizes))}
    return Problem.create(rows, sum(sizes), max_replicates=None, **limits, **options)


@pytest.mark.parametrize("criterion", ["D", "A", "contrasts", "average"])
@pytest.mark.parametrize(
    ("treatments", "sizes"), [(3, (2, 2, 2)), (4, (2, 3)), (3, (1, 2, 3)), (2, (3, 5)), (3, (4, 2))]
)
def test_balance_is_at_least_the_optimum(treatments, sizes, criterion):
    problem = blocks(treatments, sizes, criterion)
    each = [oracle.designs([0] * treatments, [size] * treatments, size) for size in sizes]
    every = [sum(parts, ()) for parts in itertools.product(*each)]
    scores = oracle.exact_scores(problem, every)
    best = max(scores.values())
    assert best - 1e-8 <= opening(balance, problem) < math.inf
    if sizes == (2, 2, 2) and criterion != "A":
        assert opening(balance, problem) == pytest.approx(best)
    rows = finished(problem, np.array(min(scores, key=scores.get))).result.rows
    assert scores[oracle.counts_of(problem, rows)] == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("criterion", ["D", "contrasts", "average"])
def test_seven_treatments_in_seven_blocks_of_three_are_the_fano_plane(criterion):
    snapshot = finished(blocks(7, (3,) * 7, criterion))
    incidence = np.bincount(snapshot.result.rows, minlength=49).reshape(7, 7)
    assert snapshot.result.status == "optimal"
    assert (incidence.T @ incidence == 1 + 2 * np.eye(7)).all()
