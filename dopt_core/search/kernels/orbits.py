"""The rows that a subproblem's symmetries cannot tell from the row that it branches on."""

from typing import Any, NamedTuple

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.search.kernels.compiler import kernel

# As in layout.py, which imports this module.
_LOWER, _UPPER = 0, 1


class Symmetries(NamedTuple):
    """Permutations of the candidates that keep every design's score. Kernels only read it."""

    permutations: np.ndarray
    """Indexed [permutation, row]."""
    chain: np.ndarray
    """Indexed [table, level, row]."""


class OrbitSpace(NamedTuple):
    """One thread's working memory for `list_orbit`."""

    is_listed: np.ndarray


def no_symmetries(rows: int) -> Symmetries:
    return Symmetries(np.zeros((0, rows), np.int32), np.zeros((0, 0, rows), np.int32))


def new_orbit_space(rows: int) -> OrbitSpace:
    return OrbitSpace(np.zeros(rows, np.bool_))


@kernel
def list_orbit(
    orbit: Ints,
    row: int,
    split: int,
    symmetries: Symmetries,
    limits: np.ndarray,
    space: OrbitSpace,
    state: Any,
) -> int:
    """List the rows, `row` first, that the excluding child may hold below `split`."""
    orbit[0], size = row, 1
    space.is_listed[row] = True
    for symmetry in symmetries.permutations:
        keeps_limits = True
        for i in range(len(symmetry)):
            j = symmetry[i]
            if limits[_LOWER, i] != limits[_LOWER, j] or limits[_UPPER, i] != limits[_UPPER, j]:
                keeps_limits = False
                break
        known = 0
        while keeps_limits and known < size:
            image = symmetry[orbit[known]]
            if not space.is_listed[image]:
                orbit[size], space.is_listed[image] = image, True
                size += 1
            known += 1
    for i in range(size):
        space.is_listed[orbit[i]] = False
    return size
