"""Improving a relaxation's weights by moving weight between pairs of rows."""

import math

from dopt_core.arrays import Floats
from dopt_core.search.kernels.algebra import inner_products, reweight
from dopt_core.search.kernels.compiler import kernel


@kernel
def exchange_weights(
    white: Floats,
    lengths: Floats,
    weights: Floats,
    room: Floats,
    dim: int,
    count: int,
    steps: int,
    column: Floats,
    products: Floats,
) -> tuple[float, float]:
    """Take up to `steps` exchanges, keeping the block white and its squared lengths current.

    Returns the rise in log det, and a measure of how much rounding errors were magnified.
    """
    ratio, rise, strain = 1.0, 0.0, 0.0
    for _ in range(steps):
        taker, longest = 0, -1.0
        for i in range(count):
            if weights[i] < room[i] and lengths[i] > longest:
                taker, longest = i, lengths[i]
        inner_products(products, column, white, taker, dim, count)
        giver, amount = _best_giver(lengths, products, weights, room, taker, count)
        if amount <= 0:
            break
        growth = reweight(white, lengths, column, products, amount, dim, count)
        inner_products(products, column, white, giver, dim, count)
        ratio = growth * reweight(white, lengths, column, products, -amount, dim, count)
        rise += math.log(ratio)
        strain += growth
        full = amount == room[taker] - weights[taker]
        weights[taker] = room[taker] if full else weights[taker] + amount
        weights[giver] -= amount
    return rise, strain


@kernel
def _best_giver(
    lengths: Floats, products: Floats, weights: Floats, room: Floats, taker: int, count: int
) -> tuple[int, float]:
    """The row whose exchange with `taker` raises the determinant most, and the weight to move."""
    giver, best_amount, best_gain = 0, 0.0, 1e-18
    longest, space = lengths[taker], room[taker] - weights[taker]
    for i in range(count):
        slope = longest - lengths[i]
        if weights[i] > 0 and slope > 0:
            curvature = max(longest * lengths[i] - products[i] * products[i], 1e-300)
            amount = min(min(space, weights[i]), slope / (2 * curvature))
            gain = amount * (slope - amount * curvature)
            if gain > best_gain:
                giver, best_amount, best_gain = i, amount, gain
    return giver, best_amount
