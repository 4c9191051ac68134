import itertools

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from dopt_core.search.levels import find_levels

CODINGS = {
    "indicators": lambda count: np.eye(count)[:, 1:],
    "effects": lambda count: np.vstack([np.eye(count - 1), -np.ones(count - 1)]),
    "helmert": lambda count: scipy.linalg.helmert(count).T,
    "coded": lambda count: np.linspace(-1, 1, count)[:, None],
    "natural": lambda count: 150 + 12.5 * np.arange(count)[:, None] ** 2,
    "whole": lambda count: np.arange(count, dtype=float)[:, None],
}


def model(counts, coding, interactions, squares=False):
    points = np.indices(counts).reshape(len(counts), -1).T
    mains = [CODINGS[coding](count)[points[:, i]] for i, count in enumerate(counts)]
    pairs = itertools.combinations(mains, 2) if interactions else []
    products = [(a[:, :, None] * b[:, None]).reshape(len(a), -1) for a, b in pairs]
    powers = [main**2 for main in mains] if squares else []
    return points, np.hstack([np.ones((len(points), 1)), *mains, *products, *powers])


def partitions(points):
    """Each factor as the rows that share each level, whatever the levels are called."""
    return {
        frozenset(frozenset(np.flatnonzero(column == level)) for level in set(column))
        for column in points.T
    }


@pytest.mark.parametrize("kept", [1, 0.8])
@pytest.mark.parametrize("interactions", [False, True])
@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize("counts", [(3, 3, 3, 3), (5, 4, 3, 3)])
def test_the_factors_are_found_in_any_coding_and_order(counts, coding, interactions, kept):
    is_numeric = coding in ("coded", "natural", "whole")
    points, matrix = model(counts, coding, interactions, squares=is_numeric)
    random = np.random.default_rng(0)
    rows = random.permutation(len(points))[: int(kept * len(points))]
    scaled = matrix[rows] * 10.0 ** random.integers(-6, 7, matrix.shape[1])
    levels = find_levels(random.permutation(scaled, axis=1))
    assert partitions(levels.of_row) == partitions(points[rows])
    assert (levels.rows_at(levels.of_row) == np.arange(len(rows))).all()


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("coding", ["coded", "whole", "natural"])
def test_two_level_factors_are_told_from_their_products(coding, seed):
    """Products of signs can stand in for factors, but the model must look the same in them."""
    matrix = np.random.default_rng(seed).permutation(model((2,) * 6, coding, True)[1], axis=1)
    signs = 2 * find_levels(matrix).of_row - 1
    products = [a * b for a, b in itertools.combinations(signs.T, 2)]
    assert signs.shape[1] == 6
    assert np.linalg.matrix_rank(np.column_stack([matrix, signs, *products])) == matrix.shape[1]


def test_a_mixture_has_one_factor_fewer_than_components():
    points = np.indices((11,) * 4).reshape(4, -1).T
    points = points[points.sum(axis=1) == 10]
    products = [a * b / 100 for a, b in itertools.combinations(points.T, 2)]
    levels = find_levels(np.column_stack([*products, points / 10]))
    assert levels.counts == (11, 11, 11)
    assert partitions(levels.of_row) < partitions(points)
    assert levels.rows_at(np.array([[10, 10, 10]])).tolist() == [-1]


def test_copies_share_a_point_but_a_continuous_column_leaves_no_grid():
    points, matrix = model((2, 3, 4), "indicators", False)
    assert partitions(find_levels(np.tile(matrix, (2, 1))).of_row) == partitions(
        np.tile(points, (2, 1))
    )
    noise = np.random.default_rng(0).standard_normal((48, 3))
    assert find_levels(noise) is None
    assert find_levels(np.hstack([np.tile(matrix, (2, 1)), noise])) is None


@given(arrays(float, (12, 4), elements=st.sampled_from([0, 1, -1, 0.5, 1e308, -1e308, 5e-324])))
def test_any_matrix_gives_a_usable_reading_or_none(matrix):
    labels = np.arange(12) % 2
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        levels = find_levels(matrix, labels)
    if levels is not None:
        assert (levels.of_row[:, 0] == labels).all()
        assert tuple(levels.of_row.max(axis=0) + 1) == levels.counts
        assert (levels.of_row[levels.rows_at(levels.of_row)] == levels.of_row).all()
