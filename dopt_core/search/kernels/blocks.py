"""Small dense linear algebra, on padded arrays. Symmetric matrices live in the upper triangle."""

import math

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.lanes import (
    LANES,
    greater,
    highest,
    load,
    load_one,
    places,
    spread,
    store,
    total,
    where_less,
)

ROUNDING = 2.0**-53
TINY = 1e-150


@kernel
def dot(left: Floats, right: Floats, count: int) -> float:
    sums = spread(0.0)
    for i in range(0, count, LANES):
        sums += where_less(places(i), count, load(left, i) * load(right, i), 0.0)
    return total(sums)


@kernel
def place_of_highest(vector: Floats, count: int) -> int:
    """−1 if no entry is above −∞."""
    best, where = spread(-math.inf), spread(-1.0)
    for i in range(0, count, LANES):
        entries = where_less(places(i), count, load(vector, i), -math.inf)
        where = where_less(best, entries, places(i), where)
        best = greater(entries, best)
    return int(highest(where_less(best, highest(best), -1.0, where)))


@kernel
def rescale(vector: Floats, scale: float, offset: float, count: int) -> None:
    for i in range(0, count, LANES):
        store(vector, i, scale * load(vector, i) + offset)


@kernel
def copy_block(out: Floats, block: Floats, dim: int, count: int) -> None:
    for a in range(dim):
        for i in range(0, count, LANES):
            store(out, a, i, load(block, a, i))


@kernel
def clear(block: Floats, dim: int, count: int) -> None:
    for a in range(dim):
        for i in range(0, count, LANES):
            store(block, a, i, 0.0)


@kernel
def gather(block: Floats, first: int, rows: Floats, which: Ints, count: int) -> None:
    """Make rows[which[:count]] the block's columns, from column `first` on."""
    for i in range(count):
        row = which[i]
        for a in range(rows.shape[1]):
            block[a, first + i] = rows[row, a]


@kernel
def squared_lengths(out: Floats, block: Floats, dim: int, count: int) -> None:
    for i in range(0, count, LANES):
        sums = spread(0.0)
        for a in range(dim):
            entries = load(block, a, i)
            sums += entries * entries
        store(out, i, sums)


@kernel
def combine(out: Floats, factors: Floats, block: Floats, dim: int, count: int) -> None:
    """out = factors @ block. Two sums at once hide each other's wait."""
    for i in range(0, count, LANES):
        even, odd = spread(0.0), spread(0.0)
        for a in range(0, dim - 1, 2):
            even += load_one(factors, a) * load(block, a, i)
            odd += load_one(factors, a + 1) * load(block, a + 1, i)
        if dim % 2:
            even += load_one(factors, dim - 1) * load(block, dim - 1, i)
        store(out, i, even + odd)


@kernel
def inner_products(
    out: Floats, column: Floats, block: Floats, which: int, dim: int, count: int
) -> None:
    """Copy one column of the block, and take its product with every column."""
    for a in range(dim):
        column[a] = block[a, which]
    combine(out, column, block, dim, count)


@kernel
def add_strip(
    out: Floats, scale: float, left: Floats, right: Floats, depth: int, a: int, first: int, end: int
) -> None:
    """Add scale · leftᵀ right to the eight rows of `out` from a, in the columns first to end."""
    for i in range(first, end, LANES):
        s0, s1, s2, s3 = spread(0.0), spread(0.0), spread(0.0), spread(0.0)
        s4, s5, s6, s7 = spread(0.0), spread(0.0), spread(0.0), spread(0.0)
        for k in range(depth):
            entries = load(right, k, i)
            s0 += load_one(left, k, a) * entries
            s1 += load_one(left, k, a + 1) * entries
            s2 += load_one(left, k, a + 2) * entries
            s3 += load_one(left, k, a + 3) * entries
            s4 += load_one(left, k, a + 4) * entries
            s5 += load_one(left, k, a + 5) * entries
            s6 += load_one(left, k, a + 6) * entries
            s7 += load_one(left, k, a + 7) * entries
        sums = (s0, s1, s2, s3, s4, s5, s6, s7)
        for lane in range(LANES):
            store(out, a + lane, i, load(out, a + lane, i) + scale * sums[lane])


@kernel
def add_gram(square: Floats, block: Floats, depth: int, count: int) -> None:
    """square += blockᵀ block."""
    for a in range(0, count, LANES):
        add_strip(square, 1.0, block, block, depth, a, a, count)


@kernel
def add_columns(
    square: Floats, block: Floats, weights: Floats, dim: int, count: int, packed: Floats
) -> None:
    """Add Σ wᵢ xᵢxᵢᵀ over the block's columns."""
    used = 0
    for i in range(count):
        if weights[i] > 0:
            scale = math.sqrt(weights[i])
            for a in range(dim):
                packed[used, a] = scale * block[a, i]
            used += 1
    add_gram(square, packed, used, dim)


@kernel
def add_rows(
    square: Floats, rows: Floats, which: Ints, weights: Floats, count: int, packed: Floats
) -> int:
    """Add Σ wᵢ xᵢᵀxᵢ over rows[which[:count]]. Returns how many had weight."""
    dim, used, terms = rows.shape[1], 0, 0
    for i in range(count):
        if weights[i] > 0:
            row, scale = which[i], math.sqrt(weights[i])
            for a in range(dim):
                packed[used, a] = scale * rows[row, a]
            used += 1
        if used == len(packed) or i == count - 1:
            add_gram(square, packed, used, dim)
            used, terms = 0, terms + used
    return terms


@kernel
def _eliminate(out: Floats, factor: Floats, a: int, first: int, end: int, scale: float) -> None:
    """Finish row a of a forward substitution, of which `add_strip` has done the earlier strips."""
    for i in range(first, end, LANES):
        entries = load(out, a, i)
        for b in range(a & -LANES, a):
            entries -= load_one(factor, b, a) * load(out, b, i)
        store(out, a, i, scale * entries)


@kernel
def factorise(square: Floats, dim: int, terms: int, ridge: float) -> float:
    """Cholesky, UᵀU, in place of square + ridge·I, a sum of `terms` outer products. Returns its
    log det.

    The ridge is raised by the worst rounding error of summing and factorising, so the factor
    belongs to a matrix no smaller than the exact one. Bounds built on it err upwards, however
    ill-conditioned or singular the matrix is.
    """
    trace = 0.0
    for a in range(dim):
        trace += square[a, a]
    allowance = (dim + terms + 6) * ROUNDING * trace + TINY
    log_det, product = 0.0, 1.0
    for a in range(dim):
        strip = a & -LANES
        if a == strip:
            add_strip(square, -1.0, square, square, a, a, a, dim)
        pivot = square[a, a] + ridge + allowance
        for b in range(strip, a):
            pivot -= square[b, a] * square[b, a]
        pivot = max(pivot, ROUNDING * allowance)
        diagonal = math.sqrt(pivot)
        _eliminate(square, square, a, strip, dim, 1 / diagonal)
        square[a, a] = diagonal
        product *= pivot
        if not 1e-100 < product < 1e100:
            log_det, product = log_det + math.log(product), 1.0
    return log_det + math.log(product)


@kernel
def whiten(block: Floats, factor: Floats, dim: int, count: int) -> None:
    """block = U⁻ᵀ block."""
    for a in range(dim):
        if a and a % LANES == 0:
            add_strip(block, -1.0, factor, block, a, a, 0, count)
        _eliminate(block, factor, a, 0, count, 1 / factor[a, a])


@kernel
def reflect(block: Floats, mirror: Floats, scale: float, dim: int, count: int) -> None:
    """block −= scale · mirror mirrorᵀ block."""
    for i in range(0, count, LANES):
        along = spread(0.0)
        for a in range(dim):
            along += load_one(mirror, a) * load(block, a, i)
        along *= scale
        for a in range(dim):
            store(block, a, i, load(block, a, i) - load_one(mirror, a) * along)


@kernel
def swap_rows(block: Floats, a: int, b: int, count: int) -> None:
    for i in range(0, count, LANES):
        entries = load(block, a, i)
        store(block, a, i, load(block, b, i))
        store(block, b, i, entries)


@kernel
def align_last(block: Floats, dim: int, count: int, mirror: Floats) -> tuple[float, int]:
    """Turn the other columns so that the last would lie along an axis. Returns its squared length
    and that axis: the nearest one, so that rows of very different sizes keep their accuracy."""
    lead, largest, squared = 0, 0.0, 0.0
    for a in range(dim):
        entry = mirror[a] = block[a, count - 1]
        squared += entry * entry
        if abs(entry) > largest:
            lead, largest = a, abs(entry)
    if squared < TINY:
        return TINY, lead
    length = math.copysign(math.sqrt(squared), mirror[lead])
    mirror[lead] += length
    reflect(block, mirror, 1 / (length * mirror[lead]), dim, count - 1)
    return squared, lead


@kernel
def project_out(block: Floats, dim: int, count: int, picked: int, mirror: Floats) -> float:
    """Project `count` columns off the `picked` that follow them. Returns the log of the squared
    volume of those."""
    volume = 0.0
    for done in range(picked):
        squared, axis = align_last(block, dim - done, count + picked - done, mirror)
        swap_rows(block, axis, dim - done - 1, count + picked - done - 1)
        volume += math.log(squared)
    return volume
