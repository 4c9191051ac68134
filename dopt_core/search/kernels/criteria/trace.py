"""A and I: the score is −m log tr(KᵀM⁻¹K), and a row's slope is m |KᵀM⁻¹x|² over that trace."""

import math
from typing import NamedTuple

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.kernels.blocks import (
    add_strip,
    clear,
    copy_block,
    dot,
    inner_products,
    place_of_highest,
    rescale,
    squared_lengths,
    whiten,
)
from dopt_core.search.kernels.choice import Choice, move_weight
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.criteria.determinant import (
    GIVER,
    LEAST_GAIN,
    TAKER,
    Determinant,
    add_two,
    new_determinant,
    shift_weight,
)
from dopt_core.search.kernels.lanes import (
    LANES,
    greater,
    lesser,
    load,
    padded,
    root,
    store,
    where_less,
)
from dopt_core.search.kernels.records import record_type
from dopt_core.search.kernels.references import by_reference

SIZE = record_type([("rank", "i8"), ("value", "f8")])
# Where K misses a direction, the best weights may be singular. A step stops this far short.
_MOST_LEVERAGE = 0.99


@by_reference
class Trace(NamedTuple):
    whitened: Determinant
    lengths: Floats
    size: np.ndarray
    """The number of columns of K, and the trace at the present weights."""
    loss: Floats
    white_loss: Floats
    loads: Floats
    """KᵀM⁻¹x for each column x."""
    load_columns: Floats
    load_products: Floats


def new_trace(loss: Floats, width: int) -> Trace:
    dim, rank = loss.shape
    held = padded(dim, rank)
    held[:dim, :rank] = loss
    return Trace(
        whitened=new_determinant(dim, width),
        lengths=padded(width),
        size=np.array([(rank, 1.0)], SIZE),
        loss=held,
        white_loss=padded(dim, rank),
        loads=padded(rank, width),
        load_columns=padded(2, rank),
        load_products=padded(width),
    )


@kernel
def score(space: Trace, factor: Floats, log_det: float, dim: int) -> float:
    size, white_loss = space.size[0], space.white_loss
    copy_block(white_loss, space.loss, dim, size.rank)
    whiten(white_loss, factor, dim, size.rank)
    size.value = 0.0
    for a in range(dim):
        size.value += dot(white_loss[a], white_loss[a], size.rank)
    return -dim * math.log(size.value)


@kernel
def price(space: Trace, white: Floats, gains: Floats, dim: int, count: int) -> None:
    size = space.size[0]
    clear(space.loads, size.rank, count)
    for a in range(0, size.rank, LANES):
        add_strip(space.loads, 1.0, space.white_loss, white, dim, a, 0, count)
    squared_lengths(space.lengths, white, dim, count)
    squared_lengths(gains, space.loads, size.rank, count)
    rescale(gains, dim / size.value, 0.0, count)


@kernel
def step(space: Trace, white: Floats, choice: Choice, taker: int, dim: int) -> tuple[float, float]:
    size, whitened, count = space.size[0], space.whitened, choice.size[0].count
    products, columns, gains = whitened.products, space.load_columns, choice.gains
    inner_products(products[TAKER], whitened.columns[TAKER], white, taker, dim, count)
    inner_products(space.load_products, columns[TAKER], space.loads, taker, size.rank, count)
    _price_moves(space, choice, taker, dim / size.value)
    giver = place_of_highest(choice.merits, count)
    fall, amount = choice.merits[giver] / dim, choice.amounts[giver]
    if not LEAST_GAIN < fall < 1:
        return 0.0, 0.0
    growth, shrinkage = shift_weight(
        whitened, white, space.lengths, taker, giver, amount, dim, count
    )
    for a in range(size.rank):
        columns[GIVER, a] = space.loads[a, giver]
    added, overlap, removed = -amount / growth, products[TAKER, giver], amount / shrinkage
    add_two(space.loads, gains, columns, products, added, overlap, removed, size.rank, count)
    size.value *= 1 - fall
    rescale(gains, dim / size.value, 0.0, count)
    move_weight(choice, taker, giver, amount)
    return -dim * math.log1p(-fall), growth / (shrinkage * (1 - fall))


@kernel
def _price_moves(space: Trace, choice: Choice, taker: int, scale: float) -> None:
    """Moving t from a row lowers the trace by (At + Bt²)/(1 + Ct − Dt²). Find each best t."""
    gains, lengths = choice.gains, space.lengths
    own_gain, own_length = gains[taker], lengths[taker]
    for i in range(0, choice.size[0].count, LANES):
        gain, length = load(gains, i), load(lengths, i)
        product = load(space.whitened.products, TAKER, i)
        a = greater(own_gain - gain, 0.0)
        b = 2.0 * scale * product * load(space.load_products, i)
        b -= length * own_gain + own_length * gain
        c, d = own_length - length, own_length * length - product * product
        best = a / greater(root(greater(b * b - a * (a * d + b * c), 0.0)) - b, 1e-300)
        t = lesser(best, load(choice.amounts, i))
        ratio = 1.0 + t * (c - d * t)
        t = where_less(ratio, 1 - _MOST_LEVERAGE, _MOST_LEVERAGE * t, t)
        store(choice.amounts, i, t)
        store(choice.merits, i, t * (a + b * t) / (1.0 + t * (c - d * t)))
