"""The relaxation for more free rows than a block holds.

Each round prices every row, then improves the weights of the block that promises most.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels import criteria
from dopt_core.search.kernels.blocks import add_rows, factorise, gather, rescale, whiten
from dopt_core.search.kernels.choice import Choice, new_choice
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.records import BLOCK_ROWS, WORK_SLICE, Instance
from dopt_core.search.kernels.references import by_reference
from dopt_core.search.kernels.relax import Frame, excess, is_settled, relax
from dopt_core.search.kernels.subproblem import Hand, fixed_information

_MOST_GIVERS = BLOCK_ROWS * 5 // 8


@by_reference
class Shortlist(NamedTuple):
    places: Ints
    """In the hand's list of free rows."""
    choice: Choice


def new_shortlist(width: int, groups: int) -> Shortlist:
    return Shortlist(np.zeros(width, np.int64), new_choice(width, groups))


@kernel
def relax_long_list(
    criterion: Any, frame: Frame, shortlist: Shortlist, instance: Instance, hand: Hand
) -> float:
    state, choice, rows = hand.state[0], hand.choice, instance.rows
    dim, count, white = rows.shape[1], state.free, frame.white
    stop_work = min(state.work + WORK_SLICE, state.last_work)
    while True:
        terms = _information(frame.square, frame.packed, instance, hand)
        log_det = factorise(frame.square, dim, terms, 0.0)
        value = criteria.score(criterion, frame.square, log_det, dim)
        for first in range(0, count, BLOCK_ROWS):
            width = min(BLOCK_ROWS, count - first)
            gather(white, 0, rows, hand.free[first:], width)
            whiten(white, frame.square, dim, width)
            criteria.price(criterion, white, choice.gains[first:], dim, width)
        state.work += count * (dim * (dim / 10 + 3) + 40)
        ratio = excess(choice, dim)
        bound = value + dim * math.log(ratio)
        may_improve = not is_settled(value, bound, state.cutoff, state.patience)
        if may_improve:
            rise = _improve_shortlist(criterion, frame, shortlist, instance, hand, value)
            may_improve = rise > 1e-4 * (bound - value)
        if not may_improve or state.work > stop_work:
            state.unfinished = may_improve
            rescale(choice.gains, 1 / ratio, 0.0, count)
            return bound


@kernel
def _information(square: Floats, packed: Floats, instance: Instance, hand: Hand) -> int:
    state, rows = hand.state[0], instance.rows
    terms = fixed_information(square, instance, hand, packed)
    support = add_rows(square, rows, hand.free, hand.choice.weights, state.free, packed)
    state.work += support * rows.shape[1] ** 2 / 8
    return terms + support


@kernel
def _improve_shortlist(
    criterion: Any, frame: Frame, shortlist: Shortlist, instance: Instance, hand: Hand, value: float
) -> float:
    """Relax over the weakest rows in use and the strongest with room. Returns the rise that their
    slopes promised."""
    whole, part, places, rows = hand.choice, shortlist.choice, shortlist.places, instance.rows
    state = hand.state[0]
    for i in range(state.free):
        whole.merits[i] = whole.gains[i] - whole.groups[whole.group_of[i]].give
        whole.amounts[i] = -whole.merits[i] if whole.weights[i] > 0 else -math.inf
    count = _keep_highest(places, 0, _MOST_GIVERS, whole.amounts, state.free)
    for i in range(state.free):
        whole.amounts[i] = whole.merits[i] if whole.weights[i] < whole.room[i] else -math.inf
    for j in range(count):
        whole.amounts[places[j]] = -math.inf
    count = _keep_highest(places, count, BLOCK_ROWS, whole.amounts, state.free)

    part.size[0].count, part.size[0].runs = count, 0.0
    for j in range(count):
        i = places[j]
        part.room[j], part.group_of[j], part.order[j] = (
            whole.room[i],
            whole.group_of[i],
            hand.free[i],
        )
        part.weights[j], whole.weights[i] = whole.weights[i], 0.0
        part.size[0].runs += part.weights[j]
    for g in range(len(part.groups)):
        part.groups[g] = whole.groups[g]
    for i in range(state.free):
        part.groups[whole.group_of[i]].least -= whole.weights[i]
        part.groups[whole.group_of[i]].most -= whole.weights[i]
    terms = _information(frame.base, frame.packed, instance, hand)
    gather(frame.block, 0, rows, part.order, count)
    rise = 0.0
    for j in range(count):
        rise -= part.weights[j] * whole.gains[places[j]]
    relax(criterion, frame, part, rows.shape[1], terms, value, 0.05, state)
    for j in range(count):
        rise += part.weights[j] * whole.gains[places[j]]
        whole.weights[places[j]] = part.weights[j]
    return rise


@kernel
def _keep_highest(places: Ints, first: int, end: int, keys: Floats, count: int) -> int:
    """Insert into places[first:end] the rows with the highest keys. Returns where the list ends."""
    size, lowest = first, -math.inf
    for i in range(count):
        if keys[i] > lowest:
            size = min(size + 1, end)
            j = size - 1
            while j > first and keys[places[j - 1]] < keys[i]:
                places[j] = places[j - 1]
                j -= 1
            places[j] = i
            lowest = keys[places[end - 1]] if size == end else lowest
    return size
