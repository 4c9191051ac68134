"""Choosing the row to branch on, and what the children inherit."""

import math

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.layout import LOWER, UPPER, Record

_TIE_BREAK = 1e-3


@kernel
def bequeath_weights(
    inherited: np.ndarray,
    urgency: Floats,
    limits: np.ndarray,
    free: Ints,
    weights: Floats,
    gains: Floats,
    state: Record,
) -> None:
    """Keep a continuous bound's weights by row, and rank the rows for branching.

    The heaviest row comes first: excluding it costs the bound most, and including it leaves one
    pick fewer to relax. On the complement the picks are the rows left out, so the lightest does.
    """
    sign = -1.0 if state.on_complement else 1.0
    for row in range(len(inherited)):
        inherited[row] = limits[LOWER, row]
    for i in range(state.free):
        inherited[free[i]] += weights[i]
        urgency[free[i]] = sign * (weights[i] + _TIE_BREAK * gains[i])


@kernel
def choose_branch(
    header: Record,
    limits: np.ndarray,
    inherited: np.ndarray,
    urgency: Floats,
    free: Ints,
    count: int,
    paper: bool,
) -> None:
    """The paper takes the first free row. The default splits the most urgent at its weight."""
    row, weight = free[0], 0.0
    if not paper:
        for i in range(count):
            if urgency[free[i]] > urgency[row]:
                row = free[i]
        weight = inherited[row]
    header.row = row
    header.split = min(max(math.ceil(weight - 1e-6), limits[LOWER, row] + 1), limits[UPPER, row])
