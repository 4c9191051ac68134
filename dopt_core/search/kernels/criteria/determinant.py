"""D: the score is log det M, and a row's slope is its squared length once whitened."""

import math
from typing import NamedTuple

from dopt_core.arrays import Floats
from dopt_core.search.kernels.blocks import (
    TINY,
    inner_products,
    place_of_highest,
    squared_lengths,
)
from dopt_core.search.kernels.choice import Choice, move_weight
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.lanes import (
    LANES,
    greater,
    lesser,
    load,
    load_one,
    padded,
    spread,
    store,
)
from dopt_core.search.kernels.references import by_reference

TAKER, GIVER = 0, 1
LEAST_GAIN = 1e-18


@by_reference
class Determinant(NamedTuple):
    columns: Floats
    """Indexed [TAKER or GIVER, axis]."""
    products: Floats
    """Indexed [TAKER or GIVER, column]."""


def new_determinant(dim: int, width: int) -> Determinant:
    return Determinant(padded(2, dim), padded(2, width))


@kernel
def score(space: Determinant, factor: Floats, log_det: float, dim: int) -> float:
    return log_det


@kernel
def price(space: Determinant, white: Floats, gains: Floats, dim: int, count: int) -> None:
    squared_lengths(gains, white, dim, count)


@kernel
def step(
    space: Determinant, white: Floats, choice: Choice, taker: int, dim: int
) -> tuple[float, float]:
    lengths, amounts, count = choice.gains, choice.amounts, choice.size[0].count
    inner_products(space.products[TAKER], space.columns[TAKER], white, taker, dim, count)
    longest = lengths[taker]
    for i in range(0, count, LANES):
        length, product = load(lengths, i), load(space.products, TAKER, i)
        slope = greater(longest - length, 0.0)
        curvature = greater(longest * length - product * product, 1e-300)
        amount = lesser(slope / (2.0 * curvature), load(amounts, i))
        store(amounts, i, amount)
        store(choice.merits, i, amount * (slope - amount * curvature))
    giver = place_of_highest(choice.merits, count)
    if not choice.merits[giver] > LEAST_GAIN:
        return 0.0, 0.0
    growth, shrinkage = shift_weight(
        space, white, lengths, taker, giver, amounts[giver], dim, count
    )
    move_weight(choice, taker, giver, amounts[giver])
    return math.log(growth * shrinkage), growth


@kernel
def shift_weight(
    space: Determinant,
    white: Floats,
    lengths: Floats,
    taker: int,
    giver: int,
    amount: float,
    dim: int,
    count: int,
) -> tuple[float, float]:
    """Keep the block white as weight moves, given the taker's products. Returns what adding the
    weight, and then removing it, multiply the determinant by.

    The giver's products are left as they were between the two.
    """
    columns, products = space.columns, space.products
    inner_products(products[GIVER], columns[GIVER], white, giver, dim, count)
    growth, overlap = 1 + amount * products[TAKER, taker], products[TAKER, giver]
    for i in range(0, count, LANES):
        lost = amount * overlap / growth * load(products, TAKER, i)
        store(products, GIVER, i, load(products, GIVER, i) - lost)
    shrinkage = max(1 - amount * products[GIVER, giver], TINY)
    added = -amount / (growth + math.sqrt(growth))
    removed = amount / (shrinkage + math.sqrt(shrinkage))
    add_two(white, lengths, columns, products, added, overlap, removed, dim, count)
    return growth, shrinkage


@kernel
def add_two(
    block: Floats,
    lengths: Floats,
    columns: Floats,
    products: Floats,
    first: float,
    overlap: float,
    second: float,
    dim: int,
    count: int,
) -> None:
    """Add first · taker ⊗ its products, then second · (the giver as that leaves it) ⊗ its own.
    The squared lengths are taken afresh."""
    for a in range(0, dim, LANES):
        taken = first * load(columns, TAKER, a)
        store(columns, TAKER, a, taken)
        store(columns, GIVER, a, second * (load(columns, GIVER, a) + overlap * taken))
    for i in range(0, count, LANES):
        takers, givers, sums = load(products, TAKER, i), load(products, GIVER, i), spread(0.0)
        for a in range(dim):
            entries = load(block, a, i) + load_one(columns, TAKER, a) * takers
            entries += load_one(columns, GIVER, a) * givers
            store(block, a, i, entries)
            sums += entries * entries
        store(lengths, i, sums)
