"""Iterated exchange: shake a design with a few random swaps, then swap while that helps.

`loss` is None under D, and Numba then compiles none of the branches that A and I need.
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
    inner_products,
    reweight,
    set_all,
    squared_lengths,
    whiten,
)
from dopt_core.search.kernels.compiler import entry_point, kernel
from dopt_core.search.kernels.moves import Quotas, draw, may_move, trace_ratio

_IMPROVEMENT = 1 + 1e-9
# A shake may cut the criterion to this share at each swap, which keeps designs nonsingular.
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
    quotas: Quotas
    designs: Floats
    """Counts of the BEST design, of the one that the WALK stands on, and of the TRIAL in hand."""
    values: Floats
    """The scores of the first two."""
    random: Ints
    """The generator's state, and the number of shakes so far."""
    white: Floats
    factor: Floats
    vectors: Floats


class Loss(NamedTuple):
    """What pricing a swap under tr(KᵀM⁻¹K) takes. With V = M⁻¹, a(x, y) is x V K Kᵀ V yᵀ."""

    root: Floats
    """K."""
    white: Floats
    """K, whitened with the rows."""
    own: Floats
    """a(x, x) for each row."""
    shared: Floats
    """a(x, y) for each row x, with the row y in hand."""
    along: Floats
    """y V K."""
    pull: Floats
    """K Kᵀ V yᵀ, whitened."""


@entry_point
def run_exchange(exchange: Exchange, loss: Loss | None, work: float) -> float:
    """Go on for about this many multiply-adds. Returns how many were used."""
    designs, values, random = exchange.designs, exchange.values, exchange.random
    dim, count = exchange.block.shape
    trial, used, quotas = designs[TRIAL], 0.0, exchange.quotas
    while used < work:
        copy_square(exchange.factor, exchange.base, dim)
        add_information(exchange.factor, exchange.block, trial, dim, count, exchange.vectors[0])
        value = factorise(exchange.factor, dim, count, 0.0)
        whiten(exchange.white, exchange.block, exchange.factor, dim, count)
        squared_lengths(exchange.vectors[0], exchange.white, dim, count)
        used += (count + 8) * dim * dim + 500
        if loss is not None:
            _whiten_loss(exchange, loss)
            value = -dim * math.log(_trace(loss))
            used += (count + 8) * dim * dim
        if len(quotas.totals) > 1:
            set_all(quotas.totals, len(quotas.totals), 0.0)
            for i in range(count):
                quotas.totals[quotas.of_row[i]] += trial[i]

        restart = random[1] % _SHAKES_BETWEEN_RESTARTS == _SHAKES_BETWEEN_RESTARTS - 1
        swaps = 4 * dim if restart else 2 + draw(random, 2 + dim // 4)
        if values[WALK] == -math.inf:
            swaps = 0
        rise, spent = _shake_and_climb(exchange, loss, swaps, work)
        value += rise
        used += spent
        random[1] += 1

        luck = _TEMPERATURE * math.log((draw(random, 1 << 20) + 1) / (1 << 20))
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
def _shake_and_climb(
    exchange: Exchange, loss: Loss | None, swaps: int, work: float
) -> tuple[float, float]:
    """Make random swaps, then give each row in use its best swap until none helps."""
    white, trial, random = exchange.white, exchange.designs[TRIAL], exchange.random
    lengths, column, products = exchange.vectors[0], exchange.vectors[1], exchange.vectors[2]
    dim, count = white.shape
    quotas = exchange.quotas
    rise, used, giver, unchanged, trace = 0.0, 0.0, 0, 0, 1.0
    if loss is not None:
        trace = _trace(loss)
    while unchanged < count and used < max(work, 2e8):
        giver = draw(random, count) if swaps else (giver + 1) % count
        unchanged += swaps == 0
        if trial[giver] <= exchange.lower[giver]:
            continue
        inner_products(products, column, white, giver, dim, count)
        if loss is not None:
            _share_loss(loss, white, column)
            used += (count + 8) * (3 * dim + 24)
        taker, best, spare = -1, _LEAST_SHAKE_RATIO if swaps else _IMPROVEMENT, 1 - lengths[giver]
        first = draw(random, count)
        for step in range(count):
            i = step + first - (count if step + first >= count else 0)
            ratio = (1 + lengths[i]) * spare + products[i] * products[i]
            if loss is not None:
                fall = spare * loss.own[i] - (1 + lengths[i]) * loss.own[giver]
                ratio = trace_ratio(trace, fall + 2 * products[i] * loss.shared[i], ratio)
            is_better = ratio > best and trial[i] < exchange.upper[i] and i != giver
            if is_better and may_move(quotas, giver, i):
                taker, best = i, ratio
                if swaps:
                    break
        swaps = max(swaps - 1, 0)
        used += (count + 8) * (dim + 8)
        if taker >= 0:
            for row, change in ((taker, 1.0), (giver, -1.0)):
                inner_products(products, column, white, row, dim, count)
                if loss is not None:
                    _reweight_loss(loss, white, column, products, change)
                ratio = reweight(white, lengths, column, products, change, dim, count)
                if loss is None:
                    rise += math.log(ratio)
                trial[row] += change
                quotas.totals[quotas.of_row[row]] += change
            if loss is not None:
                rise += dim * math.log(trace / _trace(loss))
                trace = _trace(loss)
            unchanged = 0
            used += 4 * (count + 8) * dim
    return rise, used


@kernel
def _trace(loss: Loss) -> float:
    total = 0.0
    for row in loss.white:
        total += dot(row, row, len(row))
    return total


@kernel
def _whiten_loss(exchange: Exchange, loss: Loss) -> None:
    (dim, count), rank = exchange.white.shape, len(loss.along)
    whiten(loss.white, loss.root, exchange.factor, dim, rank)
    set_all(loss.own, count, 0.0)
    for direction in range(rank):
        for a in range(dim):
            loss.pull[a] = loss.white[a, direction]
        set_all(loss.shared, count, 0.0)
        add_combination(loss.shared, 1.0, loss.pull, exchange.white, dim, count)
        for i in range(count):
            loss.own[i] += loss.shared[i] * loss.shared[i]


@kernel
def _share_loss(loss: Loss, white: Floats, column: Floats) -> None:
    """Fill `along`, `pull` and `shared` for this whitened row."""
    (dim, count), rank = white.shape, len(loss.along)
    set_all(loss.along, rank, 0.0)
    add_combination(loss.along, 1.0, column, loss.white, dim, rank)
    for a in range(dim):
        loss.pull[a] = dot(loss.white[a], loss.along, rank)
    set_all(loss.shared, count, 0.0)
    add_combination(loss.shared, 1.0, loss.pull, white, dim, count)


@kernel
def _reweight_loss(
    loss: Loss, white: Floats, column: Floats, products: Floats, change: float
) -> None:
    """What `reweight` is about to do to the rows."""
    (dim, count), rank = white.shape, len(loss.along)
    _share_loss(loss, white, column)
    ratio = 1 + change * dot(column, column, dim)
    root, shrink, own = math.sqrt(ratio), change / ratio, dot(loss.along, loss.along, rank)
    add_outer(loss.white, -change / (root * (1 + root)), column, loss.along, dim, rank)
    for i in range(count):
        loss.own[i] -= shrink * products[i] * (2 * loss.shared[i] - shrink * own * products[i])
