"""Finding generators of a scene's symmetries, by fixing points until all others are told apart.

A point's key mixes its products with the points fixed so far. A symmetry that sends the fixed
points to others must send each point to the one with the same key.
"""

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.symmetry.scene import Scene

# Keys only propose, so they are compared loosely.
_SAME_KEY, _SAME_FIRST_KEY = 1e-10, 1e-12
# In multiply-adds: about a third of a second in all, and far less while nothing is being found.
_MAX_WORK, _MAX_FRUITLESS_WORK = 1.2e9, 1.5e8
_CALL_WORK, _KEY_WORK, _SORT_WORK = 1e5, 15, 150


def find_generators(scene: Scene) -> list[Ints]:
    """Verified permutations of the scene's rows. Out of work, they generate only a subgroup."""
    count = len(scene.rows)
    if not (np.diff(np.sort(scene.keys)) <= _SAME_FIRST_KEY).any():
        return []
    found = [points[:count] % count for points in _GeneratorSearch(scene).run()]
    return [rows for rows in found if (rows != np.arange(count)).any()]


class _GeneratorSearch:
    def __init__(self, scene: Scene) -> None:
        self._scene, self._random = scene, np.random.default_rng(0)
        self._try_work = _CALL_WORK + scene.rows.size + 2 * len(scene.rows) * _KEY_WORK
        self._sort_work = _CALL_WORK + 2 * len(scene.rows) * _SORT_WORK
        self._work = self._work_at_last_find = 0.0
        self._base: list[int] = []
        self._mixes: list[Floats] = []
        self._keys = [np.tile(scene.keys, 2)]
        self._digests: list[float] = []
        self._order = self._choose_base()

    def run(self) -> list[Ints]:
        """Generators of the symmetries that fix all but the last base point, then two, …"""
        generators: list[Ints] = []
        for level in reversed(range(len(self._base))):
            reached = _orbit(self._base[level], generators, len(self._order))
            for image in self._images(level, self._keys[level]):
                if not self._has_work_left():
                    return generators
                if not reached[image] and (found := self._complete(level, image)) is not None:
                    generators.append(found)
                    reached = _orbit(self._base[level], generators, len(found))
                    self._work_at_last_find = self._work
        return generators

    def _has_work_left(self) -> bool:
        return self._work < min(_MAX_WORK, self._work_at_last_find + _MAX_FRUITLESS_WORK)

    def _choose_base(self) -> Ints:
        """Fix a point with the fewest lookalikes each time, as those are most often true images.

        Returns the points in the order of their last keys.
        """
        cells = 0
        while True:
            keys = self._keys[-1]
            order = np.argsort(keys)
            self._digests.append(_digest(keys))
            starts = np.flatnonzero(np.diff(keys[order], prepend=-np.inf) > _SAME_KEY)
            sizes = np.diff(starts, append=len(keys))
            self._work += self._try_work + self._sort_work
            if len(sizes) in (cells, len(keys)) or self._work > _MAX_WORK / 2:
                self._work_at_last_find = self._work
                return order
            cells = len(sizes)
            cell = np.argmin(np.where(sizes > 1, sizes, len(keys)))
            self._base.append(int(order[starts[cell] : starts[cell] + sizes[cell]].min()))
            self._mixes.append(self._random.uniform(1, 2, 2))
            self._keys.append(keys + self._scene.products(self._base[-1], self._mixes[-1]))

    def _images(self, level: int, keys: Floats) -> Ints:
        return np.flatnonzero(np.abs(keys - self._keys[level][self._base[level]]) <= _SAME_KEY)

    def _complete(self, level: int, image: int) -> Ints | None:
        """A symmetry that fixes the base before `level` and sends that point to `image`."""
        choices = [(level, self._keys[level], image)]
        while choices and self._has_work_left():
            self._work += self._try_work
            level, keys, image = choices.pop()
            keys = keys + self._scene.products(image, self._mixes[level])
            level += 1
            if abs(_digest(keys) - self._digests[level]) > _SAME_KEY:
                continue
            if level < len(self._base):
                choices += [(level, keys, later) for later in self._images(level, keys)[::-1]]
                continue
            points = np.empty(len(keys), np.int64)
            points[self._order] = np.argsort(keys)
            self._work += self._sort_work + self._scene.check_work
            if self._scene.is_symmetry(points[: len(points) // 2]):
                return points
        return None


def _digest(keys: Floats) -> float:
    """A number that depends on every key but not on their order, and is cheaper than sorting."""
    waves = 7 * keys
    waves -= np.rint(waves)
    return float(np.einsum("i,i", waves, waves)) / len(keys)


def _orbit(point: int, generators: list[Ints], count: int) -> np.ndarray:
    reached = np.arange(count) == point
    newest = np.array([point])
    while generators and newest.size:
        known = reached.copy()
        for generator in generators:
            reached[generator[newest]] = True
        newest = np.flatnonzero(reached & ~known)
    return reached
