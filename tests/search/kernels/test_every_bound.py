"""Each bound in the registry by itself, on degenerate problems, against exact enumeration."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from dopt_core.problem import Problem
from dopt_core.search import prepared as preparing
from dopt_core.search.engine import Search
from dopt_core.search.incumbent import Incumbent
from dopt_core.search.kernels.records import LOWER, UPPER
from dopt_core.search.methods import bounds_with, method_for
from dopt_core.search.settings import Settings
from dopt_core.search.walker import Walker
from tests.search import oracle
from tests.search.test_criteria_and_groups import seeded

ROUNDING = 1e-7
each_bound = pytest.mark.parametrize(
    ("criterion", "bound"),
    [(criterion, bound) for criterion in "DAI" for bound in bounds_with("compute", criterion)],
    ids=lambda value: getattr(value, "name", value),
)


@cache
def with_a_prior(seed):
    """Fewer runs than columns, on a prior of any strength that may miss directions."""
    random = np.random.default_rng(seed)
    m = int(random.integers(3, 9))
    rows = oracle.KINDS[seed % 5](random, int(random.integers(6, 9)), m)
    sizes = np.abs(rows).max(axis=0) + (~rows.any(axis=0))
    prior = random.standard_normal((m, m)) * sizes * 10.0 ** random.choice([1, 0, 0, -1, -5, -9])
    problem = Problem.create(rows, random.integers(2, 5), prior=prior[seed % 2 :])
    return problem, oracle.enumerate_designs(problem)


def problems(criterion):
    yield from ((seed, *seeded(criterion, seed)) for seed in range(60))
    if criterion == "D":
        yield from ((seed, *oracle.seeded_problem(seed)) for seed in range(120))
        yield from ((seed, *with_a_prior(seed)) for seed in range(60))


@pytest.fixture
def only(monkeypatch, bound):
    def method(settings, criterion):
        alone = {"bounds": (bound,), "bounds_after_excluding": (bound,), "preferred": (bound,)}
        return replace(method_for(settings, criterion), **alone)

    monkeypatch.setattr(preparing, "method_for", method)


@pytest.mark.slow
@each_bound
def test_it_is_at_least_each_subproblems_optimum(criterion, bound, only):
    """The cutoff is just below that optimum, so the bound is refined as far as it goes."""
    checked = 0
    for seed, problem, scores in problems(criterion):
        prepared, random = preparing.prepare(problem, Settings()), np.random.default_rng(seed)
        pooled = np.array([prepared.pool(np.array(design)) for design in scores])
        values, incumbent = np.array(list(scores.values())), Incumbent(problem, Settings())
        for share in (0, 0.15, 0.3, 0.5):
            design = pooled[random.integers(len(pooled))]
            is_fixed = random.random((2, len(design))) < share
            lower, upper = np.where(is_fixed, design, [prepared.lower, prepared.upper])
            best = values[((lower <= pooled) & (pooled <= upper)).all(axis=1)].max()
            incumbent.score = best - 1e-5
            walker = Walker(prepared, incumbent, 0, 1 << 20)
            walker.add_root()
            limits = walker.queue.nodes.limits[walker.queue.slots()[0]]
            limits[LOWER], limits[UPPER] = lower, upper
            walker.run(1, math.inf)
            if not math.isnan(value := walker.plan.bounds[bound] + walker.offset):
                assert value >= best - ROUNDING, seed
                checked += 1
    assert checked >= 100


@pytest.mark.slow
@each_bound
def test_it_alone_finds_the_optimum_from_the_worst_design(criterion, bound, only):
    fathomed = 0
    for seed, problem, scores in problems(criterion):
        search = Search(problem, Settings(), np.array(min(scores, key=scores.get)))
        search.advance()
        result = search.result()
        assert result.status == "optimal", seed
        assert scores[oracle.counts_of(problem, result.rows)] >= max(scores.values()) - 1e-6, seed
        fathomed += search.snapshot().fathomed[:, :, bound].sum()
    assert fathomed >= 10
