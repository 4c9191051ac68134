"""Finite fields, as tables of sums and products."""

import itertools
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dopt_core.arrays import Ints

LARGEST_FIELD = 256


@dataclass(frozen=True, eq=False)
class Field:
    """An element is a polynomial over the prime field, numbered by its coefficients as digits.

    So the remainder by a smaller power of the prime keeps sums: it maps onto that field's.
    """

    add: Ints
    multiply: Ints

    @property
    def negative(self) -> Ints:
        return np.argmax(self.add == 0, axis=1)

    @property
    def inverse(self) -> Ints:
        return np.argmax(self.multiply == 1, axis=1)

    @property
    def character(self) -> Ints:
        """1 for a square, −1 for a nonsquare, and 0 for zero."""
        signs = np.full(len(self.add), -1)
        signs[self.multiply.diagonal()] = 1
        signs[0] = 0
        return signs


@lru_cache(maxsize=32)
def field(order: int) -> Field | None:
    """None unless the order is a power of a prime, up to LARGEST_FIELD."""
    if not 2 <= order <= LARGEST_FIELD:
        return None
    prime = next(divisor for divisor in itertools.count(2) if order % divisor == 0)
    places = prime ** np.arange(next(n for n in itertools.count(1) if prime**n >= order))
    if places[-1] * prime != order:
        return None
    digits = np.arange(order)[:, None] // places % prime
    add = (digits[:, None] + digits) % prime @ places
    # Try each rule for the first power of x that is too high, until x generates the field.
    shifted = np.arange(order) * prime % order
    for rule in digits[1:]:
        times_x = add[shifted, digits[:, -1:] * rule % prime @ places].tolist()
        powers = [1]
        for _ in range(order - 2):
            powers.append(times_x[powers[-1]])
        if len(set(powers) - {0}) == order - 1:
            break
    logs = np.zeros(order, np.int64)
    logs[powers] = np.arange(order - 1)
    multiply = np.array(powers)[(logs[:, None] + logs) % (order - 1)]
    multiply[0], multiply[:, 0] = 0, 0
    return Field(add, multiply)
