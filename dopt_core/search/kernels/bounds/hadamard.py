"""The paper's Hadamard bound: each row is credited with what it would add alone."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dopt_core.search.kernels.blocks import squared_lengths
from dopt_core.search.kernels.choice import fill
from dopt_core.search.kernels.compiler import kernel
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

ROLE = Role(reward=4.0)


@by_reference
class Space(NamedTuple):
    whitening: Whitening


def new_space(prepared: "Prepared") -> Space:
    return Space(new_whitening(prepared.instance))


@kernel
def applies(space: Space, facts: Record, state: Record, is_preferred: bool) -> bool:
    """With fewer fixed rows than columns, the α form is weak."""
    return is_preferred or state.left <= facts.surplus


@kernel
def compute(space: Space, instance: Instance, limits: np.ndarray, hand: Hand) -> float:
    state, gains, rows = hand.state[0], hand.choice.gains, instance.rows
    log_det = factorise_fixed_rows(space.whitening, instance, hand)
    for first in range(0, state.free, BLOCK_ROWS):
        count = whiten_free_rows(space.whitening, rows, hand, first)
        squared_lengths(gains[first:], space.whitening.white, rows.shape[1], count)
    for i in range(state.free):
        gains[i] = math.log1p(gains[i])
    state.work += 60 * state.free
    return log_det + fill(hand.choice)
