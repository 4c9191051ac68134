"""A search whose kernels are not compiled: interpreted, or stood in for and then begun afresh."""

import itertools
import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import dopt_core
from dopt_core import examples
from dopt_core.planning.posing import pose
from dopt_core.problem import Problem
from dopt_core.request.request import Request
from dopt_core.search import engine, runners, steering, warmup
from dopt_core.search.driver import Driver
from dopt_core.search.engine import Search
from dopt_core.search.kernels import local_search, loop, shares, tabu
from dopt_core.search.rough import RoughSearch
from dopt_core.search.settings import Settings
from dopt_core.search.warmup import Part
from dopt_core.space.grid import parse_factors
from tests.search import oracle
from tests.search.cold import SlowCompiler
from tests.search.kernels.test_every_bound import with_a_prior
from tests.search.symmetric import CUBE, two_level
from tests.search.test_criteria_and_groups import each_criterion, seeded

LARGE = np.random.default_rng(0).standard_normal((300, 5))
PAPERS = Settings(method="paper")


@pytest.fixture
def compiler(monkeypatch):
    return SlowCompiler(monkeypatch)


def until_idle(search):
    while not search.advance(seconds=0.01) and not search.is_idle:
        pass
    return search.result()


def finished(search):
    search.advance()
    return replace(search.result(), seconds=0.0)


@each_criterion
def test_the_floor_shown_meanwhile_is_true_at_every_turn(criterion):
    cases = [seeded(criterion, seed) for seed in range(40)]
    if criterion == "D":
        cases += [
            make(seed) for make in (oracle.seeded_problem, with_a_prior) for seed in range(30)
        ]
    for problem, scores in cases:
        search, best = RoughSearch(problem, Settings()), max(scores.values())
        while not search.dead_end():
            search.take_turn(None, 0.0)
            assert search.bound >= best - 1e-8
        if rows := search.found().rows:
            assert search.score == pytest.approx(scores[oracle.counts_of(problem, rows)], abs=1e-6)


@each_criterion
def test_numpy_alone_comes_close(criterion):
    problem = Problem.create(LARGE, 15, criterion=criterion)
    rough = finished(Driver(partial(RoughSearch, problem, Settings()), Settings()))
    design = rough.rows
    swaps = ([*design[:at], row, *design[at + 1 :]] for at in (0, 7) for row in range(300))
    assert max(map(problem.score, filter(problem.admits, swaps))) <= problem.score(design) + 1e-8
    assert rough.efficiency_bound > 0.97


@each_criterion
def test_a_small_problem_is_proven_with_no_compiling_whatever_its_time_limit(compiler, criterion):
    rows = examples.EXAMPLE_3_2_ROWS
    cold = dopt_core.solve(rows, 4, forced=[0, 1], criterion=criterion, time_limit=1e-4)
    assert (cold.status, compiler.begun) == ("optimal", [])
    compiler.finish()
    assert cold.value == dopt_core.solve(rows, 4, forced=[0, 1], criterion=criterion).value


def test_with_a_warm_cache_nothing_is_interpreted(monkeypatch):
    monkeypatch.setenv("DOPT_COMPILE", "background")
    warmup.warm_up()
    monkeypatch.setattr(warmup, "_loaded", set())
    monkeypatch.delattr(engine, "Interpreter")
    monkeypatch.delattr(engine, "RoughSearch")
    assert dopt_core.solve(examples.EXAMPLE_3_2_ROWS, 4, criterion="A").status == "optimal"


def test_a_large_problem_has_a_design_at_once_and_then_the_warm_answer(compiler):
    problem, settings = Problem.create(LARGE, 10), Settings(time_limit=60)
    search = Search(problem, settings)
    meanwhile = until_idle(search)
    assert compiler.begun == [Part("loop"), Part("exchange")]
    assert search.compiling_seconds > 0 and len(meanwhile.rows) == 10
    compiler.finish()
    answer = finished(search)
    assert answer == finished(Search(problem, settings)) and search.compiling_seconds is None
    assert meanwhile.value <= answer.value + 1e-9 <= meanwhile.value_bound


def test_a_time_limit_counts_no_wait(compiler):
    search = Search(Problem.create(LARGE, 10), Settings(time_limit=0))
    until_idle(search)
    assert not search.finished
    compiler.finish()
    assert finished(search).status == "time_limit"


def test_when_the_work_runs_out_the_tree_stays_and_then_goes_on(compiler, monkeypatch):
    monkeypatch.setattr(runners, "ALLOWANCE", 2e5)
    problem, settings = examples.quadratic_response(14), replace(PAPERS, traced_nodes=2000)
    search = Search(problem, settings)
    meanwhile, seen = until_idle(search), len(search.snapshot().nodes)
    assert 5 < seen < 100 and not search.snapshot().finished
    compiler.finish()
    search.advance(subproblems=1, seconds=1.0)
    assert len(search.snapshot().nodes) == seen
    answer = finished(search)
    assert answer == finished(Search(problem, settings))
    assert meanwhile.value <= answer.value + 1e-9 <= meanwhile.value_bound + 1e-6


@each_criterion
def test_stopping_wherever_the_work_ran_out_leaves_a_true_floor(compiler, monkeypatch, criterion):
    monkeypatch.setattr(compiler, "may_interpret", lambda: True)
    waits = 0
    for seed, allowance in itertools.product(range(12), (1, 6e3)):
        monkeypatch.setattr(runners, "ALLOWANCE", allowance)
        problem, scores = seeded(criterion, seed)
        search = Search(problem, Settings(), np.array(min(scores, key=scores.get)))
        until_idle(search)
        waits += search.is_idle
        assert search.strategy.bound >= max(scores.values()) - 1e-8
        search.stop()
        assert oracle.counts_of(problem, search.result().rows) in scores
    assert waits > 5


def test_an_error_in_the_interpreter_leads_to_the_compiled_search(compiler, monkeypatch):
    monkeypatch.setattr(loop.run_loop, "__wrapped__", lambda *_: math.log(0))
    search = Search(examples.example_3_2(), PAPERS)
    assert until_idle(search).rows and search.is_idle
    compiler.finish()
    assert finished(search).rows == [0, 1, 2, 4]


def test_the_library_compiles_once_it_has_interpreted_for_as_long_as_that_takes(compiler):
    Search(examples.example_3_2(), Settings()).advance()
    assert 0 < compiler.interpreted_work < runners.ALLOWANCE and not compiler.begun
    compiler.interpreted_work *= 1000
    assert Search(examples.example_3_2(), Settings()).compiling_seconds is not None


def test_limits_across_blocks_hold_meanwhile_too(compiler, monkeypatch):
    monkeypatch.setattr(engine, "is_small", lambda _: False)
    factors = parse_factors("a: 1, 2, 3\nb: 1, 2, 3")
    posed = pose(Request(factors=factors, model="quadratic", blocks=(4, 4), max_replicates=1))
    search = posed.start(Settings())
    meanwhile = until_idle(search)
    assert posed.problem.admits(meanwhile.rows) and not meanwhile.warnings
    compiler.finish()
    assert meanwhile.value - 1e-9 <= finished(search).value <= meanwhile.value_bound


@pytest.mark.slow
@pytest.mark.parametrize(
    ("late", "problem", "subproblems"),
    [
        ("tabu", Problem.create(two_level(7, "interactions"), 31), 3000),
        (
            "rival loops",
            Problem.create(np.random.default_rng(1).normal(size=(60, 50)), 25, prior=np.eye(50)),
            500,
        ),
    ],
)
def test_a_long_search_waits_for_a_later_kernel_and_goes_on_unchanged(
    compiler, monkeypatch, late, problem, subproblems
):
    monkeypatch.setattr(steering, "_AUDITIONS", ((1e7, False), (3e7, True)))
    compiler.compiled = set(warmup.EVERYTHING) - {Part(late)}
    search = Search(problem, Settings())
    assert until_idle(search).efficiency_bound > 0.5 and compiler.begun == [Part(late)]
    compiler.finish()
    search.advance(subproblems)
    unhindered = Search(problem, Settings())
    unhindered.advance(search.taken)
    assert replace(search.result(), seconds=0) == replace(unhindered.result(), seconds=0)


@each_criterion
def test_no_problem_needs_a_kernel_that_the_samples_do_not(criterion):
    """It would be compiled in the midst of a turn, with no word to the user."""
    warmup.warm_up()
    entries = loop.run_loop, local_search.run_exchange, tabu.run_tabu, shares.count_designs
    before = [len(entry.signatures) for entry in entries]
    problems = [seeded(criterion, seed)[0] for seed in range(30)]
    problems += [
        Problem.create(np.asfortranarray(x), 12, criterion=criterion) for x in (LARGE, CUBE)
    ]
    for problem in problems:
        Search(problem, Settings(traced_nodes=5, time_limit=1)).advance()
    assert [len(entry.signatures) for entry in entries] == before


def test_an_unknown_mode_is_refused_by_name(monkeypatch):
    monkeypatch.setenv("DOPT_COMPILE", "never")
    with pytest.raises(dopt_core.InputError, match="DOPT_COMPILE must be background, on-demand"):
        warmup.mode()


@pytest.mark.parametrize("allowance", [runners.ALLOWANCE, 1.0])
def test_a_search_on_ranges_is_off_the_clock_until_it_is_compiled(compiler, monkeypatch, allowance):
    monkeypatch.setattr(runners, "ALLOWANCE", allowance)
    posed = pose(Request(factors=parse_factors("a: -1..1\nb: -1..1"), runs=6, model="quadratic"))
    search = posed.start(Settings(time_limit=5))
    meanwhile = until_idle(search)
    assert search.finished == (allowance > 1) and meanwhile.efficiency_bound > 0.5
    compiler.finish()
    result = finished(search)
    assert result.status == "optimal" and result.value == pytest.approx(
        5.59, abs=1e-3
    )  # Box, Draper
