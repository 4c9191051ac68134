"""A design's runs, the rows one factor away from each, and what moving to those would gain.

With V = M⁻¹, d(x, y) is x V yᵀ and a(x, y) is x V L V yᵀ. `loss` is None under D, and Numba then
compiles none of the branches that A and I need.
"""

import math
from typing import NamedTuple

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.algebra import (
    add_combination,
    add_information,
    add_outer,
    copy_square,
    dot,
    factorise,
    set_all,
    whiten,
)
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.moves import draw


class Grid(NamedTuple):
    """The rows as points. Slot 0 is a run itself; each other slot is one change of one factor."""

    rows: Floats
    levels: Ints
    """Indexed [row, factor]."""
    level_counts: Ints
    strides: Ints
    keys: Ints
    row_of_key: Ints
    first_slot: Ints
    """A factor's slots raise its level by 1, 2 and so on, cyclically."""
    factor_of_slot: Ints
    may_scan: bool
    """Whether the list is short enough to search for the nearest row where a point is missing."""


class Form(NamedTuple):
    """A symmetric form, d or a, on the neighbourhood. Vectors are indexed like `members`."""

    matrix: Floats
    own: Floats
    """Of each member with itself."""
    shared: Floats
    """Of each member with its run."""
    image: Floats
    """The matrix times the row in hand."""
    products: Floats
    """Of each member with the row in hand."""


class Neighbourhood(NamedTuple):
    base: Floats
    """XᵀX of the forced and prior rows."""
    members: Ints
    """Rows, or −1, indexed by slot · runs + run."""
    block: Floats
    """The members, as columns."""
    variance: Form
    distances: Ints
    squares: Floats
    spare: Floats


class Loss(NamedTuple):
    root: Floats
    """Kᵀ, with L = K Kᵀ."""
    form: Form
    trace: Floats


@kernel
def find_neighbours(grid: Grid, near: Neighbourhood, run: int, random: Ints) -> int:
    """Fill a run's slots from its first. Returns the work of any scan."""
    members, keys, factors = near.members, grid.keys, len(grid.level_counts)
    runs = len(members) // len(grid.factor_of_slot)
    point, key, missing = grid.levels[members[run]], 0, 0
    for factor in range(factors):
        key += point[factor] * grid.strides[factor]
    for slot in range(1, len(grid.factor_of_slot)):
        factor = grid.factor_of_slot[slot]
        level = (point[factor] + slot - grid.first_slot[factor] + 1) % grid.level_counts[factor]
        wanted = key + (level - point[factor]) * grid.strides[factor]
        first = end = _first_at_least(keys, wanted)
        if end < len(keys) and keys[end] == wanted:
            end += 1
            if end < len(keys) and keys[end] == wanted:
                end = _first_at_least(keys, wanted + 1)
                first += draw(random, end - first)
        members[slot * runs + run] = grid.row_of_key[first] if end > first else -1
        near.distances[slot] = 1 if end > first else factors + 1
        missing += end == first
    if not (missing and grid.may_scan):
        return 0
    start = draw(random, len(keys))
    for place in range(start - len(keys), start):
        row = grid.row_of_key[place]
        other, distance = grid.levels[row], 0
        for factor in range(factors):
            distance += other[factor] != point[factor]
        for factor in range(factors):
            if other[factor] != point[factor]:
                slot = slot_of(grid, factor, point[factor], other[factor])
                if distance < near.distances[slot]:
                    near.distances[slot], members[slot * runs + run] = distance, row
    return 12 * len(keys) * factors


@kernel
def slot_of(grid: Grid, factor: int, level: int, new_level: int) -> int:
    step = new_level - level + (grid.level_counts[factor] if new_level < level else 0)
    return grid.first_slot[factor] + step - 1


@kernel
def _first_at_least(keys: Ints, wanted: int) -> int:
    if wanted < len(keys) and keys[wanted] == wanted and (wanted == 0 or keys[wanted - 1] < wanted):
        return wanted  # as on every full grid
    first, end = 0, len(keys)
    while first < end:
        middle = (first + end) // 2
        if keys[middle] < wanted:
            first = middle + 1
        else:
            end = middle
    return first


@kernel
def measure_run(grid: Grid, near: Neighbourhood, loss: Loss | None, run: int) -> None:
    runs = len(near.members) // len(grid.factor_of_slot)
    own_row = grid.rows[near.members[run]]
    for member in range(run, len(near.members), runs):
        row = grid.rows[max(near.members[member], 0)]
        for a in range(len(row)):
            near.block[a, member] = row[a]
        _measure(near.variance, member, row, own_row)
        if loss is not None:
            _measure(loss.form, member, row, own_row)


@kernel
def _measure(form: Form, member: int, row: Floats, own_row: Floats) -> None:
    multiply(form.image, form.matrix, row)
    form.own[member] = dot(form.image, row, len(row))
    form.shared[member] = dot(form.image, own_row, len(row))


@kernel
def multiply(out: Floats, matrix: Floats, row: Floats) -> None:
    """out = row @ matrix."""
    set_all(out, len(out), 0.0)
    add_combination(out, 1.0, row, matrix, len(row), len(out))


@kernel
def refactorise(grid: Grid, near: Neighbourhood, loss: Loss | None) -> float:
    """Work out the forms afresh, as updates drift. Returns the design's score."""
    dim, runs = len(near.base), len(near.members) // len(grid.factor_of_slot)
    factor, identity, inverse = near.squares[0], near.squares[1], near.squares[2]
    variance = near.variance
    for run in range(runs):
        for a in range(dim):
            near.block[a, run] = grid.rows[near.members[run], a]
    copy_square(factor, near.base, dim)
    set_all(variance.products, runs, 1.0)
    add_information(factor, near.block, variance.products, dim, runs, near.spare)
    score = factorise(factor, dim, runs, 0.0)
    whiten(inverse, identity, factor, dim, dim)
    for a in range(dim):
        set_all(variance.matrix[a], dim, 0.0)
    for a in range(dim):
        add_outer(variance.matrix, 1.0, inverse[a], inverse[a], a + 1, a + 1)
    if loss is not None:
        loss.trace[0] = 0.0
        for a in range(dim):
            set_all(loss.form.matrix[a], dim, 0.0)
        for direction in range(len(loss.root)):
            multiply(variance.image, variance.matrix, loss.root[direction])
            add_outer(loss.form.matrix, 1.0, variance.image, variance.image, dim, dim)
            loss.trace[0] += dot(variance.image, loss.root[direction], dim)
        score = -dim * math.log(loss.trace[0])
    for run in range(runs):
        measure_run(grid, near, loss, run)
    return score


@kernel
def reweight_row(
    near: Neighbourhood, loss: Loss | None, row: Floats, change: float, runs: int
) -> float:
    """Update the forms as a row joins or leaves. Returns the rise in score."""
    dim, variance = len(row), near.variance
    multiply(variance.image, variance.matrix, row)
    multiply(variance.products, near.block, variance.image)
    ratio = 1 + change * dot(variance.image, row, dim)
    shrink, rise = change / ratio, math.log(ratio)
    if loss is not None:
        form = loss.form
        multiply(form.image, form.matrix, row)
        fall = shrink * dot(form.image, row, dim)
        rise = -dim * math.log(1 - fall / loss.trace[0])
        loss.trace[0] -= fall
        for a in range(dim):
            form.image[a] -= fall / 2 * variance.image[a]
        multiply(form.products, near.block, form.image)
        _subtract_product(form, shrink, variance, form, runs)
        _subtract_product(form, shrink, form, variance, runs)
    _subtract_product(variance, shrink, variance, variance, runs)
    return rise


@kernel
def _subtract_product(form: Form, scale: float, left: Form, right: Form, runs: int) -> None:
    """form −= scale · left.image ⊗ right.image."""
    add_outer(form.matrix, -scale, left.image, right.image, len(form.image), len(form.image))
    own, lefts, rights = form.own, left.products, right.products
    for member in range(len(own)):
        own[member] -= scale * lefts[member] * rights[member]
    for first in range(0, len(own), runs):
        shared, members = form.shared[first:], rights[first:]
        for run in range(runs):
            shared[run] -= scale * lefts[run] * members[run]
