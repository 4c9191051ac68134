"""The kernels as plain Python, which checks every index, against machine code and enumeration."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from dopt_core import examples
from dopt_core.problem import Problem
from dopt_core.search import prepared as preparing
from dopt_core.search.driver import Driver
from dopt_core.search.heuristics import tabu
from dopt_core.search.heuristics.starts import quick_design
from dopt_core.search.methods import method_for
from dopt_core.search.runners import COMPILED, Interpreter
from dopt_core.search.settings import Settings
from dopt_core.search.tree_search import TreeSearch
from tests.search import oracle
from tests.search.heuristics.test_local_searches import plain_score, small_grid
from tests.search.kernels.test_every_bound import each_bound, with_a_prior
from tests.search.test_criteria_and_groups import each_criterion, seeded, worst
from tests.search.test_symmetric_searches import PROBLEMS, all_designs, scores_of

pytestmark = pytest.mark.slow


def both_ways(problem, settings, start=None):
    searches = []
    for runner in (Interpreter(math.inf), COMPILED):
        searches.append(Driver(partial(TreeSearch, problem, settings, start, runner), settings))
        searches[-1].advance()
    return searches


def check_both(problem, optimum, start=None, settings=Settings(traced_nodes=3)):  # noqa: B008
    interpreted, compiled = both_ways(problem, settings, start)
    assert interpreted.result().status == compiled.result().status == "optimal"
    for search in (interpreted, compiled):
        assert problem.score(search.result().rows) == pytest.approx(optimum, abs=1e-6)
    return interpreted


@each_criterion
def test_they_agree_with_and_without_groups(criterion):
    for seed in range(70):
        problem, scores = seeded(criterion, seed)
        start = np.array(worst(scores)) if seed % 8 else None
        check_both(problem, max(scores.values()), start)


@each_criterion
@pytest.mark.parametrize("name", ["replicates", "categories", "like blocks", "a larger block"])
def test_they_agree_under_symmetry(name, criterion):
    problem = PROBLEMS[name](criterion=criterion)
    counts, scores = scores_of(problem, all_designs(name))
    search = check_both(problem, scores.max(), counts[np.argmin(scores)])
    assert len(search.strategy._walker.prepared.symmetries.permutations)


@each_bound
def test_they_agree_with_each_bound_alone(criterion, bound, monkeypatch):
    def method(settings, criterion):
        alone = {"bounds": (bound,), "bounds_after_excluding": (bound,), "preferred": (bound,)}
        return replace(method_for(settings, criterion), **alone)

    monkeypatch.setattr(preparing, "method_for", method)
    cases = [seeded(criterion, seed) for seed in range(8)]
    if criterion == "D":
        cases += [with_a_prior(seed) for seed in range(30)]
    for problem, scores in cases:
        searches = both_ways(problem, Settings(), np.array(worst(scores)))
        assert searches[0].result().status == searches[1].result().status
        assert searches[0].strategy.bound >= max(scores.values()) - 1e-7
        assert searches[0].strategy.score == pytest.approx(searches[1].strategy.score, abs=1e-6)


@each_criterion
def test_the_bound_holds_on_a_list_longer_than_a_block(criterion):
    rows = np.random.default_rng(0).standard_normal((530, 2))
    problem = Problem.create(rows, 2, forced=[0], criterion=criterion)
    search = TreeSearch(problem, Settings(), quick_design(problem), Interpreter(5e5))
    opening = search.bound
    Driver(lambda: search, Settings()).advance(subproblems=1)
    assert max(problem.score([0, row]) for row in range(1, 530)) - 1e-9 <= search.bound < opening


@pytest.mark.parametrize(
    "rules",
    [{}, {"branch": "longest", "order": "best"}, {"bounds": ("hadamard",), "order": "newest"}],
)
def test_the_papers_counts_are_the_same(rules):
    seeded_ones = [oracle.seeded_problem(seed)[0] for seed in range(40)]
    for problem in [examples.quadratic_response(13 if rules else 14), *seeded_ones]:
        one, other = (s.result() for s in both_ways(problem, Settings(method="paper", **rules)))
        assert (one.bound_calls, one.max_active) == (other.bound_calls, other.max_active)


@pytest.mark.parametrize("seed", range(0, 48, 5))
def test_tabu_search_keeps_within_its_arrays(seed, monkeypatch):
    monkeypatch.setattr(tabu, "run_tabu", partial(Interpreter(math.inf).call, tabu.run_tabu))
    problem, levels, _ = small_grid(seed)
    search = tabu.TabuSearch(problem, levels, seed)
    design = search.improve(quick_design(problem), 2e5)
    assert search._best + problem.score_offset == pytest.approx(plain_score(problem, design))
