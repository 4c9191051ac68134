"""Hadamard matrices and difference schemes, from which orthogonal arrays are made."""

import itertools
from functools import lru_cache

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.search.heuristics.fields import Field, field

# No formula gives a scheme of 12 rows on 3 levels, which the 36-run arrays need.
_SEARCHED = (12, 3)


@lru_cache(maxsize=32)
def hadamard(order: int) -> Ints | None:
    """A matrix of ±1 with orthogonal columns, the first all 1, by Sylvester's and Paley's rules."""
    if order == 1:
        return np.ones((1, 1), np.int64)
    if order % 4 and order != 2:
        return None
    plus_minus = np.array([[1, 1], [1, -1]])
    if (half := hadamard(order // 2)) is not None:
        return np.kron(plus_minus, half)
    if (over := field(order - 1)) is not None:
        matrix = _conference(over) + np.eye(order, dtype=np.int64)
    elif order % 8 == 4 and (over := field(order // 2 - 1)) is not None:
        diagonal = np.kron(np.eye(order // 2, dtype=np.int64), [[1, -1], [-1, -1]])
        matrix = np.kron(_conference(over), plus_minus) + diagonal
    else:
        return None
    return matrix * matrix[:, :1]


def _conference(over: Field) -> Ints:
    """Orthogonal columns of ±1 around a diagonal of zeros."""
    matrix = np.pad(over.character[over.add[:, over.negative]], (1, 0))
    matrix[0, 1:], matrix[1:, 0] = 1, over.character[over.negative[1]]
    return matrix


@lru_cache(maxsize=32)
def difference_scheme(rows: int, levels: int) -> Ints:
    """The widest matrix to hand in which any two columns differ by each field element equally
    often. A single column always qualifies."""
    over, schemes = field(levels), [np.zeros((rows, 1), np.int64)]
    if over is None or rows % levels:
        return schemes[0]
    if levels == 2 and (signs := hadamard(rows)) is not None:
        return (1 - signs) // 2
    if (larger := field(rows)) is not None:
        return larger.multiply % levels
    if rows == 2 * levels and levels % 2:
        return _doubled_scheme(over)
    if (rows, levels) == _SEARCHED:
        return _searched_scheme(rows, levels)
    for part in range(2, rows):
        if rows % part == 0:
            left, right = difference_scheme(part, levels), difference_scheme(rows // part, levels)
            schemes.append(over.add[left[:, None, :, None], right[:, None]].reshape(rows, -1))
    return max(schemes, key=lambda scheme: scheme.shape[1])


def _doubled_scheme(over: Field) -> Ints:
    """Two columns differ by a square plus a constant in the upper half, and by a nonsquare plus
    the same constant in the lower, or else by a linear function in both."""
    add, times = over.add, over.multiply
    nonsquare, square = int(np.argmin(over.character)), times.diagonal()
    four = add[add[1, 1], add[1, 1]]
    shift = times[add[nonsquare, over.negative[1]], over.inverse[four]]
    lower_left = add[times, times[times[shift, over.inverse[nonsquare]], square]]
    upper_right = add[times, square[:, None]]
    lower_right = add[times[nonsquare, upper_right], times[shift, square]]
    return np.block([[times, upper_right], [lower_left, lower_right]])


def _searched_scheme(rows: int, prime: int) -> Ints:
    """A square scheme, by backtracking over the balanced columns that begin with 0."""

    def balanced(columns: Ints) -> np.ndarray:
        tallies = [(columns == level).sum(axis=1) == rows // prime for level in range(1, prime)]
        return np.all(tallies, axis=0)

    def extended(chosen: list[Ints], fitting: Ints) -> list[Ints] | None:
        if len(chosen) == rows:
            return chosen
        for place in range(len(fitting) + len(chosen) + 1 - rows):
            later = fitting[place + 1 :]
            later = later[balanced((later - fitting[place]) % prime)]
            if found := extended([*chosen, fitting[place]], later):
                return found
        return None

    columns = np.indices([1, *itertools.repeat(prime, rows - 1)]).reshape(rows, -1).T
    return np.array(extended([columns[0]], columns[balanced(columns)]), np.int64).T
