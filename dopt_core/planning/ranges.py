"""A study on ranges or a mixture: whether its runs may move, and what holds between the levels."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.planning.outline import Outline
from dopt_core.planning.scoring import coded_score, effect_share
from dopt_core.planning.study import Study
from dopt_core.planning.unlisted import on_levels
from dopt_core.problem.criteria import Criterion
from dopt_core.search.unlisted import polynomials
from dopt_core.space.dials import Dials
from dopt_core.space.unlisted import UnlistedGrid
from dopt_core.tables.table import Table

# Steps towards the ceiling: as many as this work allows, at the cube of the columns each.
_CEILING_WORK, _FEWEST_STEPS, _MOST_STEPS = 2e8, 20, 200


@dataclass(frozen=True, eq=False)
class Ranges:
    outline: Outline
    study: Study
    """On the plain levels."""
    dials: Dials

    @cached_property
    def ends_are_enough(self) -> bool:
        """Under D, the determinant is convex in whatever moves a run's model row along a line."""
        study, dials = self.study, self.dials
        limited = {name for rule in dials.rules for name in rule.names}
        limited |= {study.quotas.column} if study.quotas else set()
        if self.why_fixed or limited & dials.ends.keys():
            return False
        groups = [[name] for name in dials.ranges] + [dials.names[dials.shares]]
        return max(map(self._degree, groups)) <= (study.criterion == Criterion.D)

    @property
    def why_fixed(self) -> str | None:
        """Both speak of the plain grid's rows, and a setting next to one would evade them."""
        if self.study.max_replicates is not None:
            return "a cap on replicates"
        return "excluded rows" if self.outline.request.exclude else None

    @property
    def may_move(self) -> bool:
        return not (self.why_fixed or self.ends_are_enough)

    @cached_property
    def ceiling(self) -> float:
        """No design within the ranges has a higher coded score. It ignores rules. ∞ if unknown."""
        from dopt_core.search.unlisted.ceiling import ceilings  # SciPy is slow to import

        study, dials = replace(self.study, max_replicates=None), self.dials
        if dials.mixture:
            return math.inf
        if study.quotas and study.quotas.column in dials.ranges:
            study = replace(study, quotas=None)
        powers = {name: self._degree([name]) for name in dials.ranges}
        parts = [
            Table((replace(c, numbers=self._nodes(c.name, powers[c.name]), cells=None),), True)
            if c.name in powers
            else Table((c,), True)
            for c in dials.columns
        ]
        curved = frozenset(dials.names.index(name) for name, power in powers.items() if power > 1)
        with suppress(InputError):  # Every run is forced.
            problem = replace(on_levels(UnlistedGrid(tuple(parts), ()), study), ranges=curved)
            steps = np.clip(_CEILING_WORK // problem.column_count**3, _FEWEST_STEPS, _MOST_STEPS)
            return min(islice(ceilings(problem), int(steps)))
        return math.inf

    def shortfall(self, study: Study, rows: list[int]) -> float:
        """Of a design's score below the ceiling. Its study may have more rows."""
        return max(self.ceiling - coded_score(study, rows), 0.0)

    @property
    def judged_columns(self) -> float:
        return self.study.coded.shape[1] * effect_share(self.study)

    def _degree(self, names: list[str]) -> int:
        """Of the model, in these factors together."""
        columns = self.study.model.coding.columns
        return max(sum(part.power for part in column if part.factor in names) for column in columns)

    def _nodes(self, name: str, power: int) -> Floats:
        low, high = self.dials.ranges[name]
        if power <= 1:
            return np.array([low, high])
        return low / 2 + high / 2 + (high / 2 - low / 2) * polynomials.nodes(power)
