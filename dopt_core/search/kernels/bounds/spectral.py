"""The paper's spectral bound: the runs left take the best directions among the free rows."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.kernels.blocks import ROUNDING, add_columns, clear
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.eigen import Spectrum, diagonalise, new_spectrum
from dopt_core.search.kernels.lanes import padded
from dopt_core.search.kernels.perturbed import (
    Whitening,
    factorise_fixed_rows,
    new_whitening,
    whiten_free_rows,
)
from dopt_core.search.kernels.records import BLOCK_ROWS, Instance, Record, Role
from dopt_core.search.kernels.references import by_reference
from dopt_core.search.kernels.subproblem import Hand

if TYPE_CHECKING:
    from dopt_core.search.prepared import Prepared

ROLE = Role(reward=2.0)


@by_reference
class Space(NamedTuple):
    whitening: Whitening
    square: Floats
    spectrum: Spectrum


def new_space(prepared: "Prepared") -> Space:
    dim = prepared.problem.column_count
    return Space(new_whitening(prepared.instance), padded(dim, dim), new_spectrum(dim))


def opening_bound(prepared: "Prepared") -> float:
    """The whitened columns are orthonormal, so D(S) is at most I times the most replicates."""
    return prepared.problem.column_count * math.log(prepared.upper.max())


@kernel
def applies(space: Space, facts: Record, state: Record, is_preferred: bool) -> bool:
    """With fewer fixed rows than columns, the α form is weak."""
    return is_preferred or state.left <= facts.surplus


@kernel
def compute(space: Space, instance: Instance, limits: np.ndarray, hand: Hand) -> float:
    state, choice, whitening = hand.state[0], hand.choice, space.whitening
    dim, values, white = instance.rows.shape[1], space.spectrum.values, whitening.white
    total = factorise_fixed_rows(whitening, instance, hand)
    clear(space.square, dim, dim)
    for first in range(0, state.free, BLOCK_ROWS):
        count = whiten_free_rows(whitening, instance.rows, hand, first)
        add_columns(space.square, white, choice.room[first:], dim, count, whitening.packed)
    diagonalise(space.spectrum, space.square, dim, white, 0, 0.0)
    state.work += dim * dim * (state.free / 8 + dim / 4 + 60)
    # An eigenvalue's error scales with the largest, which is huge where D(F) is nearly singular.
    error = (4 * dim + state.free) * ROUNDING * values[0]
    for a in range(min(state.left, dim)):
        total += math.log1p(max(values[a], 0.0) + error)
    for i in range(state.free):
        choice.gains[i] = 0.0
    return total
