"""The Hadamard and spectral bounds, perturbed by α where D(F) is singular."""

import math

import numpy as np

from dopt_core.search.kernels.algebra import (
    ROUNDING,
    add_information,
    factorise,
    gather,
    set_all,
    squared_lengths,
    whiten,
)
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.eigen import diagonalise
from dopt_core.search.kernels.layout import BLOCK_ROWS, LOWER, Model, Scratch
from dopt_core.search.kernels.selection import fill
from dopt_core.search.kernels.subproblem import fixed_information

# D(N) is the identity, so a pivot of D(F) this small means singular, or as good as.
_SINGULAR_PIVOT = 1e-10


@kernel
def factorise_fixed_rows(model: Model, limits: np.ndarray, scratch: Scratch) -> float:
    """Leave L(F), or L_α(F) if D(F) is singular, in squares[0]. Returns its log det."""
    state, factor, dim = scratch.state[0], scratch.squares[0], model.rows.shape[1]
    ridge = 0.0
    while True:
        terms = fixed_information(factor, model.rows, model.prior, limits[LOWER])
        if terms < dim:
            ridge = model.policy[0].alpha_ridge
        log_det = factorise(factor, dim, terms, ridge)
        state.work += (terms + dim) * dim * dim / 2
        state.perturbed = ridge > 0
        smallest = math.inf
        for a in range(dim):
            smallest = min(smallest, factor[a, a] ** 2)
        if state.perturbed or smallest > _SINGULAR_PIVOT:
            return log_det
        ridge = model.policy[0].alpha_ridge


@kernel
def whiten_free_rows(rows: np.ndarray, first: int, scratch: Scratch) -> int:
    """Leave one block of free rows, whitened by squares[0], in blocks[1]. Returns its width."""
    state, dim = scratch.state[0], rows.shape[1]
    count = min(BLOCK_ROWS, state.free - first)
    gather(scratch.blocks[0], rows, scratch.free, first, count)
    whiten(scratch.blocks[1], scratch.blocks[0], scratch.squares[0], dim, count)
    state.work += count * dim * (dim / 2 + 4)
    return count


@kernel
def measure_free_rows(rows: np.ndarray, scratch: Scratch) -> None:
    """Set each gain to the row's squared length after whitening by squares[0]."""
    for first in range(0, scratch.state[0].free, BLOCK_ROWS):
        count = whiten_free_rows(rows, first, scratch)
        squared_lengths(scratch.gains[first:], scratch.blocks[1], rows.shape[1], count)


@kernel
def hadamard_bound(rows: np.ndarray, scratch: Scratch) -> float:
    """log of H / det D(F), after `factorise_fixed_rows`."""
    state, gains = scratch.state[0], scratch.gains
    measure_free_rows(rows, scratch)
    for i in range(state.free):
        gains[i] = math.log1p(gains[i])
    return fill(gains, scratch.room, state.free, float(state.left), scratch.order)[0]


@kernel
def spectral_bound(rows: np.ndarray, scratch: Scratch) -> float:
    """log of S / det D(F), after `factorise_fixed_rows`."""
    state, square, vectors = scratch.state[0], scratch.squares[1], scratch.vectors
    dim, values = rows.shape[1], vectors[0]
    for a in range(dim):
        set_all(square[a], dim, 0.0)
    for first in range(0, state.free, BLOCK_ROWS):
        count = whiten_free_rows(rows, first, scratch)
        add_information(square, scratch.blocks[1], scratch.room[first:], dim, count, vectors[1])
    diagonalise(square, dim, values, scratch.blocks[1], 0, vectors[1], vectors[2])
    state.work += dim * dim * (state.free / 2 + dim + 100)
    # An eigenvalue's error scales with the largest, which is huge where D(F) is nearly singular.
    error = (4 * dim + state.free) * ROUNDING * values[0]
    total = 0.0
    for a in range(min(state.left, dim)):
        total += math.log1p(max(values[a], 0.0) + error)
    set_all(scratch.gains, state.free, 0.0)
    return total
