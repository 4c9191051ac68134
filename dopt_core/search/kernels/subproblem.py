"""The subproblem in hand: its limits, read into the lists that bounds work on, and narrowed."""

import math
from typing import NamedTuple

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.blocks import add_rows, copy_block
from dopt_core.search.kernels.choice import Choice, fill, new_choice
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.records import LOWER, STATE, UPPER, Instance
from dopt_core.search.kernels.references import by_reference

NO_DESIGN, ONE_DESIGN, MANY_DESIGNS = 0, 1, 2


@by_reference
class Hand(NamedTuple):
    state: np.ndarray
    free: Ints
    """The rows whose limits differ. The choice's vectors are indexed like this."""
    choice: Choice
    """Its room is upper − lower. Each bound leaves gains such that a design's score falls short
    of the bound by at least as much as its total gain falls short of the highest possible."""
    fixed: Ints
    """The rows of F, without the prior rows."""
    copies: Floats
    """How often F holds each of them."""


def new_hand(instance: Instance) -> Hand:
    rows = len(instance.group_of)
    state = np.zeros(1, STATE)
    state["incumbent"] = state["cutoff"] = state["discarded"] = -np.inf
    state["last_work"] = np.inf
    choice = new_choice(rows, len(instance.group_limits))
    # Closing the limits on the last design can list a row twice.
    fixed, copies = np.zeros(2 * rows, np.int64), np.zeros(2 * rows)
    return Hand(state, np.zeros(rows, np.int64), choice, fixed, copies)


@kernel
def take_in_hand(instance: Instance, limits: np.ndarray, hand: Hand) -> int:
    """Says how many designs there are. If one, the limits are closed on it."""
    state, choice, group_of = hand.state[0], hand.choice, instance.group_of
    lower, upper, groups = limits[LOWER], limits[UPPER], choice.groups
    for g in range(len(groups)):
        groups[g].least, groups[g].most = (
            instance.group_limits[g, LOWER],
            instance.group_limits[g, UPPER],
        )
        groups[g].room = 0.0
    left, fixed = float(instance.facts[0].runs), 0
    for row in range(len(lower)):
        if lower[row]:
            hand.fixed[fixed], hand.copies[fixed] = row, lower[row]
            fixed += 1
            groups[group_of[row]].least -= lower[row]
            groups[group_of[row]].most -= lower[row]
            left -= lower[row]
    spare = left
    for group in groups:
        group.least = max(group.least, 0.0)
        spare -= group.least
    for group in groups:
        group.most = min(group.most, group.least + spare)
    count = 0
    for row in range(len(lower)):
        if upper[row] > lower[row]:
            group = groups[group_of[row]]
            room = min(float(upper[row] - lower[row]), max(group.most, 0.0))
            upper[row] = lower[row] + int(room)
            hand.free[count], choice.room[count], choice.group_of[count] = row, room, group_of[row]
            group.room += room
            count += room > 0
    state.free, state.fixed, state.left = count, fixed, int(left)
    choice.size[0].count, choice.size[0].runs = count, left
    most, total_room, is_feasible = 0.0, 0.0, True
    for group in groups:
        group.most = min(group.most, group.room)
        is_feasible &= group.least <= group.most
        most += group.most
        total_room += group.room
    state.has_replicates = total_room > count
    if not is_feasible or most < left:
        return NO_DESIGN
    if left < total_room:
        return MANY_DESIGNS
    for i in range(count):
        row = hand.free[i]
        hand.fixed[fixed + i], hand.copies[fixed + i], lower[row] = row, choice.room[i], upper[row]
    state.fixed += count
    return ONE_DESIGN


@kernel
def fixed_information(square: Floats, instance: Instance, hand: Hand, packed: Floats) -> int:
    """D(F), prior rows included. Returns how many terms were summed."""
    state, rows = hand.state[0], instance.rows
    dim = rows.shape[1]
    copy_block(square, instance.prior, dim, dim)
    state.work += (state.fixed + 2) * dim * (dim / 8 + 1)
    priors = len(rows) - len(instance.group_of)
    return priors + add_rows(square, rows, hand.fixed, hand.copies, state.fixed, packed)


@kernel
def tighten(limits: np.ndarray, hand: Hand, bound: float) -> int:
    """Narrow the limits of rows whose move away from the fill would take the bound below the
    cutoff. Returns how many rows were narrowed."""
    state, choice = hand.state[0], hand.choice
    fill(choice)
    slack, narrowed = bound - state.cutoff, 0
    for i in range(state.free):
        group, gain, row = choice.groups[choice.group_of[i]], choice.gains[i], hand.free[i]
        is_unused = gain < group.give
        loss = group.give - gain if is_unused else gain - group.regain
        if loss * choice.room[i] > slack:
            moves = math.floor(slack / loss)
            if is_unused:
                limits[UPPER, row] = limits[LOWER, row] + moves
            else:
                limits[LOWER, row] = limits[UPPER, row] - moves
            state.discarded = max(state.discarded, bound - (moves + 1) * loss)
            narrowed += 1
    return narrowed
