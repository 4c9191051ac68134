"""Iterated exchange: shake a design with a few random swaps, then swap while that helps."""

import math
from typing import NamedTuple

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.algebra import (
    add_information,
    copy_square,
    factorise,
    inner_products,
    reweight,
    squared_lengths,
    whiten,
)
from dopt_core.search.kernels.compiler import entry_point, kernel

_IMPROVEMENT = 1 + 1e-9
# A shake may cut the determinant to this share at each swap, which keeps designs nonsingular.
_LEAST_SHAKE_RATIO = 0.02
# The walk goes on from a worse design with probability exp(−loss / temperature).
_TEMPERATURE = 0.05
_SHAKES_BETWEEN_RESTARTS = 150
BEST, WALK, TRIAL = 0, 1, 2


class Exchange(NamedTuple):
    block: Floats
    """The rows on offer, as columns."""
    base: Floats
    """XᵀX of the prior rows."""
    lower: Floats
    upper: Floats
    designs: Floats
    """Counts of the BEST design, of the one that the WALK stands on, and of the TRIAL in hand."""
    values: Floats
    """log det of the first two."""
    random: Ints
    """The generator's state, and the number of shakes so far."""
    white: Floats
    factor: Floats
    vectors: Floats


@entry_point
def run_exchange(exchange: Exchange, work: float) -> float:
    """Go on for about this many multiply-adds. Returns how many were used."""
    designs, values, random = exchange.designs, exchange.values, exchange.random
    dim, count = exchange.block.shape
    trial, used = designs[TRIAL], 0.0
    while used < work:
        copy_square(exchange.factor, exchange.base, dim)
        add_information(exchange.factor, exchange.block, trial, dim, count, exchange.vectors[0])
        value = factorise(exchange.factor, dim, count, 0.0)
        whiten(exchange.white, exchange.block, exchange.factor, dim, count)
        squared_lengths(exchange.vectors[0], exchange.white, dim, count)
        used += (count + 8) * dim * dim + 500

        restart = random[1] % _SHAKES_BETWEEN_RESTARTS == _SHAKES_BETWEEN_RESTARTS - 1
        swaps = 4 * dim if restart else 2 + _draw(random, 2 + dim // 4)
        rise, spent = _shake_and_climb(exchange, swaps if values[WALK] > -math.inf else 0, work)
        value += rise
        used += spent
        random[1] += 1

        luck = _TEMPERATURE * math.log((_draw(random, 1 << 20) + 1) / (1 << 20))
        for kept, accept in (
            (BEST, value > values[BEST] + 1e-9),
            (WALK, restart or value > values[WALK] + luck),
        ):
            if accept:
                values[kept] = value
                for i in range(count):
                    designs[kept, i] = trial[i]
        for i in range(count):
            trial[i] = designs[WALK, i]
    return used


@kernel
def _shake_and_climb(exchange: Exchange, swaps: int, work: float) -> tuple[float, float]:
    """Make random swaps, then give each row in use its best swap until none helps."""
    white, trial, random = exchange.white, exchange.designs[TRIAL], exchange.random
    lengths, column, products = exchange.vectors[0], exchange.vectors[1], exchange.vectors[2]
    dim, count = white.shape
    rise, used, giver, unchanged = 0.0, 0.0, 0, 0
    while unchanged < count and used < max(work, 2e8):
        giver = _draw(random, count) if swaps else (giver + 1) % count
        unchanged += swaps == 0
        if trial[giver] <= exchange.lower[giver]:
            continue
        inner_products(products, column, white, giver, dim, count)
        taker, best, spare = -1, _LEAST_SHAKE_RATIO if swaps else _IMPROVEMENT, 1 - lengths[giver]
        first = _draw(random, count)
        for step in range(count):
            i = step + first - (count if step + first >= count else 0)
            ratio = (1 + lengths[i]) * spare + products[i] * products[i]
            if ratio > best and trial[i] < exchange.upper[i] and i != giver:
                taker, best = i, ratio
                if swaps:
                    break
        swaps = max(swaps - 1, 0)
        used += (count + 8) * (dim + 8)
        if taker >= 0:
            for row, change in ((taker, 1.0), (giver, -1.0)):
                inner_products(products, column, white, row, dim, count)
                rise += math.log(reweight(white, lengths, column, products, change, dim, count))
                trial[row] += change
            unchanged = 0
            used += 4 * (count + 8) * dim
    return rise, used


@kernel
def _draw(random: np.ndarray, choices: int) -> int:
    """Lehmer's generator: each search has its own, so runs repeat whatever else the server does."""
    random[0] = int(random[0]) * 48271 % 2147483647
    return random[0] % choices
