"""Everything that is said of a plan below its verdict. Each part is worked out when first asked."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dopt_core.diagnostics.aliasing import Aliases, alias_table
from dopt_core.diagnostics.balance import Balance, level_balance
from dopt_core.diagnostics.power import Power, power_of_terms
from dopt_core.diagnostics.quality import Quality, assess
from dopt_core.diagnostics.verdict import Measure, measures, proven_efficiency
from dopt_core.models.factors import Values
from dopt_core.models.mixtures import shares_among
from dopt_core.planning.plan import Plan


@dataclass(frozen=True, eq=False)
class Appraisal:
    """Of a plan that has a design, together with the earlier runs."""

    plan: Plan

    @cached_property
    def quality(self) -> Quality:
        """Its columns are `study.column_names`."""
        study = self.plan.study
        return assess(study.coded, len(study.coded) - len(study.model.prior), self.plan.found.rows)

    @property
    def measures(self) -> list[Measure]:
        found = measures(self.quality, self.plan.study.model.is_coded, self.is_mixture)
        # The worst point of an unlisted grid is not known.
        known = [m for m in found if self.plan.is_listed or not m.name.startswith("G-")]
        return [proven_efficiency(self.plan.found, self.plan.covers_only_settings), *known]

    @property
    def is_mixture(self) -> bool:
        model = self.plan.study.model
        return model.is_coded and len(set(self._components) & set(model.used_factors)) > 1

    @cached_property
    def power(self) -> Power:
        effect = self.plan.request.effect
        coding, runs = self.plan.study.model.coding, self.plan.all_runs
        return power_of_terms(coding, self._span, runs, effect, self._components)

    @cached_property
    def aliases(self) -> Aliases:
        coding, runs = self.plan.study.model.coding, self.plan.all_runs
        return alias_table(coding, self._span, runs, self._components)

    @cached_property
    def balance(self) -> list[Balance]:
        return level_balance(self._span, self.plan.all_runs.values)

    @cached_property
    def _span(self) -> Values:
        model = self.plan.study.model
        return {name: values[: model.table.row_count] for name, values in model.values.items()}

    @cached_property
    def _components(self) -> list[str]:
        """A table may hold a mixture without saying so."""
        values = self.plan.study.model.values
        numbers = {name: v for name, v in values.items() if isinstance(v, np.ndarray)}
        return self.plan.posed.outline.candidates.components or shares_among(numbers)
