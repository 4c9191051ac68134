"""Choosing the row to branch on, and the weights that children inherit."""

import math

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.kernels.blocks import squared_lengths
from dopt_core.search.kernels.choice import repair_weights
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.perturbed import Whitening, factorise_fixed_rows, whiten_free_rows
from dopt_core.search.kernels.records import BLOCK_ROWS, LOWER, UPPER, Instance, Record
from dopt_core.search.kernels.subproblem import Hand

_TIE_BREAK = 1e-3
_SAME_LENGTH = 1e-9


@kernel
def inherit_weights(inherited: np.ndarray, limits: np.ndarray, hand: Hand) -> None:
    """Start from the parent's weights above the lower limits."""
    choice = hand.choice
    for i in range(hand.state[0].free):
        above = float(inherited[hand.free[i]]) - limits[LOWER, hand.free[i]]
        choice.weights[i] = min(max(above, 0.0), choice.room[i])
    repair_weights(choice)


@kernel
def bequeath_weights(
    inherited: np.ndarray, urgency: Floats, sign: float, limits: np.ndarray, hand: Hand
) -> None:
    """Keep a relaxation's weights by row, and rank the rows for branching."""
    weights, gains, state = hand.choice.weights, hand.choice.gains, hand.state[0]
    for row in range(len(inherited)):
        inherited[row] = limits[LOWER, row]
    for i in range(state.free):
        inherited[hand.free[i]] += weights[i]
        urgency[hand.free[i]] = sign * (weights[i] + _TIE_BREAK * gains[i])


@kernel
def row_by_length(space: Whitening, instance: Instance, hand: Hand, sign: float) -> int:
    """The longest free row when whitened or, with a negative sign, the shortest."""
    count, lengths = hand.state[0].free, hand.choice.gains
    factorise_fixed_rows(space, instance, hand)
    for first in range(0, count, BLOCK_ROWS):
        width = whiten_free_rows(space, instance.rows, hand, first)
        squared_lengths(lengths[first:], space.white, instance.rows.shape[1], width)
    extreme = -math.inf
    for i in range(count):
        extreme = max(extreme, sign * lengths[i])
    for i in range(count):
        if sign * lengths[i] >= extreme - _SAME_LENGTH * max(abs(extreme), 1.0):
            return hand.free[i]
    return hand.free[0]


@kernel
def choose_branch(
    header: Record,
    limits: np.ndarray,
    inherited: np.ndarray,
    urgency: Floats,
    hand: Hand,
    row: int,
) -> None:
    """Split this row at one more use or, if it is −1, the most urgent at its weight."""
    free, weight = hand.free, 0.0
    if row < 0:
        row = free[0]
        for i in range(hand.state[0].free):
            if urgency[free[i]] > urgency[row]:
                row = free[i]
        weight = float(inherited[row])
    header.row = row
    header.split = min(max(math.ceil(weight - 1e-6), limits[LOWER, row] + 1), limits[UPPER, row])
