"""Square matrices of ±1 with large determinants, in the orders just beyond a Hadamard matrix.

They serve two-level designs with so many factors that the Hadamard matrix has too few columns.
"""

from functools import cache

import numpy as np
import scipy.linalg

from dopt_core.arrays import Ints
from dopt_core.search.heuristics.schemes import hadamard

# Every sequence of this many signs is tried.
_LONGEST_CIRCULANT = 19
_SIGN_TRIALS, _SIGN_ROUNDS = 500, 4


def saturated_signs(order: int, random: np.random.Generator) -> Ints | None:
    """With its first column all 1, or None where no rule here applies."""
    matrix = None
    if order % 4 == 1 and order > 1 and (core := hadamard(order - 1)) is not None:
        matrix = _bordered(core, random)
    elif order % 4 == 2 and 3 <= order // 2 <= _LONGEST_CIRCULANT:
        matrix = _two_circulants(order // 2)
    return None if matrix is None else matrix * matrix[:, :1]


def _bordered(core: Ints, random: np.random.Generator) -> Ints:
    """The determinant grows with the sum of the core, so its rows and columns change sign."""
    rows = random.choice([-1.0, 1.0], (_SIGN_TRIALS, len(core)))
    for _ in range(_SIGN_ROUNDS):
        columns = np.where(rows @ core < 0, -1.0, 1.0)
        sums = columns @ core.T
        rows = np.where(sums < 0, -1.0, 1.0)
    best = np.abs(sums).sum(axis=1).argmax()
    matrix = np.pad(core * np.outer(rows[best], columns[best]), (1, 0), constant_values=1)
    matrix[1:, 0] = -1
    return matrix.astype(np.int64)


@cache
def _two_circulants(length: int) -> Ints | None:
    """Two sequences whose periodic autocorrelations sum to 2 at every shift attain the bound of
    Ehlich and Wojtas. So at each shift they have length − 1 changes of sign between them."""
    sequences, changes = np.arange(1 << length - 1), np.zeros(1, np.int64)
    for _ in range(length):
        changes = np.concatenate([changes, changes + 1])  # the number of bits set in each index
    keys, wanted = np.zeros_like(sequences), 0
    for shift in range(1, length // 2 + 1):
        turned = (sequences >> shift | sequences << length - shift) % (1 << length)
        keys, wanted = 2 * length * keys + changes[sequences ^ turned], 2 * length * wanted
        wanted += length - 1
    if not len(matched := np.flatnonzero(np.isin(wanted - keys, keys))):
        return None
    pair = matched[0], np.argmax(keys == wanted - keys[matched[0]])
    a, b = (scipy.linalg.circulant(1 - 2 * (bits >> np.arange(length) & 1)) for bits in pair)
    return np.block([[a, b], [-b.T, a.T]])
