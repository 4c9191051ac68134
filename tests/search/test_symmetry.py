"""Which symmetries are found, and that each keeps every design's score and feasibility."""

import itertools
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from benchmarks import instances
from benchmarks.everyday import model_matrix
from dopt_core import InputError
from dopt_core.problem import Problem
from dopt_core.search.symmetry.scene import Scene
from tests.search.oracle import designs
from tests.search.symmetric import (
    CUBE,
    SQUARE,
    categorical,
    edges_of,
    group_of,
    in_blocks,
    permutations_of,
    two_level,
)

POINTS = instances.grid_points()
NOISE = np.random.default_rng(0).standard_normal(CUBE.shape)
TWICE, ZEROED = categorical(3)[[0, 1, 2] * 2], np.array([[1], [1], [1], [1], [1], [0]])
SLICES = np.repeat([0, 1, 2], 9)
UNEQUALLY_SPACED = instances.full_quadratic(np.where(POINTS == [0, 9, 9], 0.25, POINTS))
RAW_UNITS = instances.full_quadratic(POINTS * [1000, 0.001, 5] + [2000, 0.002, 10])


def cube(rows=CUBE, **options):
    return Problem.create(rows, 14, **options)


def stretched(factor):
    return instances.full_quadratic(POINTS * [factor, 1, 1])


ORDERS = {
    "the cube": (cube, 48),
    "raw units": (lambda: cube(RAW_UNITS), 48),
    "shuffled rows": (lambda: cube(np.random.default_rng(0).permutation(CUBE)), 48),
    "a corner removed": (lambda: cube(CUBE[1:]), 6),
    "a corner forced": (lambda: cube(forced=[0]), 6),
    "the centre forced": (lambda: cube(forced=[13]), 48),
    "a corner forced, with replicates": (lambda: cube(forced=[0], max_replicates=3), 6),
    "a corner capped higher": (lambda: cube(max_replicates=[2] + [1] * 26), 6),
    "a corner shut out": (lambda: cube(max_replicates=[0] + [1] * 26), 6),
    "unequally spaced levels": (lambda: cube(UNEQUALLY_SPACED), 8),
    "a face's centre as prior": (lambda: cube(prior=CUBE[[4]]), 8),
    "a faint prior there": (lambda: cube(prior=1e-9 * CUBE[[4]]), 8),
    "an unsymmetric prior": (lambda: cube(prior=NOISE[:1]), 1),
    "a faint unsymmetric prior": (lambda: cube(prior=1e-9 * NOISE[:1]), 1),
    "noise of 1e-7": (lambda: cube(CUBE + 1e-7 * NOISE), 1),
    "noise of 1e-10": (lambda: cube(CUBE + 1e-10 * NOISE), 1),
    "A": (lambda: cube(criterion="A"), 48),
    "I in raw units": (lambda: cube(RAW_UNITS, criterion="I"), 48),
    "A, one factor stretched": (lambda: cube(stretched(2), criterion="A"), 16),
    "A, stretched by 1e-7": (lambda: cube(stretched(1 + 1e-7), criterion="A"), 16),
    "I, one corner twice": (lambda: cube(criterion="I", predict_at=CUBE[[0, *range(27)]]), 6),
    "I, where L is singular": (lambda: cube(criterion="I", predict_at=CUBE[[13]]), 1),
    "like slices": (lambda: cube(groups=SLICES, group_runs={0: 5, 2: 5}), 16),
    "unlike slices": (lambda: cube(groups=SLICES, group_runs={0: 5, 2: (4, 5)}), 8),
    "three like blocks": (lambda: in_blocks([SQUARE] * 3, [4, 4, 4]), 48),
    "like blocks under A": (lambda: in_blocks([SQUARE] * 3, [4, 4, 4], criterion="A"), 48),
    "one larger block": (lambda: in_blocks([SQUARE] * 3, [4, 4, 5]), 16),
    "a run forced in a block": (lambda: in_blocks([SQUARE] * 3, [4, 4, 4], forced=[4]), 16),
    "equal size, unlike rows": (lambda: in_blocks([SQUARE, SQUARE, 2 * SQUARE], [4, 4, 4]), 16),
    "nearly like blocks": (lambda: in_blocks([SQUARE, SQUARE * (1 + 1e-7)], [4, 4]), 8),
    "treatments in blocks": (lambda: in_blocks([categorical(4)] * 3, [2, 2, 2]), 24 * 6),
    "two levels": (lambda: Problem.create(two_level(4), 6), 16 * 120),
    "categories": (lambda: Problem.create(categorical(3, 3, 2), 8), 6 * 6 * 2 * 2),
    "Petersen's graph": (lambda: Problem.create(edges_of(nx.petersen_graph()), 11), 120),
    "a prior spans the rest": (lambda: Problem.create(np.eye(5)[:3], 2, prior=np.eye(5)), 6),
}


@pytest.mark.parametrize("name", ORDERS)
def test_the_whole_group_is_found_and_no_more(name):
    build, order = ORDERS[name]
    assert len(group_of(build())) == order


@pytest.mark.parametrize(
    ("kind", "levels", "model", "orbits"),
    [
        ("numeric", (3,) * 8, "quadratic", 9),
        ("numeric", (2,) * 15, "linear", 1),
        ("categorical", (5,) * 6, "linear", 1),
    ],
)
def test_large_grids_in_any_order_and_coding(kind, levels, model, orbits):
    random = np.random.default_rng(0)
    rows = random.permutation(model_matrix(kind, levels, model))
    count, columns = rows.shape
    coding = np.eye(columns) + np.triu(random.integers(-1, 2, (columns, columns)), columns // 2)
    problem = Problem.create(rows @ coding, columns + 3)
    found = permutations_of(problem)
    links = coo_array((np.ones(found.size), (np.arange(found.size) % count, found.ravel())))
    assert connected_components(links)[0] == orbits
    design = random.permutation(count)[: 3 * columns]
    for permutation in found:
        assert problem.log_det(permutation[design]) == pytest.approx(problem.log_det(design))


def test_the_check_itself_refuses_a_swap_that_splits_a_group():
    problem = Problem.create(
        [[1.0, 0], [0, 1], [1, 0], [0, 1]], 2, groups=list("aabb"), group_runs={"a": 1}
    )
    scene = Scene(problem, problem.lower, problem.upper)
    assert scene.is_symmetry(np.array([2, 3, 0, 1]))
    assert not scene.is_symmetry(np.array([2, 1, 0, 3]))


def test_a_group_with_a_zero_row_is_unlike_one_without():
    rows, labels = np.vstack([np.eye(4), np.zeros(4)]), list("aabba")
    problem = Problem.create(rows, 4, prior=np.eye(4), groups=labels, group_runs={"a": 2})
    assert group_of(problem)[:, :2].max() == 1
    assert len(group_of(problem)) == 4


def test_none_is_used_where_groups_leave_only_nearly_singular_designs():
    rows = np.array([[1, 0, 0], [1, 1e-7, 0], [1, -1e-7, 0], [0, 1, 1], [0, -1, 1]])
    limited = Problem.create(rows, 3, groups=list("aaabb"), group_runs={"b": 1})
    assert len(group_of(Problem.create(rows, 3))) > 1
    assert len(group_of(limited)) == 1


def exact_value(problem, counts):
    """det M under D and tr(L M⁻¹) otherwise, in fractions; None if M is singular."""
    exact = np.vectorize(Fraction, otypes=[object])
    rows = exact(np.vstack([np.repeat(problem.candidates, counts, axis=0), problem.prior]))
    size = problem.column_count
    points = exact(problem.candidates if problem.criterion == "I" else np.eye(size))
    table, determinant = np.hstack([rows.T @ rows, points.T @ points]), 1
    for k in range(size):
        if table[k, k] == 0:
            return None
        determinant *= table[k, k]
        pivot_row = table[k] / table[k, k]
        table -= np.outer(table[:, k], pivot_row)
        table[k] = pivot_row
    return determinant if problem.criterion == "D" else table[:, size:].trace()


@settings(max_examples=25)
@given(
    st.sampled_from([SQUARE[:, :3], two_level(3), categorical(2, 3), TWICE, TWICE * ZEROED]),
    st.sampled_from("DAI"),
    st.lists(st.integers(0, 5), max_size=1),
    st.lists(st.integers(0, 5), max_size=2),
    st.dictionaries(st.integers(0, 5), st.integers(0, 2), max_size=2),
    st.sampled_from([None, {0: 2}, {0: (1, 3)}, {0: (1, 2), 1: (1, 2)}]),
    st.sampled_from([2, 3, 4]),
)
def test_every_design_keeps_its_exact_score(rows, criterion, forced, done, caps, limits, width):
    try:
        problem = Problem.create(
            rows,
            4,
            criterion=criterion,
            forced=forced,
            prior=rows[done],
            max_replicates=[caps.get(row, 1) for row in range(len(rows))],
            groups=np.arange(len(rows)) // width,
            group_runs=limits,
        )
    except InputError:
        assume(False)
    found = permutations_of(problem)
    assume(len(found))
    values = {
        counts: exact_value(problem, counts)
        for counts in designs(problem.lower.tolist(), problem.upper.tolist(), problem.runs)
        if problem.groups is None or problem.groups.admits(np.array(counts))
    }
    for counts, permutation in itertools.product(values, found):
        assert values[tuple(np.array(counts)[permutation])] == values[counts]
