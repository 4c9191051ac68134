"""A design's runs, the rows one factor away from each, and what moving to those would gain.

With V = M⁻¹, d(x, y) is x V yᵀ and a(x, y) is x V L V yᵀ. `loss` is None under D, and Numba then
compiles none of the branches that A and I need. Arrays of floats are padded to whole lanes.
"""

import math
from typing import NamedTuple

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.blocks import (
    add_gram,
    add_strip,
    clear,
    combine,
    copy_block,
    dot,
    factorise,
    whiten,
)
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.lanes import LANES, load, load_one, store
from dopt_core.search.kernels.moves import draw
from dopt_core.search.kernels.references import by_reference


@by_reference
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


@by_reference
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


@by_reference
class Neighbourhood(NamedTuple):
    dim: int
    runs: int
    base: Floats
    """XᵀX of the forced and prior rows."""
    members: Ints
    """Rows, or −1, indexed by slot · runs + run."""
    block: Floats
    """The members, as columns."""
    variance: Form
    distances: Ints
    """While scanning, the factors in which each slot's row differs from the run."""
    run_row: Floats
    row: Floats
    """The row in hand."""
    packed: Floats
    """The runs, as rows."""
    factor: Floats
    inverse: Floats


@by_reference
class Loss(NamedTuple):
    root: Floats
    """Kᵀ, with L = K Kᵀ, made square with rows of zeros."""
    form: Form
    trace: Floats


@kernel
def find_neighbours(grid: Grid, near: Neighbourhood, run: int, random: Ints) -> int:
    """Fill a run's slots from its first. Returns the work of any scan."""
    members, keys, factors = near.members, grid.keys, len(grid.level_counts)
    runs, point, key, missing = near.runs, grid.levels[members[run]], 0, 0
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
def copy_row(out: Floats, grid: Grid, row: int) -> None:
    """Any row stands in for a missing one, which is never chosen."""
    for a in range(grid.rows.shape[1]):
        out[a] = grid.rows[max(row, 0), a]


@kernel
def measure_run(grid: Grid, near: Neighbourhood, loss: Loss | None, run: int) -> None:
    copy_row(near.run_row, grid, near.members[run])
    for member in range(run, len(near.members), near.runs):
        copy_row(near.row, grid, near.members[member])
        for a in range(near.dim):
            near.block[a, member] = near.row[a]
        _measure(near.variance, near, member)
        if loss is not None:
            _measure(loss.form, near, member)


@kernel
def _measure(form: Form, near: Neighbourhood, member: int) -> None:
    combine(form.image, near.row, form.matrix, near.dim, near.dim)
    form.own[member] = dot(form.image, near.row, near.dim)
    form.shared[member] = dot(form.image, near.run_row, near.dim)


@kernel
def refactorise(grid: Grid, near: Neighbourhood, loss: Loss | None) -> float:
    """Work out the forms afresh, as updates drift. Returns the design's score."""
    dim, runs, factor, inverse = near.dim, near.runs, near.factor, near.inverse
    for run in range(runs):
        copy_row(near.packed[run], grid, near.members[run])
    copy_block(factor, near.base, dim, dim)
    add_gram(factor, near.packed, runs, dim)
    score = factorise(factor, dim, runs, 0.0)
    clear(inverse, dim, dim)
    for a in range(dim):
        inverse[a, a] = 1.0
    whiten(inverse, factor, dim, dim)
    _set_to_gram(near.variance.matrix, inverse, dim)
    if loss is not None:
        loss.trace[0] = 0.0
        for a in range(dim):
            combine(inverse[a], loss.root[a], near.variance.matrix, dim, dim)
            loss.trace[0] += dot(inverse[a], loss.root[a], dim)
        _set_to_gram(loss.form.matrix, inverse, dim)
        score = -dim * math.log(loss.trace[0])
    for run in range(runs):
        measure_run(grid, near, loss, run)
    return score


@kernel
def _set_to_gram(out: Floats, square: Floats, dim: int) -> None:
    """Both triangles of squareᵀ square."""
    clear(out, dim, dim)
    for a in range(0, dim, LANES):
        add_strip(out, 1.0, square, square, dim, a, 0, dim)


@kernel
def reweight_row(near: Neighbourhood, loss: Loss | None, change: float) -> float:
    """Update the forms as the row in hand joins or leaves. Returns the rise in score."""
    dim, members, row, variance = near.dim, len(near.members), near.row, near.variance
    combine(variance.image, row, variance.matrix, dim, dim)
    combine(variance.products, variance.image, near.block, dim, members)
    ratio = 1 + change * dot(variance.image, row, dim)
    shrink, rise = change / ratio, math.log(ratio)
    if loss is not None:
        form = loss.form
        combine(form.image, row, form.matrix, dim, dim)
        fall = shrink * dot(form.image, row, dim)
        rise = -dim * math.log(1 - fall / loss.trace[0])
        loss.trace[0] -= fall
        for a in range(dim):
            form.image[a] -= fall / 2 * variance.image[a]
        combine(form.products, form.image, near.block, dim, members)
        _subtract_product(form, shrink, variance, form, near)
        _subtract_product(form, shrink, form, variance, near)
    _subtract_product(variance, shrink, variance, variance, near)
    return rise


@kernel
def _subtract_product(
    form: Form, scale: float, left: Form, right: Form, near: Neighbourhood
) -> None:
    """form −= scale · left.image ⊗ right.image."""
    matrix, lefts, rights, runs = form.matrix, left.products, right.products, near.runs
    for a in range(near.dim):
        entry = scale * load_one(left.image, a)
        for b in range(0, near.dim, LANES):
            store(matrix, a, b, load(matrix, a, b) - entry * load(right.image, b))
    for i in range(0, len(near.members), LANES):
        store(form.own, i, load(form.own, i) - scale * load(lefts, i) * load(rights, i))
    for first in range(0, len(near.members), runs):
        shared, members = form.shared[first:], rights[first:]
        for run in range(runs):
            shared[run] -= scale * lefts[run] * members[run]
