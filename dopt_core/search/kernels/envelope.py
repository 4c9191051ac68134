"""The factorisation (Γ) bound: a relaxation that knows that t rows span only t dimensions.

For t columns V of a block and any Θ ≻ 0 whose t least eigenvalues are θ,

    log det(shift·I + VᵀV) ≤ −Σ log θ + t log((shift·Σθ + Σ vᵀΘv) / t).

Θ is taken from the eigenvectors of Σ wᵢvᵢvᵢᵀ, so an inexact w only weakens the bound, and so do
inexact eigenvectors.
"""

import math
from typing import NamedTuple

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.kernels.blocks import (
    ROUNDING,
    TINY,
    add_columns,
    add_gram,
    clear,
    copy_block,
    dot,
    factorise,
    rescale,
    squared_lengths,
    whiten,
)
from dopt_core.search.kernels.choice import Choice, fill
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.criteria.determinant import Determinant, new_determinant
from dopt_core.search.kernels.eigen import Spectrum, diagonalise, new_spectrum
from dopt_core.search.kernels.records import WORK_SLICE, Record
from dopt_core.search.kernels.references import by_reference
from dopt_core.search.kernels.relax import Frame, is_settled, new_frame, take_steps

# Each round is an eigendecomposition; past these, branching pays better.
_ROUNDS, _PATIENT_ROUNDS = 6, 30
# Eigenvalues are wanted to this share of the least level in Θ⁻¹.
_ACCURACY = 1e-2
_MOST_LEAK = 1e-4
_CLEAR_LEAD = 0.05


@by_reference
class Envelope(NamedTuple):
    frame: Frame
    determinant: Determinant
    spectrum: Spectrum
    level: Floats
    """The least level in the last Θ⁻¹."""


def new_envelope(dim: int, width: int) -> Envelope:
    return Envelope(
        new_frame(dim, width), new_determinant(dim, width), new_spectrum(dim), np.zeros(1)
    )


@kernel
def envelope_bound(
    space: Envelope,
    choice: Choice,
    dim: int,
    large: int,
    shift: float,
    cutoff: float,
    state: Record,
) -> float:
    """The bound for choosing fewer than `dim` columns of the block. The weights improve.

    The block's first `large` rows dwarf the rest, so they need no eigenvalues.
    """
    frame, white, values = space.frame, space.frame.white, space.spectrum.values
    count, runs, gains = choice.size[0].count, int(choice.size[0].runs), choice.gains
    if runs < count < dim and not (large or state.has_replicates):
        shift += _compress(space, dim, count, state)
        dim = count
    is_patient = state.patience < 0.01
    # With so few columns to a dimension, tightening closes almost none. So a dive spares itself
    # the round that would only confirm that it must branch.
    may_guess = dim < count <= 3 * dim and not (
        state.has_replicates or state.breadth_first or is_patient
    )
    rounds_left = _PATIENT_ROUNDS if is_patient else _ROUNDS
    stop_work = min(state.work + WORK_SLICE, state.last_work)
    while True:
        copy_block(white, frame.block, dim, count)
        value, leak = _eliminate_large(space, choice, dim, large) if large else (0.0, 0.0)
        if leak > _MOST_LEAK:  # The weights, or all the columns, miss one of those rows.
            large = 0
            continue
        small, picks, rest = dim - large, runs - large, white[large:]
        clear(frame.square, small, small)
        add_columns(frame.square, rest, choice.weights, small, count, frame.packed)
        tolerance = 0.0 if is_patient else _ACCURACY * space.level[0]
        diagonalise(space.spectrum, frame.square, small, rest, count, tolerance)
        _level_tail(values, small, picks, shift)
        space.level[0], total = values[small - 1], TINY + leak * shift
        for a in range(small):
            rescale(rest[a], 1 / math.sqrt(values[a]), 0.0, count)
            if a < picks:
                value += math.log(values[a])
                total += shift / values[a]
        squared_lengths(gains, white, dim, count)
        total += fill(choice)
        bound = value + runs * math.log(total / runs)
        bound += (dim - runs) * math.log1p(leak * values[small - 1])
        state.work += small * small * (count / 2 + small / 4 + 60) + large * dim * (count / 3 + 10)
        rounds_left -= 1
        out_of_work = rounds_left == 0 or state.work > stop_work
        if out_of_work or is_settled(value, bound, cutoff, state.patience):
            rescale(gains, runs / total, 0.0, count)
            return bound
        # The whitened block has this bound's gradient and nearly its curvature.
        rise = take_steps(space.determinant, white, choice, dim, count // 2, state)[0]
        if may_guess and value + rise > cutoff + _CLEAR_LEAD:
            for i in range(count):
                gains[i] = 0.0
            return bound


@kernel
def _eliminate_large(space: Envelope, choice: Choice, dim: int, large: int) -> tuple[float, float]:
    """Whiten the large rows, and take from the others what those explain. Returns the log det of
    their information, and how much that step can add to any eigenvalue of Θ.

    It is the trace of Θ over the large rows, for a Θ of at most I over the others.
    """
    frame, count = space.frame, choice.size[0].count
    square, white = frame.square, frame.white
    clear(square, dim, dim)
    add_columns(square, white, choice.weights, dim, count, frame.packed)
    factorise(square, dim, count, 0.0)
    log_det = 0.0
    for a in range(dim):
        for b in range(large):
            white[a, count + b] = a == b
        if a < large:
            log_det += 2 * math.log(square[a, a])
        else:
            for b in range(a, dim):
                square[a, b] = a == b
    whiten(white, square, dim, count + large)
    leak = 0.0
    for a in range(dim):
        leak += dot(white[a, count:], white[a, count:], large)
    return log_det, leak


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
