"""Budgets and limits: each ends the search with its own status, a design and a true bound."""

import math

import pytest

from benchmarks import instances
from dopt_core import examples
from dopt_core.search.engine import Search
from dopt_core.search.settings import Settings

HARD = instances.gaussian(120, 25, 30)
OPTIMUM_AT_19 = math.log(1990964736)


def run(problem, **settings):
    search = Search(problem, Settings(**settings))
    assert search.advance()
    return search.result()


@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize("limit", [0, 0.05])
def test_a_time_limit(method, limit):
    result = run(HARD, method=method, time_limit=limit)
    assert result.status == "time_limit"
    assert result.log_det == pytest.approx(HARD.log_det(result.rows))
    assert result.log_det_bound > result.log_det and len(result.rows) == 30


@pytest.mark.parametrize("memory", [0, 5000, 100_000])
def test_a_full_queue_keeps_the_incumbent(memory):
    search = Search(examples.quadratic_response(19), Settings(method="paper", memory_limit=memory))
    search.advance()
    result = search.result()
    assert result.status == "memory_limit"
    assert result.log_det <= OPTIMUM_AT_19 + 1e-9 < result.log_det_bound
    assert result.max_active * (2 * 4 * 27) <= max(memory, 500)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_default_method_has_a_memory_cap_too(threads):
    result = run(HARD, memory_limit=30_000, threads=threads)
    assert result.status == "memory_limit"
    assert result.log_det_bound > result.log_det == pytest.approx(HARD.log_det(result.rows))


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_a_budget_of_subproblems_is_kept_exactly(method):
    search = Search(HARD, Settings(method=method))
    for budget, total in ((1, 1), (1, 2), (0, 2), (75, 77)):
        assert not search.advance(subproblems=budget)
        assert search.snapshot().subproblems == total


def test_a_search_repeats_exactly():
    first, second = (run(instances.gaussian(36, 12, 14)) for _ in range(2))
    assert (first.rows, first.bound_calls) == (second.rows, second.bound_calls)
    assert first.bound_calls > 100


def test_a_target_is_decided_either_way():
    problem = examples.quadratic_response(19)
    assert run(problem, target=OPTIMUM_AT_19).log_det == pytest.approx(OPTIMUM_AT_19)
    assert run(problem, target=OPTIMUM_AT_19 + 0.1).log_det_bound + 1e-9 >= OPTIMUM_AT_19
    assert run(problem, target=OPTIMUM_AT_19 + 0.1).log_det_bound < OPTIMUM_AT_19 + 0.1


def test_stopping_a_finished_search_changes_nothing():
    search = Search(examples.example_3_2(), Settings())
    search.advance()
    result = search.result()
    search.stop()
    assert search.advance() and search.result() is result and result.status == "optimal"


@pytest.mark.parametrize("threads", [1, 2])
def test_the_bound_keeps_falling_on_a_problem_too_large_to_prove(threads):
    search, bounds = Search(HARD, Settings(threads=threads)), set()
    while len(bounds) < 4 and search.result().bound_calls < 50_000:
        search.advance(subproblems=1000)
        bounds.add(search.result().log_det_bound)
    search.stop()
    assert len(bounds) == 4
