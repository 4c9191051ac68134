"""Each compiled bound, read from the root of a traced search, against its NumPy counterpart."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from dopt_core import bounds
from dopt_core.problem import Problem
from dopt_core.search.engine import Search
from dopt_core.search.fates import Fate
from dopt_core.search.kernels.records import BLOCK_ROWS
from dopt_core.search.settings import Settings
from tests.search.oracle import enumerate_designs

seeds = st.integers(0, 10**6)


def gaussian(seed, shape):
    return np.random.default_rng(seed).standard_normal(shape)


def root_bounds(problem, **settings):
    """With no incumbent, nothing cuts a bound short."""
    search = Search(problem, Settings(traced_nodes=1, **settings), np.zeros(problem.row_count, int))
    search.advance(subproblems=1)
    return search.snapshot().nodes[0].bounds


def polished_bound(problem, kind):
    """With the optimum as the incumbent, the root is refined until it has all but converged."""
    best = Search(problem, Settings(gap=1e-3))
    best.advance()
    start = np.bincount(best.result().rows, minlength=problem.row_count)
    # The Hadamard bound would narrow the limits first.
    search = Search(problem, Settings(traced_nodes=1, bounds=("spectral",)), start)
    search.advance(subproblems=1)
    return search.snapshot().nodes[0].bounds[kind]


@given(seeds, st.sampled_from([9, BLOCK_ROWS + 9]), st.integers(0, 5), st.integers(1, 3))
def test_hadamard_and_spectral(seed, rows, forced, cap):
    problem = Problem.create(gaussian(seed, (rows, 3)), 8, forced=range(forced), max_replicates=cap)
    compiled = root_bounds(problem, method="paper", alpha=0.01)
    plain = bounds.paper_bounds(problem, 0.01 if forced < 3 else 0.0)
    assert compiled[Fate.HADAMARD] == pytest.approx(plain.log_hadamard, abs=1e-6)
    assert compiled[Fate.SPECTRAL] == pytest.approx(plain.log_spectral, abs=1e-6)


@pytest.mark.parametrize(("rows", "runs", "cap"), [(30, 7, 1), (30, 9, 3), (30, 5, 1), (900, 7, 1)])
def test_relaxation(rows, runs, cap):
    problem = Problem.create(gaussian(0, (rows, 5)), runs, max_replicates=cap)
    plain = bounds.relaxation(problem)
    assert plain.log_det - 1e-9 <= polished_bound(problem, Fate.RELAXATION) <= plain.log_det + 2e-3


def plain_factorisation_bound(vectors, picks, shift):
    """The concave envelope of the log product of the `picks` highest eigenvalues, maximised."""

    def loss(weights):
        values = np.linalg.eigvalsh(vectors.T * weights @ vectors)[::-1]
        levels = [values[k:].sum() / (picks - k) for k in range(picks)]
        kept = next(k for k in range(picks) if levels[k] >= values[k] - 1e-12)
        return -np.log(shift + np.append(values[:kept], [levels[kept]] * (picks - kept))).sum()

    count, total = len(vectors), {"type": "eq", "fun": lambda weights: weights.sum() - picks}
    start = np.full(count, picks / count)
    return -minimize(loss, start, bounds=[(0, 1)] * count, constraints=total, tol=1e-12).fun


@pytest.mark.parametrize("seed", range(4))
def test_factorisation_on_the_complement(seed):
    rows = gaussian(seed, (14, 9))
    problem = Problem.create(rows, 10)
    plain = problem.log_det(range(14)) + plain_factorisation_bound(
        np.linalg.svd(rows)[0][:, 9:], 4, 0
    )
    assert max(enumerate_designs(problem).values()) <= plain + 1e-7
    assert plain - 1e-7 <= polished_bound(problem, Fate.COMPLEMENT) <= plain + 5e-3


@pytest.mark.parametrize("seed", range(4))
def test_factorisation_on_top_of_prior_rows(seed):
    rows = 3 * gaussian(seed, (20, 6))
    plain = plain_factorisation_bound(rows, 4, 1.0)
    compiled = polished_bound(Problem.create(rows, 4, prior=np.eye(6)), Fate.FACTORISATION)
    assert plain - 1e-7 <= compiled <= plain + 5e-3
