"""Whole trees, cut only by symmetry, against the classes of designs found by enumeration."""

import networkx as nx
import numpy as np
import pytest

from dopt_core.problem import Problem
from dopt_core.search.kernels import orbits
from dopt_core.search.kernels.compiler import entry_point
from dopt_core.search.kernels.records import LOWER, UPPER
from dopt_core.search.symmetry import symmetries_of
from tests.search.oracle import designs
from tests.search.symmetric import CUBE, SQUARE, categorical, edges_of, group_of, two_level

PROBLEMS = {
    "two levels": lambda: Problem.create(two_level(4), 5),
    "categories": lambda: Problem.create(categorical(3, 3), 5, max_replicates=None),
    "a graph": lambda: Problem.create(edges_of(nx.complete_graph(6)), 5),
    "a forced row": lambda: Problem.create(two_level(3), 7, forced=[0], max_replicates=3),
    "replicates": lambda: Problem.create(SQUARE[:, :3], 6, max_replicates=None),
    "few runs": lambda: Problem.create(CUBE[:, :4], 3, prior=CUBE[[13], :4]),
}
exclude_images = entry_point(orbits.exclude_images)


def classes_of(problem):
    """Each design's class, by number."""
    group, classes = group_of(problem), {}
    for counts in designs(problem.lower.tolist(), problem.upper.tolist(), problem.runs):
        if counts not in classes:
            images = map(tuple, np.array(counts)[group].tolist())
            classes |= dict.fromkeys(images, len(classes))
    return classes


def leaves(problem, random, wanted=None, unaware_levels=0):
    """Branch at random, in a random order. Tighten now and then, but keep the `wanted` designs."""
    symmetries = symmetries_of(problem, problem.lower, problem.upper)
    rows, state = problem.row_count, np.zeros(1, [("work", "f8")]).view(np.recarray)[0]
    space, found = orbits.new_orbit_space(rows), []
    waiting = [(np.array([problem.lower, problem.upper], np.int32), np.zeros(rows, np.uint8), 0)]
    while waiting:
        limits, stamps, depth = waiting.pop(random.integers(len(waiting)))
        lower, upper = limits
        assert (lower <= upper).all()
        if wanted is not None:
            inside = wanted[((lower <= wanted) & (wanted <= upper)).all(axis=1)]
            if not len(inside):
                continue
            some = random.random((2, rows)) < 0.3
            limits[:] = np.where(some, [inside.min(axis=0), inside.max(axis=0)], limits)
        upper[:] = np.minimum(upper, lower + problem.runs - lower.sum())
        if upper.sum() <= problem.runs:
            found += [tuple(upper.tolist())] * int(upper.sum() == problem.runs)
            continue
        row = random.choice(np.flatnonzero(lower < upper))
        split = random.integers(lower[row], upper[row]) + 1
        known = symmetries if depth >= unaware_levels else orbits.no_symmetries(rows)
        for side, limit, picked in (UPPER, split - 1, -1), (LOWER, split, row):
            child = limits.copy(), stamps.copy()
            child[0][side, row] = limit
            exclude_images(*child, picked, known, space, state)
            waiting.append((*child, depth + 1))
    return found


@pytest.fixture(scope="module", params=PROBLEMS)
def case(request):
    problem = PROBLEMS[request.param]()
    return problem, classes_of(problem)


def test_every_class_is_reached_and_few_twice(case):
    problem, classes = case
    for seed in range(3):
        reached = [classes[leaf] for leaf in leaves(problem, np.random.default_rng(seed))]
        assert set(reached) == set(classes.values())
        assert len(reached) <= 1.5 * len(set(reached))


def test_unsymmetric_tightening_loses_no_class(case):
    problem, classes = case
    every, numbers = np.array(list(classes)), np.array(list(classes.values()))
    for seed in range(20):
        random = np.random.default_rng(seed)
        kept = random.choice(np.unique(numbers), 1 + seed % 3)
        found = leaves(problem, random, every[np.isin(numbers, kept)])
        assert {classes[leaf] for leaf in found} >= set(kept)


def test_symmetries_may_be_learned_after_branching_has_begun(case):
    problem, classes = case
    found = leaves(problem, np.random.default_rng(0), unaware_levels=3)
    assert {classes[leaf] for leaf in found} == set(classes.values())


@pytest.mark.parametrize("levels", [2, 3])
def test_more_picks_than_levels_lose_no_class(case, levels, monkeypatch):
    monkeypatch.setattr(orbits, "_MAX_LEVELS", levels)
    problem, classes = case
    found = leaves(problem, np.random.default_rng(0))
    assert {classes[leaf] for leaf in found} == set(classes.values())
