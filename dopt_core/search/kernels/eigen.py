"""Eigenvalues and eigenvectors of a small symmetric matrix. Numba's own take long to compile."""

import math

from dopt_core.arrays import Floats
from dopt_core.search.kernels.algebra import (
    ROUNDING,
    TINY,
    add_combination,
    add_outer,
    dot,
    set_all,
)
from dopt_core.search.kernels.compiler import kernel

# Two or three sweeps an eigenvalue are usual.
_MAX_SWEEPS = 200


@kernel
def diagonalise(
    square: Floats,
    dim: int,
    values: Floats,
    axes: Floats,
    width: int,
    coupling: Floats,
    spare: Floats,
) -> None:
    """Descending eigenvalues of the matrix in the lower triangle, which is overwritten.

    The first `width` columns of `axes` are rotated into the eigenvectors' coordinates; from the
    identity, its rows become the eigenvectors. A width of 0 asks for eigenvalues alone.
    """
    _tridiagonalise(square, dim, values, axes, width, coupling, spare)
    scale = 0.0
    for a in range(dim):
        scale = max(scale, abs(values[a]) + abs(coupling[a]))
    for first in range(dim):
        for _ in range(_MAX_SWEEPS):
            last = first
            while last < dim - 1 and abs(coupling[last]) > ROUNDING * scale + TINY:
                last += 1
            if last == first:
                break
            _shifted_sweep(values, coupling, first, last, axes, width)
    _sort_descending(values, dim, axes, width)


@kernel
def _tridiagonalise(
    square: Floats,
    dim: int,
    diagonal: Floats,
    axes: Floats,
    width: int,
    coupling: Floats,
    spare: Floats,
) -> None:
    """Householder reflections, last row first; coupling[a] joins a and a + 1."""
    for a in range(dim):
        for b in range(a):
            square[b, a] = square[a, b]
    coupling[dim - 1] = 0.0
    for a in range(dim - 1, 0, -1):
        mirror = square[a]
        diagonal[a] = mirror[a]
        squared = dot(mirror, mirror, a)
        if a == 1 or squared < TINY:
            coupling[a - 1] = mirror[a - 1]
            continue
        length = math.copysign(math.sqrt(squared), mirror[a - 1])
        coupling[a - 1] = -length
        mirror[a - 1] += length
        scale = 1 / (length * mirror[a - 1])
        set_all(spare, a, 0.0)
        add_combination(spare, scale, mirror, square, a, a)
        overlap = 0.5 * scale * dot(spare, mirror, a)
        for b in range(a):
            spare[b] -= overlap * mirror[b]
        for b in range(a):
            row, along, across = square[b], mirror[b], spare[b]
            for c in range(a):
                row[c] -= along * spare[c] + across * mirror[c]
        if width:
            set_all(spare, width, 0.0)
            add_combination(spare, 1.0, mirror, axes, a, width)
            add_outer(axes, -scale, mirror, spare, a, width)
    diagonal[0] = square[0, 0]


@kernel
def _shifted_sweep(
    diagonal: Floats, coupling: Floats, first: int, last: int, axes: Floats, width: int
) -> None:
    """One implicit QL step with Wilkinson's shift."""
    half = (diagonal[first + 1] - diagonal[first]) / (2 * coupling[first])
    shift = diagonal[first] - coupling[first] / (half + math.copysign(math.hypot(half, 1.0), half))
    lead, sine, cosine, moved = diagonal[last] - shift, 1.0, 1.0, 0.0
    for a in range(last - 1, first - 1, -1):
        bulge, kept = sine * coupling[a], cosine * coupling[a]
        radius = math.sqrt(bulge * bulge + lead * lead)
        coupling[a + 1] = radius
        if radius < TINY:
            diagonal[a + 1] -= moved
            coupling[last] = 0.0
            return
        sine, cosine = bulge / radius, lead / radius
        lead = diagonal[a + 1] - moved
        turn = (diagonal[a] - lead) * sine + 2 * cosine * kept
        moved = sine * turn
        diagonal[a + 1] = lead + moved
        lead = cosine * turn - kept
        above, below = axes[a], axes[a + 1]
        for i in range(width):
            above[i], below[i] = (
                cosine * above[i] - sine * below[i],
                sine * above[i] + cosine * below[i],
            )
    diagonal[first] -= moved
    coupling[first] = lead
    coupling[last] = 0.0


@kernel
def _sort_descending(values: Floats, dim: int, axes: Floats, width: int) -> None:
    for a in range(dim):
        best = a
        for b in range(a + 1, dim):
            if values[b] > values[best]:
                best = b
        values[a], values[best] = values[best], values[a]
        for i in range(width):
            axes[a, i], axes[best, i] = axes[best, i], axes[a, i]
