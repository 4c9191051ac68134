"""A grid with too many points to list. Only its levels are held, and a sample of its points."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dopt_core import limits
from dopt_core.arrays import Ints
from dopt_core.models.factors import Values, every_value
from dopt_core.space import grid
from dopt_core.space.grid_rules import possible_levels, sample_grid, shares_removed
from dopt_core.space.rules import Rule
from dopt_core.tables.table import Table
from dopt_core.wording import quoted

_SAMPLE_SIZE = 4_000


def check_levels(counts: Mapping[str, int]) -> None:
    where = "in a grid that is too large to list"
    limits.check_count(len(counts), limits.MAX_UNLISTED_FACTORS, f"factors {where}")
    for name, count in counts.items():
        limits.check_count(count, limits.MAX_UNLISTED_LEVELS, f"levels of {quoted(name)} {where}")


@dataclass(frozen=True, eq=False)
class UnlistedGrid:
    parts: tuple[Table, ...]
    """Each factor's levels."""
    rules: tuple[Rule, ...]
    unsure: frozenset[str] = frozenset()
    """Factors with levels that the rules may bar, though that could not be proven."""

    def after_rules(self) -> "UnlistedGrid":
        """Without the levels that no allowed run has, which a listed grid would not show."""
        kept, unsure = possible_levels(self.rules, self.levels)
        parts = (part.only(rows) for part, rows in zip(self.parts, kept.values(), strict=True))
        return UnlistedGrid(tuple(parts), self.rules, frozenset(unsure))

    @cached_property
    def levels(self) -> Values:
        return {name: v for part in self.parts for name, v in every_value(part).items()}

    @property
    def size_text(self) -> str:
        size = math.prod(part.row_count for part in self.parts)
        return f"{size:,}" if size < 10**15 else f"about 10^{math.log10(size):.0f}"

    def at(self, points: Ints) -> Table:
        """`points` holds level numbers, indexed [run, factor]."""
        return grid.side_by_side(self.parts, points.T)

    def sample(self) -> Table:
        """Seeded, of the points that the rules allow."""
        points = self.points_of(sample_grid(self.levels, _SAMPLE_SIZE, self.rules))
        return self.at(np.unique(points, axis=0))

    def points_of(self, values: Values) -> Ints:
        """Raises KeyError for a value that is no level."""
        columns = []
        for name, levels in self.levels.items():
            places = {level: place for place, level in enumerate(levels)}
            columns.append([places[value] for value in values[name]])
        return np.array(columns, np.int64).T

    def overview(self) -> Table:
        """Every level, and enough of their combinations for any model, whatever the rules."""
        rows, random = np.arange(limits.MAX_UNLISTED_LEVELS), np.random.default_rng(0)
        counts = np.array([part.row_count for part in self.parts])
        drawn = random.integers(counts, size=(_SAMPLE_SIZE, len(counts)))
        return self.at(np.vstack([rows[: counts.max(), None] % counts, drawn]))

    def facts(self) -> list[str]:
        shares = shares_removed(self.rules, self.levels)
        return [
            f"The grid has {self.size_text} points, so it is searched without being listed.",
            *(
                f"The rule {quoted(rule.text)} removed about {share:.1%} of the points, "
                "as estimated from a sample."
                for rule, share in zip(self.rules, shares, strict=True)
            ),
        ]
