"""The factorisation (Γ) bound: a relaxation that knows that t rows span only t dimensions.

For t columns V of a block and any Θ ≻ 0 whose t least eigenvalues are θ,

    log det(shift·I + VᵀV) ≤ −Σ log θ + t log((shift·Σθ + Σ vᵀΘv) / t).

Θ is taken from the eigenvectors of Σ wᵢvᵢvᵢᵀ, so an inexact w only weakens the bound.
"""

import math

from dopt_core.arrays import Floats
from dopt_core.search.kernels.algebra import (
    ROUNDING,
    TINY,
    add_information,
    set_all,
    squared_lengths,
)
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.eigen import diagonalise
from dopt_core.search.kernels.layout import WORK_SLICE, Scratch
from dopt_core.search.kernels.relaxation import is_settled
from dopt_core.search.kernels.selection import fill
from dopt_core.search.kernels.weights import exchange_weights

# Each round is an eigendecomposition; past these, branching pays better.
_ROUNDS, _PATIENT_ROUNDS = 6, 30


@kernel
def factorise_block(scratch: Scratch, dim: int, runs: int, shift: float, cutoff: float) -> float:
    """The bound for choosing `runs` < `dim` columns of blocks[0]. The weights are improved."""
    state, vectors, square = scratch.state[0], scratch.vectors, scratch.squares[1]
    block, white, values, count = scratch.blocks[0], scratch.blocks[1], vectors[2], state.free
    weights, room, gains = scratch.weights, scratch.room, scratch.gains
    rounds_left = _ROUNDS if state.patience > 0.01 else _PATIENT_ROUNDS
    stop_work = state.work + WORK_SLICE
    while True:
        for a in range(dim):
            set_all(square[a], dim, 0.0)
            for i in range(count):
                white[a, i] = block[a, i]
        add_information(square, block, weights, dim, count, vectors[0])
        diagonalise(square, dim, values, white, count, vectors[0], vectors[1])
        _level_tail(values, dim, runs, shift)
        value, total = 0.0, 0.0
        for a in range(dim):
            row, scale = white[a], 1 / math.sqrt(values[a])
            for i in range(count):
                row[i] *= scale
            if a < runs:
                value += math.log(values[a])
                total += shift / values[a]
        squared_lengths(gains, white, dim, count)
        total += fill(gains, room, count, float(runs), scratch.order)[0] + TINY
        bound = value + runs * math.log(total / runs)
        state.work += dim * dim * (6 * count + dim + 100)
        rounds_left -= 1
        out_of_work = rounds_left == 0 or state.work > stop_work
        if out_of_work or is_settled(value, bound, cutoff, state.patience):
            for i in range(count):
                gains[i] *= runs / total
            return bound
        # The whitened block has this bound's gradient and nearly its curvature.
        steps = count // 2
        exchange_weights(white, gains, weights, room, dim, count, steps, vectors[0], vectors[1])
        state.work += steps * (count + 8) * (4 * dim + 20)


@kernel
def _level_tail(values: Floats, dim: int, runs: int, shift: float) -> None:
    """Turn descending eigenvalues into 1/θ: the small ones are replaced by their common level."""
    tail = dim * ROUNDING * abs(values[0]) + TINY
    for a in range(runs - 1, dim):
        tail += max(values[a], 0.0)
    kept = runs - 1
    while kept > 0 and values[kept - 1] <= tail / (runs - kept):
        kept -= 1
        tail += max(values[kept], 0.0)
    for a in range(dim):
        values[a] = shift + (values[a] if a < kept else tail / (runs - kept))
