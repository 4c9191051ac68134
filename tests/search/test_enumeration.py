"""Both methods against exact enumeration."""

import math

import numpy as np
import pytest

from dopt_core.problem import Problem
from dopt_core.search import team
from dopt_core.search.engine import Search
from dopt_core.search.fates import Fate
from dopt_core.search.settings import Settings
from tests.search.oracle import KINDS, counts_of, enumerate_designs, seeded_problem

SEEDS_PER_KIND = 50
TOLERANCE, ROUNDING = 1e-6, 1e-8
METHODS = {
    "default": Settings(),
    "both": Settings(method="paper"),
    "hadamard": Settings(method="paper", bounds=("hadamard",), alpha=10.0),
    "spectral": Settings(method="paper", bounds=("spectral",), alpha=1e-8),
}

every_kind = pytest.mark.parametrize(
    "kind", range(len(KINDS)), ids=[kind.__name__[1:] for kind in KINDS]
)


def problems(kind, count=SEEDS_PER_KIND):
    for seed in range(kind, count * len(KINDS), len(KINDS)):
        yield seed, *seeded_problem(seed)


def poor_design(values):
    """The worst design, singular or not, so that no heuristic can hide an unsound bound."""
    return np.array(min(values, key=values.get))


def check_optimal(seed, search, values):
    assert search.advance(), seed
    result, optimum = search.result(), max(values.values())
    exact = values[counts_of(search.strategy.problem, result.rows)]
    assert result.status == "optimal", seed
    assert exact >= optimum - TOLERANCE, seed
    assert result.log_det == pytest.approx(exact, abs=ROUNDING), seed
    assert optimum - ROUNDING <= result.log_det_bound <= result.log_det + TOLERANCE, seed


def test_the_problems_cover_the_edge_cases():
    every = [problem for kind in range(len(KINDS)) for _, problem, _ in problems(kind)]
    cases = {
        "F empty": lambda p: not p.forced,
        "singular D(F)": lambda p: p.forced and p.log_det(p.forced) == -math.inf,
        "nonsingular D(F)": lambda p: p.log_det(p.forced) > -math.inf,
        "s = |F|": lambda p: p.runs == len(p.forced),
        "s = n": lambda p: p.runs == p.row_count and p.upper.max() == 1,
        "m = 1": lambda p: p.column_count == 1,
        "saturated": lambda p: p.runs + len(p.prior) == p.column_count,
        "replicates": lambda p: p.upper.max() > 1,
        "prior rows": lambda p: len(p.prior),
        "condition 1e10": lambda p: np.linalg.cond(p.candidates) > 9e9,
    }
    found = {name: sum(bool(case(p)) for p in every) for name, case in cases.items()}
    assert min(found.values()) >= 10, found


@every_kind
@pytest.mark.parametrize("method", METHODS)
def test_the_optimum_is_enumerations(kind, method):
    for seed, problem, values in problems(kind):
        check_optimal(seed, Search(problem, METHODS[method]), values)


@pytest.mark.slow
@every_kind
@pytest.mark.parametrize("method", ["default", "both"])
def test_a_poor_incumbent_changes_nothing(kind, method):
    for seed, problem, values in problems(kind):
        check_optimal(seed, Search(problem, METHODS[method], poor_design(values)), values)


@every_kind
def test_the_runner_up_is_not_taken_for_the_optimum(kind):
    """From the best design that is not optimal, the cutoff is as high as it can be."""
    for seed, problem, values in problems(kind):
        losers = {d: v for d, v in values.items() if v < max(values.values()) - TOLERANCE}
        if losers:
            start = np.array(max(losers, key=losers.get))
            check_optimal(seed, Search(problem, Settings(), start), values)


@pytest.mark.parametrize("method", METHODS)
def test_designs_that_rounding_cannot_rank_are_not_called_optimal(method):
    """The prior rows are independent only in their thirteenth digit, and one run is left."""
    rows = [[1, 0, 1], [0, 1, 2], [1, 1, 3], [2, -1, -4]]
    problem = Problem.create(rows, 1, prior=[[1, 1, 0], [1, 1 + 2.0**-40, 0]])
    values = enumerate_designs(problem)
    search = Search(problem, METHODS[method])
    search.advance()
    result = search.result()
    assert result.log_det < max(values.values()) <= result.log_det_bound
    assert result.status == "stopped" and "within rounding" in result.warnings[0]


@pytest.mark.slow
@every_kind
def test_threads_find_the_same_optimum(kind, monkeypatch):
    monkeypatch.setattr(team, "TURN_WORK", 0)  # so that even tiny searches are shared
    for seed, problem, values in problems(kind, 20):
        check_optimal(seed, Search(problem, Settings(threads=3), poor_design(values)), values)


@every_kind
@pytest.mark.parametrize("method", ["default", "both"])
def test_the_bound_holds_at_every_step(kind, method):
    for seed, problem, values in problems(kind, 12):
        search, optimum = (
            Search(problem, METHODS[method], poor_design(values)),
            max(values.values()),
        )
        last = math.inf
        while not search.finished:
            bound = search.result().log_det_bound
            assert optimum - ROUNDING <= bound <= last + ROUNDING, seed
            last = bound
            search.advance(subproblems=1)


@every_kind
@pytest.mark.parametrize("method", ["auto", "paper"])
def test_a_run_stopped_anywhere_has_a_design_and_a_true_bound(kind, method):
    for seed, problem, values in problems(kind, 20):
        search, optimum = Search(problem, Settings(method=method)), max(values.values())
        search.advance(subproblems=seed // len(KINDS) % 5)
        search.stop()
        result = search.result()
        assert result.log_det_bound >= optimum - ROUNDING, seed
        exact = values[counts_of(problem, result.rows)]
        assert result.log_det == pytest.approx(exact, abs=ROUNDING), seed
        assert result.status == "stopped" or exact >= optimum - TOLERANCE, seed


@every_kind
@pytest.mark.parametrize("method", ["auto", "paper"])
def test_a_gap_is_kept(kind, method):
    for seed, problem, values in problems(kind, 15):
        search = Search(problem, Settings(method=method, gap=0.1), poor_design(values))
        search.advance()
        result, optimum = search.result(), max(values.values())
        assert result.log_det_bound >= optimum - ROUNDING, seed
        assert result.efficiency_bound >= 0.9 - 1e-9, seed
        assert result.status == "gap_reached" or result.log_det >= optimum - TOLERANCE, seed


@every_kind
def test_each_of_the_papers_bounds_is_at_least_its_subproblems_optimum(kind):
    for seed, problem, values in problems(kind, 15):
        search = Search(problem, Settings(method="paper", traced_nodes=40))
        search.advance()
        within = {None: np.ones(len(values), bool)}
        counts, log_dets = np.array(list(values)), np.array(list(values.values()))
        for node in search.snapshot().nodes:
            inside = within[node.parent].copy()
            if node.row is not None:
                used = counts[:, node.row]
                inside &= used >= node.limit if node.side.name == "IN" else used <= node.limit
            within[node.number] = inside
            single = node.fate in (Fate.FEASIBILITY, Fate.INCUMBENT)
            assert set(node.bounds) == (set() if single else {Fate.HADAMARD, Fate.SPECTRAL}), seed
            if not single:
                least = min(node.bound, *node.bounds.values())
                assert least >= log_dets[inside].max() - ROUNDING, seed
