"""Iterated exchange: shake a design with a few random swaps, then swap while that helps.

`loss` is None under D, and Numba then compiles none of the branches that A and I need.
"""

import math
from typing import NamedTuple

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.blocks import (
    TINY,
    add_columns,
    combine,
    copy_block,
    dot,
    factorise,
    inner_products,
    reflect,
    squared_lengths,
    whiten,
)
from dopt_core.search.kernels.compiler import entry_point, kernel
from dopt_core.search.kernels.lanes import LANES, load, store
from dopt_core.search.kernels.moves import Quotas, draw, may_move, trace_ratio
from dopt_core.search.kernels.references import by_reference

_IMPROVEMENT = 1 + 1e-9
# A shake may cut the criterion to this share at each swap, which keeps designs nonsingular.
_LEAST_SHAKE_RATIO = 0.02
# The walk goes on from a worse design with probability exp(−loss / temperature).
_TEMPERATURE = 0.05
_SHAKES_BETWEEN_RESTARTS = 150
BEST, WALK, TRIAL = 0, 1, 2


@by_reference
class Exchange(NamedTuple):
    """The blocks and working vectors are padded to whole lanes."""

    dim: int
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
    packed: Floats
    vectors: Floats


@by_reference
class Loss(NamedTuple):
    """What pricing a swap under tr(KᵀM⁻¹K) takes. With V = M⁻¹, a(x, y) is x V K Kᵀ V yᵀ."""

    rank: int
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
    dim, count = exchange.dim, len(exchange.lower)
    trial, used, quotas = designs[TRIAL], 0.0, exchange.quotas
    while used < work:
        copy_block(exchange.factor, exchange.base, dim, dim)
        add_columns(exchange.factor, exchange.block, trial, dim, count, exchange.packed)
        value = factorise(exchange.factor, dim, count, 0.0)
        copy_block(exchange.white, exchange.block, dim, count)
        whiten(exchange.white, exchange.factor, dim, count)
        squared_lengths(exchange.vectors[0], exchange.white, dim, count)
        used += (count + 8) * dim * dim + 500
        if loss is not None:
            _whiten_loss(exchange, loss)
            value = -dim * math.log(_trace(loss, dim))
            used += (count + 8) * dim * dim
        if len(quotas.totals) > 1:
            for group in range(len(quotas.totals)):
                quotas.totals[group] = 0.0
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
    dim, count = exchange.dim, len(exchange.lower)
    quotas = exchange.quotas
    rise, used, giver, unchanged, trace = 0.0, 0.0, 0, 0, 1.0
    if loss is not None:
        trace = _trace(loss, dim)
    while unchanged < count and used < max(work, 2e8):
        giver = draw(random, count) if swaps else (giver + 1) % count
        unchanged += swaps == 0
        if trial[giver] <= exchange.lower[giver]:
            continue
        inner_products(products, column, white, giver, dim, count)
        if loss is not None:
            _share_loss(loss, exchange, column)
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
                    _reweight_loss(loss, exchange, column, products, change)
                ratio = _reweight(exchange, lengths, column, products, change)
                if loss is None:
                    rise += math.log(ratio)
                trial[row] += change
                quotas.totals[quotas.of_row[row]] += change
            if loss is not None:
                rise += dim * math.log(trace / _trace(loss, dim))
                trace = _trace(loss, dim)
            unchanged = 0
            used += 4 * (count + 8) * dim
    return rise, used


@kernel
def _reweight(
    exchange: Exchange, lengths: Floats, column: Floats, products: Floats, change: float
) -> float:
    """Keep the block white when `column` gains weight. Returns the determinant's ratio."""
    dim, count = exchange.dim, len(exchange.lower)
    ratio = max(1 + change * dot(column, column, dim), TINY)
    reflect(exchange.white, column, change / (ratio + math.sqrt(ratio)), dim, count)
    for i in range(0, count, LANES):
        along = load(products, i)
        store(lengths, i, load(lengths, i) - change / ratio * along * along)
    return ratio


@kernel
def _trace(loss: Loss, dim: int) -> float:
    trace = 0.0
    for a in range(dim):
        trace += dot(loss.white[a], loss.white[a], loss.rank)
    return trace


@kernel
def _whiten_loss(exchange: Exchange, loss: Loss) -> None:
    dim, count = exchange.dim, len(exchange.lower)
    copy_block(loss.white, loss.root, dim, loss.rank)
    whiten(loss.white, exchange.factor, dim, loss.rank)
    for i in range(count):
        loss.own[i] = 0.0
    for direction in range(loss.rank):
        for a in range(dim):
            loss.pull[a] = loss.white[a, direction]
        combine(loss.shared, loss.pull, exchange.white, dim, count)
        for i in range(count):
            loss.own[i] += loss.shared[i] * loss.shared[i]


@kernel
def _share_loss(loss: Loss, exchange: Exchange, column: Floats) -> None:
    """Fill `along`, `pull` and `shared` for this whitened row."""
    combine(loss.along, column, loss.white, exchange.dim, loss.rank)
    for a in range(exchange.dim):
        loss.pull[a] = dot(loss.white[a], loss.along, loss.rank)
    combine(loss.shared, loss.pull, exchange.white, exchange.dim, len(exchange.lower))


@kernel
def _reweight_loss(
    loss: Loss, exchange: Exchange, column: Floats, products: Floats, change: float
) -> None:
    """What `_reweight` is about to do to the rows."""
    _share_loss(loss, exchange, column)
    ratio = max(1 + change * dot(column, column, exchange.dim), TINY)
    shrink, own = change / ratio, dot(loss.along, loss.along, loss.rank)
    reflect(loss.white, column, change / (ratio + math.sqrt(ratio)), exchange.dim, loss.rank)
    for i in range(len(exchange.lower)):
        loss.own[i] -= shrink * products[i] * (2 * loss.shared[i] - shrink * own * products[i])
