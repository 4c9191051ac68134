import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dopt_core.search.heuristics.constructions import (
    constructions,
    orthogonal_arrays,
    regular_fraction,
)
from dopt_core.search.heuristics.fields import field
from dopt_core.search.heuristics.schemes import hadamard


def has_strength(array, levels, strength):
    for factors in itertools.combinations(range(len(levels)), strength):
        tallies = np.unique(array[:, factors], axis=0, return_counts=True)[1]
        if len(tallies) < math.prod(levels[i] for i in factors) or np.ptp(tallies):
            return False
    return True


@pytest.mark.parametrize("order", [2, 3, 4, 5, 7, 8, 9, 16, 25, 27])
def test_fields_obey_the_axioms(order):
    over, (a, b, c) = field(order), np.indices((order,) * 3)
    add, times = over.add, over.multiply
    assert (times[a, add[b, c]] == add[times[a, b], times[a, c]]).all()
    assert (times[a, times[b, c]] == times[times[a, b], c]).all()
    assert (np.sort(times[1:], axis=1) == np.arange(order)).all()


def test_only_prime_powers_have_a_field():
    assert [order for order in range(16) if not field(order)] == [0, 1, 6, 10, 12, 14, 15]


@pytest.mark.parametrize("order", [1, 2, *range(4, 92, 4)])
def test_hadamard_matrices(order):
    matrix = hadamard(order)
    assert (np.abs(matrix) == 1).all() and (matrix[:, 0] == 1).all()
    assert (matrix.T @ matrix == order * np.eye(order)).all()


@pytest.mark.parametrize(
    ("runs", "levels"),
    [
        (9, [3] * 4),
        (12, [2] * 11),
        (16, [4] * 5),
        (16, [2] * 6 + [4] * 3),
        (16, [8] + [2] * 8),
        (18, [2] + [3] * 7),
        (18, [6] + [3] * 6),
        (24, [3] + [2] * 13),
        (24, [4] + [2] * 20),
        (25, [5] * 6),
        (27, [3] * 13),
        (32, [2] + [4] * 9),
        (36, [2] * 11 + [3] * 12),
        (36, [6, 6]),
        (40, [4] + [2] * 36),
        (44, [2] * 43),
        (49, [7] * 8),
        (50, [2] + [5] * 11),
        (54, [2] + [3] * 25),
        (64, [8] * 9),
    ],
)
def test_the_textbook_arrays_are_built(runs, levels):
    arrays = orthogonal_arrays(levels, runs, np.random.default_rng(0))
    assert any(has_strength(array, levels, 2) for array in arrays)


def test_collapsed_factors_meet_in_proportion():
    levels = [4, 4, 3, 3, 2]
    array = next(orthogonal_arrays(levels, 16, np.random.default_rng(0)))
    for a, b in itertools.combinations(range(5), 2):
        table = np.eye(levels[a])[array[:, a]].T @ np.eye(levels[b])[array[:, b]]
        assert table.all() and (16 * table == np.outer(table.sum(1), table.sum(0))).all()


@pytest.mark.parametrize(
    ("level", "factors", "runs", "resolution"),
    [(2, 5, 16, 5), (2, 8, 64, 5), (2, 11, 128, 5), (2, 8, 16, 4), (3, 5, 81, 5), (4, 6, 64, 4)],
)
def test_regular_fractions_hold_as_many_factors_as_any_can(level, factors, runs, resolution):
    levels = [level] * factors
    assert has_strength(regular_fraction(levels, runs, resolution), levels, resolution - 1)
    assert regular_fraction([*levels, level], runs, resolution) is None


@pytest.mark.parametrize("order", [12, 20, 28, 48])
@pytest.mark.parametrize("spare", [0, 1, 4])
def test_designs_beside_a_hadamard_matrix_have_the_known_determinants(order, spare):
    m, n = order - spare, order
    expected = {
        n + 1: n ** (m - 1) * (n + m),
        n + 2: n ** (m - 2) * ((n + m) ** 2 - m % 2),
        n - 1: n ** (m - 1) * (n - m),
    }
    for runs, determinant in expected.items():
        if determinant:
            arrays = constructions([2] * (m - 1), runs, np.random.default_rng(0))
            designs = [np.column_stack([np.ones(runs), 2 * array - 1]) for array in arrays]
            best = max(np.linalg.slogdet(design.T @ design)[1] for design in designs)
            assert best >= math.log(determinant) - 1e-9


@pytest.mark.parametrize(
    ("order", "determinant"),
    [(5, 48), (9, 14336), (17, 5 * 2**32)]
    + [(n, (2 * n - 2) * (n - 2) ** (n // 2 - 1)) for n in (6, 10, 14, 18, 26, 30, 38)],
)
def test_saturated_designs_reach_the_largest_determinants(order, determinant):
    array = next(constructions([2] * (order - 1), order, np.random.default_rng(0)))
    design = np.column_stack([np.ones(order), 2 * array - 1])
    assert abs(np.linalg.det(design)) == pytest.approx(determinant)


@given(st.lists(st.integers(2, 9), min_size=1, max_size=8), st.integers(1, 70))
def test_every_array_fits_its_grid(levels, runs):
    for array in constructions(levels, runs, np.random.default_rng(0)):
        assert array.shape == (runs, len(levels))
        assert ((array >= 0) & (array < levels)).all()
