"""Permutations of the candidates that keep every determinant, for branching on orbits.

Determinants depend only on the Gram matrix of the whitened rows, and not on their signs. So a
symmetry is a rotation that permutes the *points* ±xᵢ, and where it sends a basis decides it.
"""

import heapq

import numpy as np
import scipy.linalg

from dopt_core.arrays import Floats, Ints

# Entries of the Gram matrix must agree this well. Keys only propose, so they are compared loosely.
_EXACT, _SAME_KEY = 1e-12, 1e-9
_MAX_TRIES = 4000
# The search tests every symmetry at every branching, so their total size is limited.
_MAX_ENTRIES = 40_000


def find_symmetries(rows: Floats, kinds: Ints) -> Ints:
    """Permutations of `rows`, one a row, that keep `kinds` and the Gram matrix up to sign.

    Of a large group, those that move fewest rows are kept: they outlast the most branchings.
    """
    count = len(rows)
    lengths = np.sort(np.einsum("ij,ij->i", rows, rows))
    if not (np.diff(lengths) <= _EXACT).any():
        return np.zeros((0, count), np.int64)
    generators = _GeneratorSearch(rows, kinds).run()
    return _smallest_elements(generators[:, :count] % count, _MAX_ENTRIES // count)


class _GeneratorSearch:
    """A point's key mixes its products with the basis points placed so far."""

    def __init__(self, rows: Floats, kinds: Ints) -> None:
        points = np.vstack([rows, -rows])
        self._gram, self._kinds = points @ points.T, np.tile(kinds, 2)
        triangle, order = scipy.linalg.qr(rows.T, mode="r", pivoting=True)
        self._basis = order[: np.count_nonzero(np.abs(triangle.diagonal()) > _SAME_KEY)]
        self._mix = np.random.default_rng(0).uniform(1, 2, len(self._basis))
        self._keys = [np.e * self._kinds + self._gram.diagonal() + (self._gram**4).sum(axis=1)]
        for mix, point in zip(self._mix, self._basis, strict=True):
            self._keys.append(self._keys[-1] + mix * self._gram[point])
        self._sorted_keys = [np.sort(keys) for keys in self._keys]
        self._tries_left = _MAX_TRIES

    def run(self) -> Ints:
        """Generators of the symmetries that fix all but the last basis point, then two, …"""
        generators = np.zeros((0, len(self._gram)), np.int64)
        for level in reversed(range(len(self._basis))):
            reached = _orbit(self._basis[level], generators)
            for image in self._images(level, self._keys[level]):
                if not reached[image] and (found := self._complete(level, image)) is not None:
                    generators = np.vstack([generators, found])
                    reached = _orbit(self._basis[level], generators)
        return generators

    def _images(self, level: int, keys: Floats) -> Ints:
        return np.flatnonzero(np.abs(keys - self._keys[level][self._basis[level]]) < _SAME_KEY)

    def _complete(self, level: int, image: int) -> Ints | None:
        """A symmetry that fixes the basis before `level` and sends that point to `image`."""
        choices = [(level, self._keys[level], image)]
        while choices and self._tries_left > 0:
            self._tries_left -= 1
            level, keys, image = choices.pop()
            keys = keys + self._mix[level] * self._gram[image]
            level += 1
            if np.abs(np.sort(keys) - self._sorted_keys[level]).max() > _SAME_KEY:
                continue
            if level < len(self._basis):
                choices += [(level, keys, later) for later in self._images(level, keys)[::-1]]
                continue
            permutation = np.empty(len(keys), np.int64)
            permutation[np.argsort(self._keys[level])] = np.argsort(keys)
            if self._is_symmetry(permutation):
                return permutation
        return None

    def _is_symmetry(self, permutation: Ints) -> bool:
        count = len(permutation) // 2
        images = permutation[:count]
        return bool(
            len(np.unique(images % count)) == count
            and np.array_equal(self._kinds[images], self._kinds[:count])
            and np.abs(self._gram[images][:, images] - self._gram[:count, :count]).max() <= _EXACT
        )


def _orbit(point: int, generators: Ints) -> np.ndarray:
    reached = np.arange(generators.shape[1]) == point
    while (new := generators[:, reached][~reached[generators[:, reached]]]).size:
        reached[new] = True
    return reached


def _smallest_elements(generators: Ints, most: int) -> Ints:
    """Grow the group from its generators by products and conjugates, fewest moved rows first."""
    identity = np.arange(generators.shape[1])
    inverses = np.argsort(generators, axis=1)
    waiting, seen = [(0, 0, identity.tobytes())], {identity.tobytes()}
    elements: list[Ints] = []
    while waiting and len(elements) <= most:
        element = np.frombuffer(heapq.heappop(waiting)[2], np.int64)
        elements.append(element)
        conjugates = np.take_along_axis(generators, element[inverses], axis=1)
        related = np.vstack([conjugates, element[generators]])
        for moved, other in zip((related != identity).sum(axis=1).tolist(), related, strict=True):
            if (key := other.tobytes()) not in seen:
                seen.add(key)
                heapq.heappush(waiting, (moved, len(seen), key))
    return np.array(elements)[1:]
