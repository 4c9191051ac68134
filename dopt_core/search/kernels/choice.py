"""Spending runs on rows with known gains, within each row's room and each group's limits."""

import math
from typing import NamedTuple

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.blocks import place_of_highest
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.lanes import LANES, lesser, load, padded, store, where_less
from dopt_core.search.kernels.records import record_type
from dopt_core.search.kernels.references import by_reference

SIZE = record_type([("count", "i8"), ("runs", "f8")])
GROUP = record_type(
    [
        ("least", "f8"),  # runs that it must still get
        ("most", "f8"),
        ("room", "f8"),  # of all its rows
        ("held", "f8"),  # runs or weight that the last pass over the rows found in it
        ("give", "f8"),  # the least gain lost by making way for one more run in it
        ("regain", "f8"),  # the most gain won back by spending one of its runs elsewhere
    ]
)
# Weight below this is rounding.
_CRUMB = 1e-9


@by_reference
class Choice(NamedTuple):
    """`runs` to spend on `count` rows. A problem without groups has one, with them all."""

    size: np.ndarray
    room: Floats
    weights: Floats
    gains: Floats
    amounts: Floats
    """What each row gets in the fill, or may give in a pair step."""
    merits: Floats
    order: Ints
    group_of: Ints
    groups: np.ndarray


def new_choice(rows: int, groups: int) -> Choice:
    return Choice(
        size=np.zeros(1, SIZE),
        room=padded(rows),
        weights=padded(rows),
        gains=padded(rows),
        amounts=padded(rows),
        merits=padded(rows),
        order=np.zeros(rows, np.int64),
        group_of=np.zeros(rows, np.int64),
        groups=np.zeros(groups, GROUP),
    )


@kernel
def fill(choice: Choice) -> float:
    """The highest total gain. It also sets each group's `give` and `regain`."""
    if len(choice.groups) > 1:
        return _fill_groups(choice)
    gains, room, order, group = choice.gains, choice.room, choice.order, choice.groups[0]
    count, runs = choice.size[0].count, choice.size[0].runs
    for i in range(count):
        order[i] = i
    # A quickselect.
    first, end, total, pivot, group.regain = 0, count, 0.0, 0.0, -math.inf
    while first < end:
        pivot = gains[order[(first + end) // 2]]
        above, room_above, gain_above, room_level = first, 0.0, 0.0, 0.0
        for i in range(first, end):  # without branches, which could not be predicted
            row = order[i]
            is_above = gains[row] > pivot
            order[i], order[above] = order[above], row
            above += is_above
            room_above += room[row] if is_above else 0.0
            gain_above += room[row] * gains[row] if is_above else 0.0
        if room_above >= runs:
            end, group.regain = above, pivot
            continue
        below = above
        for i in range(above, end):
            row = order[i]
            if not gains[row] < pivot:
                order[i], order[below] = order[below], row
                below += 1
                room_level += room[row]
        level = min(room_level, runs - room_above)
        total += gain_above + level * pivot
        runs -= room_above + level
        first = below
        if runs <= 0:
            for i in range(below - (level < room_level), end):
                group.regain = max(group.regain, gains[order[i]])
            break
    group.give = pivot
    return total


@kernel
def _fill_groups(choice: Choice) -> float:
    """Meet each group's least with its own best rows, then spend the rest, past full groups."""
    gains, room, amounts, groups = choice.gains, choice.room, choice.amounts, choice.groups
    count, runs, total = choice.size[0].count, choice.size[0].runs, 0.0
    sort_descending(choice.order, gains, count)
    amounts[:count] = 0.0
    for group in groups:
        group.held = 0.0
    for is_needed in (True, False):
        for i in choice.order[:count]:
            group = groups[choice.group_of[i]]
            limit = group.least if is_needed else group.most
            amount = max(min(room[i] - amounts[i], min(limit - group.held, runs)), 0.0)
            amounts[i] += amount
            group.held += amount
            runs -= amount
            total += amount * gains[i]
    _price_swaps(choice, amounts)
    return total


@kernel
def _price_swaps(choice: Choice, amounts: Floats) -> None:
    """A run can be swapped within its group, or across two groups that both have slack."""
    gains, groups = choice.gains, choice.groups
    for group in groups:
        group.held, group.give, group.regain = 0.0, math.inf, -math.inf
    for i in range(choice.size[0].count):
        group = groups[choice.group_of[i]]
        group.held += amounts[i]
        if amounts[i] > 0:
            group.give = min(group.give, gains[i])
        if amounts[i] < choice.room[i]:
            group.regain = max(group.regain, gains[i])
    give, take = math.inf, -math.inf
    for group in groups:
        if group.held > group.least + _CRUMB:
            give = min(give, group.give)
        if group.held < group.most - _CRUMB:
            take = max(take, group.regain)
    for group in groups:
        if group.held < group.most - _CRUMB:
            group.give = min(group.give, give)
        if group.held > group.least + _CRUMB:
            group.regain = max(group.regain, take)


@kernel
def sort_descending(order: Ints, keys: Floats, count: int) -> None:
    """Shell's sort."""
    for i in range(count):
        order[i] = i
    stride = count
    while stride > 1:
        stride = stride // 3 + 1 if stride > 2 else 1
        for i in range(stride, count):
            row, place = order[i], i
            while place >= stride and keys[order[place - stride]] < keys[row]:
                order[place] = order[place - stride]
                place -= stride
            order[place] = row


@kernel
def choose_taker(choice: Choice) -> int:
    """The row that most deserves more weight, or −1. `amounts` says what each may give it."""
    count, groups = choice.size[0].count, choice.groups
    room, weights, gains, amounts = choice.room, choice.weights, choice.gains, choice.amounts
    merits = choice.merits
    for i in range(0, count, LANES):
        store(merits, i, where_less(load(weights, i), load(room, i), load(gains, i), -math.inf))
    if len(groups) > 1:
        _price_swaps(choice, weights)
        for i in range(count):
            merits[i] -= groups[choice.group_of[i]].give
    taker = place_of_highest(merits, count)
    space = room[taker] - weights[taker]
    for i in range(0, count, LANES):
        store(amounts, i, lesser(load(weights, i), space))
    if len(groups) > 1:
        own = groups[choice.group_of[taker]]
        for i in range(count):
            if choice.group_of[i] != choice.group_of[taker]:
                other = groups[choice.group_of[i]]
                slack = min(own.most - own.held, other.held - other.least)
                amounts[i] = min(amounts[i], slack) if slack > _CRUMB else 0.0
    return taker


@kernel
def move_weight(choice: Choice, taker: int, giver: int, amount: float) -> None:
    weights, room = choice.weights, choice.room[taker]
    weights[taker] = room if amount == room - weights[taker] else weights[taker] + amount
    weights[giver] -= amount


@kernel
def repair_weights(choice: Choice) -> None:
    """Make weights that are within their room meet the limits. Fractional ones move first."""
    room, weights, groups = choice.room, choice.weights, choice.groups
    count, missing = choice.size[0].count, choice.size[0].runs
    # Here `give` is the weight that can move freely, and `regain` is what the group lacks.
    for group in groups:
        group.held, group.give = 0.0, 0.0
    for i in range(count):
        group = groups[choice.group_of[i]]
        group.held += weights[i]
        group.give += min(weights[i], room[i] - weights[i])
    for group in groups:
        group.regain = min(max(group.held, group.least), group.most)
        missing -= group.regain
    for group in groups:
        wanted = min(max(group.regain + missing, group.least), group.most)
        missing -= wanted - group.regain
        lacking = wanted - group.held
        share = min(max(lacking / group.give, -1.0), 1.0) if group.give > 0 else 0.0
        group.regain, group.give = lacking - share * group.give, share
    for i in range(count):
        group = groups[choice.group_of[i]]
        weight = weights[i] = weights[i] + group.give * min(weights[i], room[i] - weights[i])
        if abs(group.regain) > _CRUMB:
            weights[i] = min(max(weight + group.regain, 0.0), room[i])
            group.regain -= weights[i] - weight


@kernel
def turn_inside_out(choice: Choice) -> None:
    """Choose the rows to leave out, in place of those to use, or back. No row has replicates."""
    size = choice.size[0]
    size.runs = size.count - size.runs
    for i in range(0, size.count, LANES):
        store(choice.weights, i, 1.0 - load(choice.weights, i))
        store(choice.gains, i, 0.0 - load(choice.gains, i))
    for group in choice.groups:
        group.least, group.most = group.room - group.most, group.room - group.least
