import itertools

import networkx as nx
import numpy as np
import pytest

from benchmarks import instances
from dopt_core.problem import Problem
from dopt_core.search.model import prepare
from dopt_core.search.settings import Settings

GRID = instances.full_quadratic(instances.grid_points())


def symmetries(rows, runs, **options):
    problem = Problem.create(rows, runs, **options)
    return problem, prepare(problem, Settings()).with_symmetries().model.permutations


@pytest.mark.parametrize(
    ("options", "order"),
    [({}, 48), ({"forced": [0]}, 6), ({"prior": GRID[[4]]}, 8), ({"forced": [13]}, 48)],
)
def test_the_cubes_group_and_its_stabilisers(options, order):
    problem, found = symmetries(GRID, 14, **options)
    assert len({tuple(permutation) for permutation in found}) == order - 1
    design = np.append(np.random.default_rng(0).permutation(27)[:16], problem.forced).astype(int)
    for permutation in found:
        assert problem.log_det(permutation[design]) == pytest.approx(problem.log_det(design))


def test_units_do_not_hide_a_symmetry():
    raw = instances.full_quadratic(instances.grid_points() * [1000, 0.001, 5] + [2000, 0.002, 10])
    assert len(symmetries(raw, 12)[1]) == 47


def test_a_near_symmetry_is_not_taken_for_one():
    noise = np.random.default_rng(0).standard_normal(GRID.shape)
    assert len(symmetries(GRID + 1e-10 * noise, 12)[1]) == 0


def test_a_large_group_keeps_the_swaps_of_two_vertices():
    edges = list(itertools.combinations(range(9), 2))
    rows = nx.incidence_matrix(nx.Graph(edges), edgelist=edges, oriented=True).toarray().T[:, 1:]
    found = symmetries(rows, 10)[1]
    assert ((found != np.arange(len(edges))).sum(axis=1) == 14).sum() == 36
