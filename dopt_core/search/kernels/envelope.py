"""The factorisation (Γ) bound: a relaxation that knows that t rows span only t dimensions.

For t columns V of a block and any Θ ≻ 0 whose t least eigenvalues are θ,

    log det(shift·I + VᵀV) ≤ −Σ log θ + t log((shift·Σθ + Σ vᵀΘv) / t).

Θ is taken from the eigenvectors of Σ wᵢvᵢvᵢᵀ, so an inexact w only weakens the bound, and so do
inexact eigenvectors.
"""

import math
from typing import NamedTuple

from dopt_core.arrays import Floats
from dopt_core.search.kernels.blocks import (
    ROUNDING,
    TINY,
    add_columns,
    add_gram,
    clear,
    copy_block,
    factorise,
    rescale,
    squared_lengths,
)
from dopt_core.search.kernels.choice import Choice, fill
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.criteria.determinant import Determinant, new_determinant
from dopt_core.search.kernels.eigen import Spectrum, diagonalise, new_spectrum
from dopt_core.search.kernels.records import WORK_SLICE, Record
from dopt_core.search.kernels.relax import Frame, is_settled, new_frame, take_steps

# Each round is an eigendecomposition; past these, branching pays better.
_ROUNDS, _PATIENT_ROUNDS = 6, 30
# Eigenvalues are wanted to this share of the least level in Θ⁻¹.
_ACCURACY = 3e-3


class Envelope(NamedTuple):
    frame: Frame
    determinant: Determinant
    spectrum: Spectrum


def new_envelope(dim: int, width: int) -> Envelope:
    return Envelope(new_frame(dim, width), new_determinant(dim, width), new_spectrum(dim))


@kernel
def envelope_bound(
    space: Envelope, choice: Choice, dim: int, shift: float, cutoff: float, state: Record
) -> float:
    """The bound for choosing fewer than `dim` columns of the block. The weights improve."""
    frame, white, values = space.frame, space.frame.white, space.spectrum.values
    count, runs, gains = choice.size[0].count, int(choice.size[0].runs), choice.gains
    if runs < count < dim and not state.has_replicates:
        shift += _compress(space, dim, count, state)
        dim = count
    is_patient = state.patience < 0.01
    rounds_left = _PATIENT_ROUNDS if is_patient else _ROUNDS
    stop_work, level = state.work + WORK_SLICE, shift
    while True:
        clear(frame.square, dim, dim)
        add_columns(frame.square, frame.block, choice.weights, dim, count, frame.packed)
        copy_block(white, frame.block, dim, count)
        tolerance = 0.0 if is_patient else _ACCURACY * level
        diagonalise(space.spectrum, frame.square, dim, white, count, tolerance)
        _level_tail(values, dim, runs, shift)
        value, total, level = 0.0, TINY, values[dim - 1]
        for a in range(dim):
            rescale(white[a], 1 / math.sqrt(values[a]), 0.0, count)
            if a < runs:
                value += math.log(values[a])
                total += shift / values[a]
        squared_lengths(gains, white, dim, count)
        total += fill(choice)
        bound = value + runs * math.log(total / runs)
        state.work += dim * dim * (count / 2 + dim / 4 + 60)
        rounds_left -= 1
        out_of_work = rounds_left == 0 or state.work > stop_work
        if out_of_work or is_settled(value, bound, cutoff, state.patience):
            rescale(gains, runs / total, 0.0, count)
            return bound
        # The whitened block has this bound's gradient and nearly its curvature.
        take_steps(space.determinant, white, choice, dim, count // 2, state)


@kernel
def _compress(space: Envelope, dim: int, count: int, state: Record) -> float:
    """Give the columns the same inner products in only `count` dimensions. Without replicates,
    their least eigenvalue can move into the shift, which tightens the bound. Returns it."""
    block, gram, square = space.frame.block, space.frame.base, space.frame.square
    clear(gram, count, count)
    add_gram(gram, block, dim, count)
    copy_block(square, gram, count, count)
    diagonalise(space.spectrum, square, count, block, 0, 0.0)
    values = space.spectrum.values
    least = max(0.999 * values[count - 1] - 1e-9 * values[0], 0.0)
    factorise(gram, count, dim, -least)
    for a in range(count):
        for i in range(count):
            block[a, i] = gram[a, i] if i >= a else 0.0
    state.work += count * count * (dim / 10 + count / 3 + 50)
    return least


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
