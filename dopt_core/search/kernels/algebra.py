"""Small dense linear algebra on blocks."""

import math

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.compiler import kernel

ROUNDING = 2.0**-53
TINY = 1e-150


@kernel
def set_all(vector: Floats, count: int, value: float) -> None:
    for i in range(count):
        vector[i] = value


@kernel
def dot(left: Floats, right: Floats, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += left[i] * right[i]
    return total


@kernel
def add_combination(
    out: Floats, scale: float, factors: Floats, block: Floats, dim: int, count: int
) -> None:
    """out += scale · factors @ block. Four rows a pass, as the loops are short."""
    a = 0
    while a + 4 <= dim:
        f0, f1 = scale * factors[a], scale * factors[a + 1]
        f2, f3 = scale * factors[a + 2], scale * factors[a + 3]
        r0, r1, r2, r3 = block[a], block[a + 1], block[a + 2], block[a + 3]
        for i in range(count):
            out[i] += f0 * r0[i] + f1 * r1[i] + f2 * r2[i] + f3 * r3[i]
        a += 4
    while a < dim:
        f0, r0 = scale * factors[a], block[a]
        for i in range(count):
            out[i] += f0 * r0[i]
        a += 1


@kernel
def add_outer(
    block: Floats, scale: float, left: Floats, right: Floats, dim: int, count: int
) -> None:
    """block += scale · left ⊗ right."""
    for a in range(dim):
        factor, row = scale * left[a], block[a]
        for i in range(count):
            row[i] += factor * right[i]


@kernel
def copy_square(out: Floats, square: Floats, dim: int) -> None:
    for a in range(dim):
        for b in range(dim):
            out[a, b] = square[a, b]


@kernel
def gather(block: Floats, rows: Floats, which: Ints, first: int, count: int) -> None:
    """Make rows[which[first : first + count]] the block's columns."""
    for i in range(count):
        row = rows[which[first + i]]
        for a in range(len(row)):
            block[a, i] = row[a]


@kernel
def squared_lengths(out: Floats, block: Floats, dim: int, count: int) -> None:
    set_all(out, count, 0.0)
    for a in range(dim):
        row = block[a]
        for i in range(count):
            out[i] += row[i] * row[i]


@kernel
def add_information(
    square: Floats, block: Floats, weights: Floats, dim: int, count: int, spare: Floats
) -> None:
    """Add Σ wᵢ xᵢᵀxᵢ to the lower triangle."""
    for a in range(dim):
        row = block[a]
        for i in range(count):
            spare[i] = weights[i] * row[i]
        for b in range(a + 1):
            square[a, b] += dot(spare, block[b], count)


@kernel
def factorise(square: Floats, dim: int, terms: int, ridge: float) -> float:
    """Cholesky in place of square + ridge·I, a sum of `terms` outer products. Returns its log det.

    The ridge is raised by the worst rounding error of summing and factorising, so the factor
    belongs to a matrix no smaller than the exact one. Bounds built on it err upwards, however
    ill-conditioned or singular the matrix is.
    """
    trace = 0.0
    for a in range(dim):
        trace += square[a, a]
    ridge += (dim + terms + 2) * ROUNDING * trace + TINY
    log_det = 0.0
    for a in range(dim):
        row = square[a]
        for b in range(a):
            row[b] = (row[b] - dot(row, square[b], b)) / square[b, b]
        pivot = max(row[a] + ridge - dot(row, row, a), ROUNDING * ridge)
        row[a] = math.sqrt(pivot)
        log_det += math.log(pivot)
    return log_det


@kernel
def whiten(out: Floats, block: Floats, factor: Floats, dim: int, count: int) -> None:
    """out = factor⁻¹ block, for a lower triangular factor."""
    for a in range(dim):
        row, source, scale = out[a], block[a], 1 / factor[a, a]
        for i in range(count):
            row[i] = scale * source[i]
        add_combination(row, -scale, factor[a], out, a, count)


@kernel
def inner_products(
    out: Floats, column: Floats, block: Floats, which: int, dim: int, count: int
) -> None:
    """Copy one column of the block, and take its product with every column."""
    for a in range(dim):
        column[a] = block[a, which]
    set_all(out, count, 0.0)
    add_combination(out, 1.0, column, block, dim, count)


@kernel
def reweight(
    block: Floats,
    lengths: Floats,
    column: Floats,
    products: Floats,
    change: float,
    dim: int,
    count: int,
) -> float:
    """Keep a whitened block white when `column` gains weight. Returns the determinant's ratio."""
    ratio = max(1 + change * dot(column, column, dim), TINY)
    root = math.sqrt(ratio)
    add_outer(block, -change / (root * (1 + root)), column, products, dim, count)
    shrink = change / ratio
    for i in range(count):
        lengths[i] -= shrink * products[i] * products[i]
    return ratio


@kernel
def project_out_last(block: Floats, dim: int, count: int, mirror: Floats, spare: Floats) -> float:
    """Reflect the last column onto the last axis; dropping both then projects the others.

    Returns the log of that column's squared length.
    """
    for a in range(dim):
        mirror[a] = block[a, count - 1]
    squared = dot(mirror, mirror, dim) + TINY
    length = math.copysign(math.sqrt(squared), mirror[dim - 1])
    mirror[dim - 1] += length
    set_all(spare, count - 1, 0.0)
    add_combination(spare, 1.0, mirror, block, dim, count - 1)
    add_outer(block, -1 / (length * mirror[dim - 1]), mirror, spare, dim - 1, count - 1)
    return math.log(squared)
