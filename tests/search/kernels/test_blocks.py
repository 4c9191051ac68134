"""Each kernel against NumPy. Called from Python, a kernel runs as the plain function it is."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from dopt_core.search.kernels import blocks, criteria
from dopt_core.search.kernels.choice import choose_taker, new_choice
from dopt_core.search.kernels.criteria.determinant import new_determinant
from dopt_core.search.kernels.criteria.trace import new_trace
from dopt_core.search.kernels.eigen import diagonalise, new_spectrum
from dopt_core.search.kernels.lanes import padded

COUNT = 13
seeds, dims = st.integers(0, 10**6), st.integers(1, 11)
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def block_of(seed, dim, count=COUNT):
    return np.random.default_rng(seed).standard_normal((dim, count))


def held(array):
    """Padded with NaN, which shows if the padding leaks into a result."""
    out = padded(*array.shape)
    out[...] = np.nan
    out[tuple(map(slice, array.shape))] = array
    return out


def whitened(block, weights):
    dim = len(block)
    square, white = held(np.zeros((dim, dim))), held(block)
    blocks.add_columns(square, white, weights, dim, COUNT, held(block.T))
    log_det = blocks.factorise(square, dim, COUNT, 0.0)
    blocks.whiten(white, square, dim, COUNT)
    return white, square, log_det


@given(seeds, dims)
def test_information_factor_and_whitening(seed, dim):
    block, weights, lengths = block_of(seed, dim), np.linspace(0.5, 2, COUNT), padded(COUNT)
    white, _, log_det = whitened(block, weights)
    blocks.squared_lengths(lengths, white, dim, COUNT)
    information = block * weights @ block.T
    assert log_det == pytest.approx(np.linalg.slogdet(information)[1])
    variances = np.einsum("ai,ai->i", block, np.linalg.solve(information, block))
    assert_allclose(lengths[:COUNT], variances, rtol=1e-8)


@given(seeds, st.integers(2, 11), st.integers(0, 16))
def test_a_nearly_singular_log_det_errs_upwards(seed, dim, decades):
    rows = np.linalg.qr(block_of(seed, dim, dim))[0] * np.logspace(0, -decades, dim)
    exact = 2 * np.log(np.logspace(0, -decades, dim)).sum()
    assert blocks.factorise(held(rows @ rows.T), dim, dim, 0.0) >= exact - 1e-12


@given(seeds, st.integers(3, 11))
def test_projecting_out_columns(seed, dim):
    block = block_of(seed, dim)
    rest, picked, out = block[:, :-2], block[:, -2:], held(block)
    projected = rest - picked @ np.linalg.lstsq(picked, rest)[0]
    volume = blocks.project_out(out, dim, COUNT - 2, 2, padded(dim))
    assert volume == pytest.approx(np.linalg.slogdet(picked.T @ picked)[1])
    kept = out[: dim - 2, : COUNT - 2]
    assert_allclose(kept.T @ kept, projected.T @ projected, atol=1e-12)


@given(seeds, dims, st.integers(1, 12), st.booleans())
def test_eigenvalues_and_eigenvectors(seed, dim, rank, with_ties):
    block = block_of(seed, dim, rank)
    block = np.rint(block) if with_ties else block
    square, spectrum, axes = block @ block.T, new_spectrum(dim), held(np.eye(dim))
    diagonalise(spectrum, held(np.triu(square)), dim, axes, dim, 0.0)
    values, axes = spectrum.values[:dim], axes[:dim, :dim]
    assert_allclose(values, np.linalg.eigvalsh(square)[::-1], atol=1e-12)
    assert_allclose(axes.T * values @ axes, square, atol=1e-12)


@given(seeds, dims, st.integers(0, 3))
def test_pair_steps_keep_their_books(seed, dim, rank):
    """A rank of 0 stands for D."""
    block, loss = block_of(seed, dim), block_of(seed + 1, dim, min(rank, dim))

    def score_and_slopes(weights):
        inverse = np.linalg.inv(block * weights @ block.T)
        if not rank:
            return -np.linalg.slogdet(inverse)[1], (inverse @ block * block).sum(axis=0)
        trace = np.trace(loss.T @ inverse @ loss)
        return -dim * np.log(trace), dim / trace * ((loss.T @ inverse @ block) ** 2).sum(axis=0)

    choice = new_choice(COUNT, 1)
    choice.size[0], choice.room[:], choice.weights[:] = (COUNT, COUNT / 2), 1.0, 0.5
    weights, choice = choice.weights[:COUNT], choice._replace(size=choice.size.view(np.recarray))
    space = new_trace(loss, COUNT) if rank else new_determinant(dim, COUNT)
    space = space._replace(size=space.size.view(np.recarray)) if rank else space
    white, factor, log_det = whitened(block, weights)
    before = score = criteria.score(space, factor, log_det, dim)
    criteria.price(space, white, choice.gains, dim, COUNT)
    for _ in range(3):
        score += criteria.step(space, white, choice, choose_taker(choice), dim)[0]
    assert weights.sum() == pytest.approx(COUNT / 2) and weights.min() >= 0 and weights.max() <= 1
    exact, slopes = score_and_slopes(weights)
    assert before < score == pytest.approx(exact)
    assert_allclose(choice.gains[:COUNT], slopes, rtol=1e-5, atol=1e-8)
