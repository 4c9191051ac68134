"""Every run that factors and a mixture allow, between their levels too, and its round settings.

A *point* holds a number for each range and share, and a level's position for each other factor.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.space.mixture import MixtureRegion
from dopt_core.space.rules import Rule
from dopt_core.tables.table import Column, Role, Table, pack_cells

_STEPS = 100
_AT_AN_END = 1e-9
_SUM_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Dials:
    columns: tuple[Column, ...]
    """Each factor's plain levels. The shares' columns hold the plain blends."""
    ranges: Mapping[str, tuple[float, float]]
    mixture: MixtureRegion | None
    rules: tuple[Rule, ...]

    @cached_property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @cached_property
    def ends(self) -> dict[str, tuple[float, float]]:
        """Of the shares and the ranges."""
        if (mixture := self.mixture) is None:
            return dict(self.ranges)
        limits = zip(map(float, mixture.lows), map(float, mixture.highs), strict=True)
        return dict(zip(mixture.names, limits, strict=True)) | dict(self.ranges)

    @cached_property
    def shares(self) -> slice:
        """They come first."""
        return slice(len(self.mixture.names) if self.mixture else 0)

    @cached_property
    def is_continuous(self) -> np.ndarray:
        return np.array([name in self.ends for name in self.names])

    @cached_property
    def box(self) -> Floats:
        """The least of each coordinate, and the most."""
        return np.array(
            [self.ends.get(c.name, (0, len(c.numbers) - 1)) for c in self.columns], float
        ).T

    @cached_property
    def widths(self) -> Floats:
        """1 for a factor that cannot vary."""
        low, high = self.box
        return np.where(low < high, high - low, 1.0)

    @cached_property
    def plain_levels(self) -> list[Floats]:
        """As coordinates."""
        return [
            c.numbers if c.name in self.ends else np.arange(len(c.numbers), dtype=float)
            for c in self.columns
        ]

    @cached_property
    def listed_levels(self) -> dict[str, list]:
        """Of the factors that are neither ranges nor shares: numbers, or a category's names."""
        return {
            c.name: c.levels() if Role.CATEGORICAL in (c.role, c.kind) else c.numbers.tolist()
            for c in self.columns
            if c.name not in self.ends
        }

    def among(self, levels: Mapping[str, Sequence[str]]) -> "Dials":
        """With no other levels of these categories."""

        def kept(column: Column) -> Column:
            rows = np.flatnonzero(np.isin(column.levels(), levels[column.name]))
            return Table((column,), True).only(rows).columns[0]

        return replace(
            self, columns=tuple(kept(c) if c.name in levels else c for c in self.columns)
        )

    def table(self, points: Floats) -> Table:
        columns = [
            replace(column, numbers=numbers, cells=None)
            if column.name in self.ends
            else Table((column,), True).only(numbers.astype(np.int64)).columns[0]
            for column, numbers in zip(self.columns, points.T, strict=True)
        ]
        return Table(tuple(columns), has_header=True)

    def points(self, table: Table) -> Floats:
        """Of a table with these factors. −1 stands for an unknown level."""
        pairs = zip(self.names, table.columns, strict=True)
        return self.points_at([c.numbers if name in self.ends else c.levels() for name, c in pairs])

    def points_at(self, values: Sequence[Sequence[float | str] | Floats]) -> Floats:
        """Likewise, from each factor's values. A level is given by its text or its number."""
        coordinates = []
        for column, given in zip(self.columns, values, strict=True):
            if column.name not in self.ends:
                levels = [*enumerate(column.numbers.tolist()), *enumerate(column.levels())]
                places = {level: place for place, level in levels}
                given = [places.get(level, -1) for level in given]
            coordinates.append(np.asarray(given, float))
        return np.column_stack(coordinates)

    def rows_in(self, table: Table, points: Floats) -> Ints:
        """Where each point first stands in the table, or −1."""
        rows = np.arange(table.row_count)
        for own, wanted in zip(table.columns, self.table(points).columns, strict=True):
            if own.name in self.ends or np.isfinite(wanted.numbers).all():
                rows = rows[np.isin(own.numbers[rows], wanted.numbers)]
        near = zip(map(tuple, self.points(table.only(rows)).tolist()), rows.tolist(), strict=True)
        places = dict(reversed(list(near)))
        return np.array([places.get(tuple(point), -1) for point in points.tolist()], np.int64)

    def allows(self, points: Floats, *, roughly: bool = False) -> np.ndarray:
        """A point where a rule has no answer is not allowed."""
        low, high = self.box
        is_allowed = ((low <= points) & (points <= high)).all(axis=1)
        if self.mixture:
            misses = points[:, self.shares].sum(axis=1) / float(self.mixture.total) - 1
            is_allowed &= np.abs(misses) <= _SUM_TOLERANCE
        for rule in self.rules:
            values = self.values(points[is_allowed], rule.names)
            holds = rule.roughly_holds(values) if roughly else rule.holds(values, lenient=True)
            is_allowed[is_allowed] = holds
        return is_allowed

    def values(self, points: Floats, names: Sequence[str]) -> dict[str, np.ndarray]:
        found = {}
        for name in names:
            column, numbers = self.columns[place := self.names.index(name)], points[:, place]
            if name not in self.ends:
                is_text = isinstance(self.listed_levels[name][0], str)
                levels = pack_cells(self.listed_levels[name]) if is_text else column.numbers
                numbers = levels[numbers.astype(np.int64)]
            found[name] = numbers
        return found

    def drawn(self, count: int, random: np.random.Generator) -> Floats:
        """Round points of the box, whatever the rules. Each part is a plain level half the time."""
        low, high = self.box
        picks = [random.choice(levels, count) for levels in self.plain_levels]
        points = np.column_stack(picks)
        anywhere = random.uniform(low, high, points.shape)
        is_moved = self.is_continuous & (random.random(points.shape) < 0.5)
        if self.mixture:
            blends = random.choice(np.column_stack(self.plain_levels[self.shares]), (count, 3))
            weights = random.dirichlet(np.ones(3), count)[:, :, None]
            points[:, self.shares], anywhere[:, self.shares] = (
                blends[:, 0],
                (weights * blends).sum(1),
            )
            is_moved[:, self.shares] = is_moved[:, :1]
        return np.where(is_moved, self.rounded(anywhere), points)

    def rounded(self, points: Floats, fineness: int = 1) -> Floats:
        """To steps of about a hundredth of each range, or that many times finer. An end stays.

        The share with the most room makes up the total, which may take it past its limit.
        """
        (low, high), margin = self.box, _AT_AN_END * self.widths
        near = np.clip(_multiples(points, self._steps[0], self._steps[1] * fineness), low, high)
        near = np.where(points <= low + margin, low, np.where(points >= high - margin, high, near))
        if self.mixture:
            shares, last_digit = near[..., self.shares], self.mixture.unit / 100
            room = np.minimum(shares - low[self.shares], high[self.shares] - shares)
            is_taker = np.arange(shares.shape[-1]) == room.argmax(axis=-1, keepdims=True)
            missing = float(self.mixture.total) - shares.sum(axis=-1, keepdims=True)
            shares[:] = _multiples(shares + is_taker * missing, *_as_ratio(last_digit))
        return near

    @cached_property
    def _steps(self) -> Floats:
        steps = [
            _round_step(width) if is_continuous else Fraction(1)
            for width, is_continuous in zip(self.widths, self.is_continuous, strict=True)
        ]
        return np.array(list(map(_as_ratio, steps))).T


def _round_step(width: float) -> Fraction:
    """1, 2 or 5 times a power of ten."""
    wanted = max(math.log10(width) - math.log10(_STEPS), -300)
    digit = min((1, 2, 5, 10), key=lambda digit: abs(math.log10(digit) - wanted % 1))
    return digit * Fraction(10) ** math.floor(wanted)


def _as_ratio(step: Fraction) -> tuple[float, float]:
    return float(step.numerator), float(step.denominator)


def _multiples(numbers: Floats, top: Floats | float, bottom: Floats | float) -> Floats:
    """A quotient of two whole numbers is the float that prints as the decimal."""
    return np.rint(numbers * (bottom / top)) * top / bottom + 0.0
