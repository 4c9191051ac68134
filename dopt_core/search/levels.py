"""Reading the factors and their levels back from a model matrix, whatever its coding.

The reading is a guess that only suggests designs and moves, so a wrong one costs time alone.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dopt_core.arrays import Floats, Ints

_MOST_LEVELS = 256
# A long list must fill this share of its grid: it is too slow to scan for a row's nearest.
_LONG_LIST, _LEAST_DENSITY = 5000, 1e-3
_LARGEST_KEY = 2**62
_SAMPLE_ROWS = 2048
# Values closer than this share of a column's range are one level.
_SAME_LEVEL = 1e-9
# A product of two three-level factors has 0.91 of the entropy of either.
_SAME_ENTROPY = 0.97
# Sorting or searching for one entry, in multiply-adds.
_ENTRY_WORK = 150


@dataclass(frozen=True, eq=False)
class Levels:
    """Each row as a point of a grid. Points may be missing from the list, or repeated."""

    of_row: Ints
    """Indexed [row, factor]; levels count from 0."""
    counts: tuple[int, ...]
    """The number of levels of each factor."""

    @cached_property
    def strides(self) -> Ints:
        """A point's key is its product with these."""
        return np.cumprod([1, *self.counts[:-1]], dtype=np.int64)

    @cached_property
    def index(self) -> tuple[Ints, Ints]:
        """The rows' keys in ascending order, and the row of each."""
        keys = self.of_row @ self.strides
        order = np.argsort(keys, kind="stable")
        return keys[order], order

    @property
    def density(self) -> float:
        """Rows for each point of the full grid."""
        return len(self.of_row) / math.prod(self.counts)

    def rows_at(self, points: Ints) -> Ints:
        """The first row at each point, or −1."""
        (keys, rows), wanted = self.index, points @ self.strides
        places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[places] == wanted, rows[places], -1)


def find_levels(matrix: Floats, labels: Ints | None = None) -> Levels | None:
    """Factors that tell the rows apart, or None where there are none. `labels` come first."""
    reading = read_levels(matrix, labels)
    while True:
        try:
            next(reading)
        except StopIteration as end:
            return end.value


def read_levels(
    matrix: Floats, labels: Ints | None = None
) -> Generator[float, None, Levels | None]:
    """`find_levels` in short steps, each yielding its work."""
    count = len(matrix)
    sample = matrix[np.random.default_rng(0).permutation(count)[:_SAMPLE_ROWS]]
    columns = _ColumnOrder(sample, min(_MOST_LEVELS, count // 2))
    yield _ENTRY_WORK * sample.size / 4
    factors = [] if labels is None else [_joined(np.zeros(count, np.int64), labels)]
    given = len(factors)
    most_cells = count / _LEAST_DENSITY if count > _LONG_LIST else _LARGEST_KEY
    cells = factors[0] if factors else np.zeros(count, np.int64)
    for column in columns:
        codes = _codes(matrix[:, column])
        if codes.max() < _MOST_LEVELS and (finer := _joined(cells, codes)).max() > cells.max():
            cells = finer
            columns.take_last()
            factors[given:] = _with_column(factors[given:], codes)
            if math.prod(_size(factor) for factor in factors) > most_cells:
                return None
        yield _ENTRY_WORK * count + 1e5
        if _size(cells) == count:
            break
    # Rows that share a point must be copies, not rows that differ in a continuous column.
    if len(factors) < 2 or not _are_copies(matrix, cells):
        return None
    return Levels(np.column_stack(factors), tuple(map(_size, factors)))


class _ColumnOrder:
    """Main effects before their products, which have more levels or less even ones.

    A product of signs looks just like a factor. There the column goes first whose products with
    the factors already taken are columns too.
    """

    def __init__(self, sample: Floats, most_levels: int) -> None:
        tallies = [np.bincount(_codes(column)) / len(sample) for column in sample.T]
        self._columns = np.flatnonzero([1 < len(tally) <= most_levels for tally in tallies])
        shares = [tallies[column] for column in self._columns]
        self._sizes = np.array([len(share) for share in shares])
        self._entropies = np.array([-share @ np.log(share) for share in shares])
        self._explained = np.zeros(len(shares))
        halves = sample[:256, self._columns] / 2
        low, high = halves.min(axis=0), halves.max(axis=0)
        self._centred = (halves - (low / 2 + high / 2)) / np.where(high > low, high - low, 1)
        self._last = 0

    def __iter__(self) -> Iterator[int]:
        waiting = np.arange(len(self._columns))
        while len(waiting):
            best = waiting[self._sizes[waiting] == self._sizes[waiting].min()]
            best = best[self._explained[best] == self._explained[best].max()]
            best = best[self._entropies[best] >= _SAME_ENTROPY * self._entropies[best].max()]
            self._last, waiting = best[0], waiting[waiting != best[0]]
            yield self._columns[self._last]

    def take_last(self) -> None:
        products = self._centred * self._centred[:, [self._last]]
        matches = np.abs(_unit_columns(products).T @ _unit_columns(self._centred)) > 1 - 1e-9
        np.fill_diagonal(matches, False)
        self._explained += matches.any(axis=1)


def _unit_columns(matrix: Floats) -> Floats:
    return matrix / (np.linalg.norm(matrix, axis=0) + 1e-300)


def _codes(column: Floats) -> Ints:
    """Each entry's rank among the column's levels."""
    halves = column / 2  # so that no difference overflows
    values = np.sort(halves)
    tops = values[:-1][np.diff(values) > _SAME_LEVEL * (values[-1] - values[0])]
    return np.searchsorted(tops, halves)


def _size(codes: Ints) -> int:
    return int(codes.max()) + 1


def _joined(first: Ints, second: Ints) -> Ints:
    """Codes for the pairs that occur."""
    pairs = first * _size(second) + second
    if pairs.max() > 8 * len(pairs):
        return np.unique(pairs, return_inverse=True)[1]
    return (np.cumsum(np.bincount(pairs) > 0) - 1)[pairs]


def _with_column(factors: list[Ints], codes: Ints) -> list[Ints]:
    """Columns of one factor split its levels without crossing, so they make few pairs."""
    head = codes[:_SAMPLE_ROWS]
    for place, factor in enumerate(factors):
        most = _size(factor) + _size(codes) - 1
        may_be_one = _size(_joined(factor[:_SAMPLE_ROWS], head)) <= most
        if may_be_one and _size(joined := _joined(factor, codes)) <= most:
            return [*factors[:place], joined, *factors[place + 1 :]]
    return [*factors, codes]


def _are_copies(matrix: Floats, cells: Ints) -> bool:
    one_of = np.zeros(_size(cells), np.int64)
    one_of[cells] = np.arange(len(cells))
    others = np.flatnonzero(one_of[cells] != np.arange(len(cells)))[:_SAMPLE_ROWS]
    ours, theirs = matrix[others] / 2, matrix[one_of[cells[others]]] / 2
    return bool((np.abs(ours - theirs) <= 1e-6 * np.abs(ours).max(axis=0, initial=0)).all())
