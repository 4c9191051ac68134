"""Choosing the row to branch on, and the weights that children inherit."""

import math

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.kernels.choice import repair_weights
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.records import LOWER, UPPER, Record
from dopt_core.search.kernels.subproblem import Hand

_TIE_BREAK = 1e-3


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
def choose_branch(
    header: Record,
    limits: np.ndarray,
    inherited: np.ndarray,
    urgency: Floats,
    hand: Hand,
    takes_first: bool,
) -> None:
    """Split the first free row at one more use, or else the most urgent at its weight."""
    free = hand.free
    row, weight = free[0], 0.0
    if not takes_first:
        for i in range(hand.state[0].free):
            if urgency[free[i]] > urgency[row]:
                row = free[i]
        weight = inherited[row]
    header.row = row
    header.split = min(max(math.ceil(weight - 1e-6), limits[LOWER, row] + 1), limits[UPPER, row])
