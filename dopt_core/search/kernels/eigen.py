"""Eigenvalues and eigenvectors of a small symmetric matrix. Numba's own take long to compile."""

import math
from typing import NamedTuple

from dopt_core.arrays import Floats
from dopt_core.search.kernels.blocks import ROUNDING, TINY, combine, dot, reflect, swap_rows
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.lanes import LANES, load, load_one, padded, store
from dopt_core.search.kernels.references import by_reference

# Two or three sweeps an eigenvalue are usual.
_MAX_SWEEPS = 200


@by_reference
class Spectrum(NamedTuple):
    values: Floats
    coupling: Floats
    """Entry a joins a and a + 1 in the tridiagonal form."""
    image: Floats


def new_spectrum(dim: int) -> Spectrum:
    return Spectrum(padded(dim), padded(dim), padded(dim))


@kernel
def diagonalise(
    spectrum: Spectrum, square: Floats, dim: int, axes: Floats, width: int, tolerance: float
) -> None:
    """The descending eigenvalues of `square`, which is overwritten, to within about `tolerance`.

    The first `width` columns of `axes` are rotated into the eigenvectors' coordinates; from the
    identity, its rows become the eigenvectors. A width of 0 asks for eigenvalues alone.
    """
    values, coupling = spectrum.values, spectrum.coupling
    _tridiagonalise(spectrum, square, dim, axes, width)
    for a in range(dim):
        tolerance = max(tolerance, ROUNDING * (abs(values[a]) + abs(coupling[a])) + TINY)
    for first in range(dim):
        for _ in range(_MAX_SWEEPS):
            last = first
            while last < dim - 1 and abs(coupling[last]) > tolerance:
                last += 1
            if last == first:
                break
            _shifted_sweep(values, coupling, first, last, axes, width)
    for a in range(dim):
        best = a
        for b in range(a + 1, dim):
            best = b if values[b] > values[best] else best
        values[a], values[best] = values[best], values[a]
        swap_rows(axes, a, best, width)


@kernel
def _tridiagonalise(spectrum: Spectrum, square: Floats, dim: int, axes: Floats, width: int) -> None:
    """Householder reflections, last row first."""
    diagonal, coupling, image = spectrum.values, spectrum.coupling, spectrum.image
    for a in range(dim):
        for b in range(a):
            square[a, b] = square[b, a]
    coupling[dim - 1] = 0.0
    for a in range(dim - 1, 0, -1):
        mirror = square[a]
        diagonal[a], last = mirror[a], mirror[a - 1]
        squared = dot(mirror, mirror, a)
        if a == 1 or squared < TINY:
            coupling[a - 1] = last
            continue
        length = math.copysign(math.sqrt(squared), last)
        coupling[a - 1], mirror[a - 1] = -length, last + length
        scale = 1 / (length * (last + length))
        combine(image, mirror, square, a, a)
        overlap = 0.5 * scale * dot(image, mirror, a)
        for i in range(0, a, LANES):
            store(image, i, scale * (load(image, i) - overlap * load(mirror, i)))
        for i in range(0, a, LANES):
            along, across = load(mirror, i), load(image, i)
            for b in range(a):
                entries = load(square, b, i) - load_one(mirror, b) * across
                store(square, b, i, entries - load_one(image, b) * along)
        reflect(axes, mirror, scale, a, width)
    diagonal[0] = square[0, 0]


@kernel
def _shifted_sweep(
    diagonal: Floats, coupling: Floats, first: int, last: int, axes: Floats, width: int
) -> None:
    """One implicit QL step with Wilkinson's shift."""
    half = (diagonal[first + 1] - diagonal[first]) / (2 * coupling[first])
    offset = coupling[first] / (half + math.copysign(math.sqrt(half * half + 1), half))
    lead, sine, cosine, moved = diagonal[last] - diagonal[first] + offset, 1.0, 1.0, 0.0
    for a in range(last - 1, first - 1, -1):
        bulge, kept = sine * coupling[a], cosine * coupling[a]
        squared = bulge * bulge + lead * lead
        radius, inverse = math.sqrt(squared), 1 / squared  # neither waits for the other
        coupling[a + 1] = radius
        if radius < TINY:
            diagonal[a + 1] -= moved
            coupling[last] = 0.0
            return
        sine, cosine = bulge * inverse * radius, lead * inverse * radius
        lead = diagonal[a + 1] - moved
        turn = (diagonal[a] - lead) * sine + 2 * cosine * kept
        moved = sine * turn
        diagonal[a + 1] = lead + moved
        lead = cosine * turn - kept
        for i in range(0, width, LANES):
            above, below = load(axes, a, i), load(axes, a + 1, i)
            store(axes, a, i, cosine * above - sine * below)
            store(axes, a + 1, i, sine * above + cosine * below)
    diagonal[first] -= moved
    coupling[first] = lead
    coupling[last] = 0.0
