"""A polynomial on a whole range, known by its values at Chebyshev's points of that range."""

import math
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from dopt_core.arrays import Floats

_NEGLIGIBLE = 1e-10


def nodes(power: int) -> Floats:
    """On −1 to 1: enough for the product of two columns and, past a parabola, for weights."""
    steps = 2 * power if power <= 2 else 8 * power
    return _points(steps + 1)


def spread(count: int) -> float:
    """Lebesgue's constant: a polynomial is at most so many times its largest size at the nodes."""
    return 1 + 2 / math.pi * math.log(count)


def highest(values: Floats) -> float:
    """On the whole range. It errs upwards, by the terms too small to find roots with."""
    terms = _to_terms(len(values)) @ values
    size = float(np.abs(terms).sum())
    kept = chebyshev.chebtrim(terms, _NEGLIGIBLE * size)
    turns = chebyshev.chebroots(chebyshev.chebder(kept)).real if len(kept) > 2 else np.empty(0)
    top = chebyshev.chebval(np.clip([-1, 1, *turns], -1, 1), kept).max()
    return float(top + np.abs(terms[len(kept) :]).sum() + _NEGLIGIBLE * size)


def _points(count: int) -> Floats:
    return np.sin(np.linspace(-math.pi / 2, math.pi / 2, count))


@cache
def _to_terms(count: int) -> Floats:
    return np.asarray(np.linalg.inv(chebyshev.chebvander(_points(count), count - 1)), float)
