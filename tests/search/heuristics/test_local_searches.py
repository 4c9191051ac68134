"""Every heuristic against enumeration, under each criterion, with and without groups."""

import itertools
import math
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.linalg

from dopt_core import InputError
from dopt_core.problem import Problem
from dopt_core.search.heuristics.exchange import ExchangeSearch
from dopt_core.search.heuristics.rounding import rounded
from dopt_core.search.heuristics.starts import (
    greedy_and_interchange,
    quick_design,
)
from dopt_core.search.heuristics.tabu import TabuSearch
from dopt_core.search.kernels.local_search import BEST
from dopt_core.search.levels import Levels, find_levels
from dopt_core.search.runners import COMPILED
from tests.search.oracle import designs


def keeps_limits(problem, counts):
    within = ((problem.lower <= counts) & (counts <= problem.upper)).all()
    return within and counts.sum() == problem.runs and in_groups(problem, counts)


def in_groups(problem, counts):
    return problem.groups is None or problem.groups.admits(np.array(counts))


def plain_score(problem, counts):
    rows = np.vstack([np.repeat(problem.candidates, counts, axis=0), problem.prior])
    columns = problem.column_count
    if np.linalg.matrix_rank(rows) < columns:
        return -np.inf
    if problem.criterion == "D":
        return np.linalg.slogdet(rows.T @ rows)[1]
    points = problem.predict_at
    loss = np.eye(columns) if points is None else points.T @ points / len(points)
    return -columns * np.log(np.trace(loss @ np.linalg.inv(rows.T @ rows)))


def best_score(problem):
    every = designs(problem.lower.tolist(), problem.upper.tolist(), problem.runs)
    return max(plain_score(problem, counts) for counts in every if in_groups(problem, counts))


@cache
def small_grid(seed):
    """Arbitrary rows on a 3 × 3 grid with a hole. The first factor makes the groups."""
    random = np.random.default_rng(seed)
    criterion = "DAI"[seed % 3]
    while True:
        points = np.delete(np.indices((3, 3)).reshape(2, -1).T, random.integers(9), axis=0)
        rows = random.standard_normal((8, 3)).round(0 if seed % 5 == 0 else 2)
        limits = [None, {0: 2, 1: 1}, {0: (0, 1), 1: (2, 3)}, {2: 2}][seed % 4]
        try:
            problem = Problem.create(
                rows,
                random.integers(4, 6),
                forced=random.integers(8, size=random.integers(2)),
                max_replicates=random.integers(1, 3, 8),
                prior=random.standard_normal((random.integers(2), 3)),
                criterion=criterion,
                predict_at=rows[: random.integers(1, 5)] if criterion == "I" else None,
                groups=points[:, 0],
                group_runs=limits,
            )
        except InputError:
            continue
        if (best := best_score(problem)) > -np.inf:
            return problem, Levels(np.ascontiguousarray(points), (3, 3)), best


@pytest.mark.parametrize("seed", range(48))
def test_exchange_reaches_the_optimum_and_knows_its_score(seed):
    problem, _, best = small_grid(seed)
    limits = {"lower": problem.lower, "upper": problem.upper}
    unpooled = SimpleNamespace(
        problem=problem, pool=np.copy, spread=np.copy, runner=COMPILED, **limits
    )
    search = ExchangeSearch(unpooled, seed)
    design = search.improve(quick_design(problem), 1e6)
    assert keeps_limits(problem, design)
    assert plain_score(problem, design) == pytest.approx(best)
    assert search._exchange.values[BEST] + problem.score_offset == pytest.approx(best)


@pytest.mark.parametrize("seed", range(48))
def test_tabu_search_reaches_the_optimum_and_knows_its_score(seed):
    problem, levels, best = small_grid(seed)
    search, design = TabuSearch(problem, levels, seed), quick_design(problem)
    for _ in range(6):
        if (found := search.improve(design, 1e6)) is not None:
            design = found
            assert keeps_limits(problem, design)
            score = search._best + problem.score_offset
            assert score == pytest.approx(plain_score(problem, design))
    assert plain_score(problem, design) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(0, 48, 3))
def test_the_papers_heuristic_ends_where_no_allowed_swap_helps(seed):
    problem = small_grid(seed)[0]
    found = [design for design in greedy_and_interchange(problem, 1e-3) if design is not None]
    assert all(keeps_limits(problem, design) for design in found)
    for giver, taker in itertools.permutations(np.eye(8, dtype=int), 2):
        if keeps_limits(problem, swapped := found[-1] - giver + taker):
            assert plain_score(problem, swapped) <= plain_score(problem, found[-1]) + 1e-8


def test_quick_design_is_nonsingular_whenever_the_groups_allow():
    random, outcomes = np.random.default_rng(0), []
    while len(outcomes) < 400:
        # Rows on few lines, so that a greedy choice often takes the wrong one from a group.
        lines = np.vstack([np.eye(4), random.integers(-1, 2, (2, 4))])
        rows = lines[random.integers(6, size=9)] * random.integers(1, 4, (9, 1))
        limits = [1, 1, (0, 1), (1, 2), (0, 2), 2]
        try:
            problem = Problem.create(
                rows,
                random.integers(4, 6),
                forced=random.integers(9, size=random.integers(2)),
                groups=random.permutation(9) % 4,
                group_runs={group: limits[random.integers(6)] for group in range(4)},
            )
        except InputError:
            continue
        exists, design = best_score(problem) > -np.inf, quick_design(problem)
        assert keeps_limits(problem, design)
        assert (plain_score(problem, design) > -np.inf) == exists
        outcomes.append(exists)
    assert not all(outcomes)


@pytest.mark.parametrize("seed", range(24))
def test_rounding_keeps_to_the_limits_whatever_the_weights(seed):
    problem = small_grid(seed)[0]
    limits = problem.lower, problem.upper, problem.runs, problem.groups
    for weights in np.random.default_rng(seed).exponential([[0.01], [0.5], [9]], (3, 8)):
        design = rounded(weights, *limits)
        assert keeps_limits(problem, design)
        assert (rounded(design + 1e-7 * (weights - 1), *limits) == design).all()


def blocked(treatments, blocks, size, criterion):
    """A copy of the candidates for each block, with an indicator column for each block."""
    block = np.repeat(np.arange(blocks), len(treatments))
    rows = np.hstack([np.eye(blocks)[block], np.tile(treatments, (blocks, 1))])
    return Problem.create(
        rows,
        blocks * size,
        max_replicates=None,
        criterion=criterion,
        groups=block,
        group_runs=dict.fromkeys(range(blocks), size),
    )


def tabu_design(problem, work):
    levels = find_levels(problem.candidates, problem.groups.of_row)
    search, design = TabuSearch(problem, levels, 0), quick_design(problem)
    while search.work < work:
        found = search.improve(design, 1e7)
        design = design if found is None else found
    return design


@pytest.mark.parametrize("criterion", "DAI")
@pytest.mark.parametrize(("treatments", "blocks", "size"), [(7, 7, 3), (9, 12, 3), (13, 13, 4)])
def test_each_pair_of_treatments_meets_in_one_block(treatments, blocks, size, criterion):
    contrasts = scipy.linalg.helmert(treatments).T
    design = tabu_design(blocked(contrasts, blocks, size, criterion), 1e8).reshape(blocks, -1)
    assert (design.T @ design)[np.triu_indices(treatments, 1)].tolist() == [1] * math.comb(
        treatments, 2
    )


def test_two_blocks_are_orthogonal_to_every_effect():
    points = np.array(list(itertools.product((-1, 1), repeat=4)))
    effects = np.column_stack([points, *(a * b for a, b in itertools.combinations(points.T, 2))])
    design = tabu_design(blocked(effects, 2, 8, "D"), 1e8).reshape(2, -1)
    assert not (design @ effects).any()
    assert (design.sum(axis=0) == 1).all()
