"""Each kernel against NumPy. Called from Python, a kernel runs as the plain function it is."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from dopt_core.search.kernels import algebra
from dopt_core.search.kernels.eigen import diagonalise
from dopt_core.search.kernels.selection import fill
from dopt_core.search.kernels.weights import exchange_weights

seeds, dims = st.integers(0, 10**6), st.integers(1, 7)


def block_of(seed, dim, count=9):
    return np.random.default_rng(seed).standard_normal((dim, count))


def variances(block, weights):
    return np.einsum("ai,ai->i", block, np.linalg.solve(block * weights @ block.T, block))


def white_block(block, weights):
    white = np.linalg.solve(np.linalg.cholesky(block * weights @ block.T), block)
    return white, (white**2).sum(axis=0)


@given(seeds, dims)
def test_information_factor_and_whitening(seed, dim):
    block, weights = block_of(seed, dim), np.linspace(0.5, 2, 9)
    square, white, lengths = np.zeros((dim, dim)), np.empty((dim, 9)), np.empty(9)
    algebra.add_information(square, block, weights, dim, 9, np.empty(9))
    log_det = algebra.factorise(square, dim, 9, 0.0)
    algebra.whiten(white, block, square, dim, 9)
    algebra.squared_lengths(lengths, white, dim, 9)
    assert log_det == pytest.approx(np.linalg.slogdet(block * weights @ block.T)[1])
    assert_allclose(lengths, variances(block, weights), rtol=1e-8)


@given(seeds, st.integers(2, 7), st.integers(0, 16))
def test_a_nearly_singular_log_det_errs_upwards(seed, dim, decades):
    axes = np.linalg.qr(block_of(seed, dim, dim))[0]
    rows = axes * np.logspace(0, -decades, dim)
    exact = 2 * np.log(np.logspace(0, -decades, dim)).sum()
    assert algebra.factorise(rows @ rows.T, dim, dim, 0.0) >= exact - 1e-12


@given(seeds, st.integers(2, 7))
def test_projecting_out_a_column(seed, dim):
    block = block_of(seed, dim)
    last, rest = block[:, -1].copy(), block[:, :-1].copy()
    projected = rest - np.outer(last, last @ rest) / (last @ last)
    log_length = algebra.project_out_last(block, dim, 9, np.empty(dim), np.empty(9))
    assert log_length == pytest.approx(np.log(last @ last))
    assert_allclose(block[:-1, :-1].T @ block[:-1, :-1], projected.T @ projected, atol=1e-12)


@given(seeds, dims, st.integers(1, 9), st.booleans())
def test_eigenvalues_and_eigenvectors(seed, dim, rank, with_ties):
    block = block_of(seed, dim, rank)
    block = np.rint(block) if with_ties else block
    square, values, axes = block @ block.T, np.empty(dim), np.eye(dim)
    diagonalise(np.tril(square), dim, values, axes, dim, np.empty(dim), np.empty(dim))
    assert_allclose(values, np.linalg.eigvalsh(square)[::-1], atol=1e-12)
    assert_allclose(axes.T * values @ axes, square, atol=1e-12)


@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(1, 4)), min_size=1), st.data())
def test_fill_takes_the_highest_gains(rows, data):
    gains, room = np.array(rows).T
    units = np.sort(np.repeat(gains, room))[::-1]
    runs = data.draw(st.integers(1, len(units)))
    order = np.empty(len(rows), int)
    assert fill(gains, room, len(rows), runs, order) == (units[:runs].sum(), units[runs - 1])


@given(seeds, dims)
def test_exchanging_weights_keeps_its_books(seed, dim):
    block, weights, room = block_of(seed, dim), np.full(9, 0.5), np.ones(9)
    before = np.linalg.slogdet(block * weights @ block.T)[1]
    white, lengths = white_block(block, weights)
    rise, _ = exchange_weights(white, lengths, weights, room, dim, 9, 5, np.empty(dim), np.empty(9))
    assert weights.sum() == pytest.approx(4.5) and weights.min() >= 0 and weights.max() <= 1
    assert 0 < rise == pytest.approx(np.linalg.slogdet(block * weights @ block.T)[1] - before)
    assert_allclose(lengths, variances(block, weights), rtol=1e-6)
