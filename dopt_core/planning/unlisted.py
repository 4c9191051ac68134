"""A grid with too many points to list. Only its levels are held, and a sample of its points."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dopt_core import limits
from dopt_core.arrays import Ints
from dopt_core.errors import InputError
from dopt_core.models.factors import Values, every_value
from dopt_core.planning.blocks import with_block_columns
from dopt_core.planning.study import Study
from dopt_core.search.unlisted.problem import GridProblem
from dopt_core.space import grid
from dopt_core.space.averaging import factor_tables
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

    @classmethod
    def create(cls, parts: Sequence[Table], rules: tuple[Rule, ...]) -> "UnlistedGrid":
        check_levels({part.names[0]: part.row_count for part in parts})
        return cls(tuple(parts), rules)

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

    @cached_property
    def sampled_points(self) -> Ints:
        """Seeded, of the points that the rules allow."""
        from dopt_core.space.unlisted import sample_grid

        return np.unique(self.points_of(sample_grid(self.levels, _SAMPLE_SIZE, self.rules)), axis=0)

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
        from dopt_core.space.unlisted import shares_removed

        shares = shares_removed(self.rules, self.levels)
        return [
            f"The grid has {self.size_text} points, so it is searched without being listed.",
            *(
                f"The rule {quoted(rule.text)} removed about {share:.1%} of the points, "
                "as estimated from a sample."
                for rule, share in zip(self.rules, shares, strict=True)
            ),
        ]

    def problem(self, study: Study) -> GridProblem:
        """As `Study.problem`, but for the whole grid. The block is one more factor, the last."""
        from dopt_core.space.unlisted import grid_rules

        cap = study.max_replicates
        if cap is not None and 1 < cap < study.runs:
            raise InputError(
                f"The grid has {self.size_text} points, too many to list, so the cap on "
                f"replicates must be 1 or none, not {cap}."
            )
        rows = study.coded
        tables = factor_tables(study.model.coding, self.levels, study.model.is_coded)
        blocks = None
        if study.blocks:
            count = study.blocks.count
            ones = np.ones((count, tables[0].shape[1]))
            tables = [np.hstack([table, np.ones((len(table), count - 1))]) for table in tables]
            tables.append(with_block_columns(ones, np.arange(count), coded=True)[: study.copies])
            blocks = len(tables) - 1, study.blocks.sizes
        return GridProblem.create(
            tables,
            study.runs,
            criterion=study.posed_as,
            predict_at=study.padded(study.loss_points, rows) if study.posed_as == "I" else None,
            prior=rows[len(rows) - len(study.model.prior) :],
            blocks=blocks,
            quota=self._quota(study),
            rules=grid_rules(self.rules, self.levels),
            distinct=cap == 1,
        )

    def _quota(self, study: Study) -> tuple[int, dict[int, tuple[int, int | None]]] | None:
        if study.quotas is None:
            return None
        factor = list(self.levels).index(study.quotas.column)
        labels = study.quotas.labels(self.parts[factor])
        return factor, {labels.index(level): ends for level, ends in study.quotas.runs.items()}
