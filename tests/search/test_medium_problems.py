"""Problems deep enough for orbits, the complement and long lists, against plain enumeration."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dopt_core
from dopt_core.problem import Problem
from dopt_core.search.engine import Search
from dopt_core.search.kernels.records import BLOCK_ROWS
from dopt_core.search.settings import Settings

CUBE = np.array([(1, *signs) for signs in itertools.product((-1.0, 1.0), repeat=4)])
SQUARE = np.array([(1, a, b, a * b, a * a, b * b) for a in (-1, 0, 1) for b in (-1, 0, 1.0)])
PAIRS = nx.incidence_matrix(nx.complete_graph(6)).toarray().T


def best_log_det(problem, replicates=False):
    forced, fixed = list(problem.forced), problem.prior
    pool = [row for row in range(problem.row_count) if replicates or row not in forced]
    choose = itertools.combinations_with_replacement if replicates else itertools.combinations
    designs = problem.candidates[np.array(list(choose(pool, problem.runs - len(forced))))]
    base = fixed.T @ fixed + problem.candidates[forced].T @ problem.candidates[forced]
    return np.linalg.slogdet(base + designs.transpose(0, 2, 1) @ designs)[1].max()


def check_from_no_incumbent(problem, replicates=False, **settings):
    start = problem.lower.copy()
    while start.sum() < problem.runs:
        start[np.argmax(start < problem.upper)] += 1
    search = Search(problem, Settings(**settings), start)
    search.advance()
    assert search.result().status == "optimal"
    assert search.result().log_det == pytest.approx(best_log_det(problem, replicates), abs=1e-6)


@given(st.integers(0, 10**6), st.integers(3, 12), st.integers(0, 3), st.integers(0, 2))
def test_gaussian_rows(seed, columns, surplus, prior_rows):
    rows = np.random.default_rng(seed).standard_normal((16 + prior_rows, columns))
    runs = columns + surplus - prior_rows
    check_from_no_incumbent(Problem.create(rows[:16], runs, prior=rows[16:]))


@given(
    st.sampled_from([CUBE, PAIRS, PAIRS / 3]),
    st.integers(7, 13),
    st.sets(st.integers(0, 14), max_size=2),
    st.sets(st.integers(0, 14), max_size=2),
)
def test_symmetric_rows_with_the_symmetry_partly_broken(rows, runs, forced, done):
    check_from_no_incumbent(Problem.create(rows, runs, forced=forced, prior=rows[sorted(done)]))


@pytest.mark.parametrize("runs", range(6, 11))
def test_a_symmetric_grid_with_replicates(runs):
    check_from_no_incumbent(Problem.create(SQUARE / 3, runs, max_replicates=None), replicates=True)


@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize("prior_rows", [0, 1, 4])
def test_a_list_longer_than_one_block(method, prior_rows):
    rows = np.random.default_rng(prior_rows).standard_normal((BLOCK_ROWS + 60, 2 + prior_rows // 2))
    problem = Problem.create(rows[prior_rows:], 2, prior=rows[:prior_rows])
    check_from_no_incumbent(problem, method=method)


def test_a_long_list_gets_the_classical_design():
    """A cubic on [−1, 1] is best measured at ±1 and ±1/√5, equally often."""
    points = np.append(np.linspace(-1, 1, 3001), [-(5**-0.5), 5**-0.5])
    result = dopt_core.solve(np.vander(points, 4), 12, max_replicates=None)
    classical = np.vander(np.repeat([-1, -(5**-0.5), 5**-0.5, 1], 3), 4)
    assert result.status == "optimal"
    assert result.log_det == pytest.approx(np.linalg.slogdet(classical.T @ classical)[1], abs=1e-6)


def test_one_needed_row_among_many_longer_ones_is_found_at_once():
    rows = np.random.default_rng(0).standard_normal((6000, 3))
    rows[:2500] *= [100, 100, 0]
    rows[2500:] *= [0, 0, 1]
    rows[2500:, 2] = 1
    assert dopt_core.solve(rows, 3, time_limit=0).log_det is not None
