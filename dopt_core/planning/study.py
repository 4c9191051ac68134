"""A model, a criterion and the limits on its runs: the Problem, and what it means to the user."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from dopt_core import conditioning, criteria
from dopt_core.arrays import Floats, Ints
from dopt_core.criteria import Criterion
from dopt_core.errors import InputError
from dopt_core.groups import GroupRuns
from dopt_core.planning.blocks import Blocks, block_numbers, with_block_columns
from dopt_core.planning.limits import check_model_shape
from dopt_core.planning.models.model import Model
from dopt_core.planning.refusals import after_warnings
from dopt_core.problem import Problem
from dopt_core.search.result import Result
from dopt_core.search.settings import Settings
from dopt_core.tables.table import Table

USER_SETTINGS = ("method", "bounds", "alpha", "gap", "time_limit")
"""The settings that belong to a run wherever it is repeated."""
_SPARE_RUNS = 4


@dataclass(frozen=True, eq=False)
class Region:
    """What I averages over."""

    points: Floats | None = None
    """Coded model rows with the region's moments. None stands for the candidates."""
    name: str = "the candidates"


@dataclass(frozen=True, eq=False)
class Quotas:
    labels: Sequence[Hashable]
    """One for each candidate."""
    runs: GroupRuns


@dataclass(frozen=True, eq=False)
class Study:
    """With blocks, row r of the problem is candidate r % n in new block r // n."""

    model: Model
    runs: int
    forced: tuple[int, ...] = ()
    """Rows of the candidates."""
    max_replicates: int | None = 1
    criterion: Criterion = Criterion.D
    region: Region = field(default_factory=Region)
    blocks: Blocks | None = None
    quotas: Quotas | None = None

    @classmethod
    def create(
        cls,
        model: Model,
        runs: int,
        forced: Sequence[int] = (),
        max_replicates: int | None = 1,
        criterion: str = "D",
    ) -> "Study":
        chosen = criteria.as_criterion(criterion)
        return cls(model, runs, tuple(sorted(forced)), max_replicates, chosen).checked()

    def checked(self) -> "Study":
        """Raises InputError unless a design exists."""
        with after_warnings(self.model.warnings):
            _ = self.problem
        return self

    @cached_property
    def problem(self) -> Problem:
        """A and I are posed on the coded scale, so that no unit can change their designs."""
        rows = self.in_units if self.criterion == Criterion.D else self.coded
        count = len(rows) - len(self.model.prior)
        # A that leaves out the blocks is I at the rows that pick the other coefficients.
        is_posed_as_i = self.criterion == Criterion.I or (
            self.criterion == Criterion.A and self.blocks is not None
        )
        points = self._padded(self.loss_points, rows) if is_posed_as_i else None
        groups = self.quotas
        if self.copies > 1 and self.blocks:
            labels = np.arange(count) // self.model.table.row_count + self.blocks.first_number
            groups = Quotas(labels.tolist(), dict(enumerate(self.blocks.sizes, int(labels[0]))))
        return Problem.create(
            rows[:count],
            self.runs,
            forced=self.forced if self.copies == 1 else (),
            max_replicates=self.max_replicates,
            prior=rows[count:],
            criterion=Criterion.I if is_posed_as_i else self.criterion,
            predict_at=points,
            groups=groups.labels if groups else None,
            group_runs=groups.runs if groups else None,
            count_from=1,
        )

    @property
    def copies(self) -> int:
        """How often the problem holds each candidate."""
        return len(self.blocks.sizes) if self.blocks else 1

    @cached_property
    def in_units(self) -> Floats:
        """The problem's rows and then the earlier runs, in the user's units."""
        return self._in_blocks(self.model.matrix, coded=False)

    @cached_property
    def coded(self) -> Floats:
        """Likewise on the coded scale. The blocks' columns come last."""
        return self._in_blocks(self.model.coded, coded=True)

    @property
    def column_names(self) -> list[str]:
        contrasts = range(1, self.blocks.count if self.blocks else 0)
        return [*self.model.column_names, *(f"block contrast {place}" for place in contrasts)]

    @property
    def criterion_meaning(self) -> str:
        if self.criterion == Criterion.D:
            aside = " The blocks' own effects earn nothing." if self.blocks else ""
            return f"D is the determinant of XᵀX: the larger, the better.{aside}"
        if self.criterion == Criterion.I:
            block = ", for the average block" if self.blocks else ""
            return f"I is the variance of a prediction, averaged over {self.region.name}{block}."
        aside = ", without the blocks and the intercept" if self.blocks else ""
        if not self.model.is_coded:
            return f"A is the sum of the coefficients' variances{aside}, in the units of X."
        return (
            f"A is the sum of the coefficients' variances{aside}, in coded units: "
            f"{self.model.coding.coded_scale}."
        )

    @property
    def loss_points(self) -> Floats:
        """Coded model rows whose mean prediction variance is the value under A or I."""
        coded = self.model.coded
        if self.criterion == Criterion.I:
            points = self.region.points
            return coded[: self.model.table.row_count] if points is None else points
        is_judged = np.ptp(coded, axis=0) > 0 if self.blocks else np.ones(coded.shape[1], bool)
        return np.eye(coded.shape[1])[is_judged] * math.sqrt(is_judged.sum())

    def candidate_rows(self, rows: Sequence[int]) -> list[int]:
        return sorted(row % self.model.table.row_count for row in rows)

    def reported(self, result: Result) -> Result:
        """A search's result in the user's terms. Its rows are still the problem's."""
        warnings = dict.fromkeys([*self.model.warnings, *result.warnings])
        result = replace(result, criterion=self.criterion.value, warnings=tuple(warnings))
        if result.rows and self.criterion != Criterion.D and self.model.is_coded:
            return replace(result, log_det=self._log_det_in_units(result.rows))
        if result.efficiency_bound and self._effect_share < 1:
            floor = result.efficiency_bound ** (1 / self._effect_share)
            return replace(result, efficiency_bound=floor)
        return result

    def for_search(self, settings: Settings) -> Settings:
        """With the gap restated, so that it holds for the efficiency that is reported."""
        if self._effect_share == 1:
            return settings
        return replace(settings, gap=1 - (1 - settings.gap) ** self._effect_share)

    def information(self, value: float, runs: int) -> float:
        """The log of what a design of this value tells. It grows like log(runs)."""
        blocks = self.blocks and self.blocks.resized(runs)
        return self._information(value, blocks.of_rows(np.array(blocks.sizes)) if blocks else None)

    def efficiency_of(self, own: Table, value: float) -> float:
        """Other runs, with the earlier ones, against a design of this value. It is per run."""
        is_coded = self.criterion != Criterion.D
        known = self.model.coded if is_coded else self.model.matrix
        design = np.vstack(
            [self.model.rows_for(own, is_coded), known[self.model.table.row_count :]]
        )
        of_row = None
        if self.blocks:
            of_row = block_numbers(own, self.model.table)
            of_row = np.r_[of_row, np.array(self.blocks.earlier, np.int64) + of_row.max() + 1]
            check_model_shape(len(design), design.shape[1] + int(of_row.max()))
            design = with_block_columns(design, of_row, is_coded)
        if is_coded:
            points = self._padded(self.loss_points, design)
            own_value = math.exp(min(criteria.log_trace(Criterion.I, points, design), 709))
            if own_value > 1e307:
                return 0.0
        else:
            own_value = conditioning.log_det(design)
        ratio = self._information(own_value, of_row) - self.information(value, self.runs)
        return math.exp(min(ratio, 700.0)) * (self.runs + len(self.model.prior)) / len(design)

    def resized(self, runs: int) -> "Study | None":
        """The same study with another number of runs, if that has a design."""
        blocks = self.blocks and self.blocks.resized(runs)
        try:
            return (
                replace(self, runs=runs, blocks=blocks).checked() if runs >= self.copies else None
            )
        except InputError:
            return None

    def over_run_counts(self, run_counts: range) -> list[Problem]:
        """The same problem at each of these sizes that has a design."""
        return [study.problem for study in map(self.resized, run_counts) if study]

    @property
    def _effect_share(self) -> float:
        """D-efficiency is a root over the effects alone, where the search's is over all columns."""
        if self.criterion != Criterion.D or not self.blocks:
            return 1.0
        columns = self.model.matrix.shape[1]
        return (columns - 1) / (columns - 1 + self.blocks.count)

    def _information(self, value: float, of_row: Ints | None) -> float:
        columns = self.model.matrix.shape[1]
        if self.criterion != Criterion.D:
            return -math.log(value) if value else math.inf
        if of_row is None:
            return value / columns
        return (value - float(np.log(np.bincount(of_row)).sum())) / (columns - 1)

    def _in_blocks(self, rows: Floats, coded: bool) -> Floats:
        if self.blocks is None:
            return rows
        count = self.model.table.row_count
        check_model_shape(count * self.copies, rows.shape[1] + self.blocks.count - 1)
        copied = np.vstack([*[rows[:count]] * self.copies, rows[count:]])
        return with_block_columns(copied, self.blocks.of_rows(count), coded)

    def _log_det_in_units(self, rows: Sequence[int]) -> float:
        earlier = range(len(self.in_units) - len(self.model.prior), len(self.in_units))
        used, counts = np.unique([*rows, *earlier], return_counts=True)
        log_det = conditioning.log_det(self.in_units[used] * np.sqrt(counts)[:, None])
        if log_det > -math.inf:
            return log_det
        # Nearly dependent in the user's units. The two scales differ by a constant.
        shift = conditioning.log_det(self.in_units) - conditioning.log_det(self.coded)
        return self.problem.log_det(rows) + (shift if math.isfinite(shift) else 0.0)

    @staticmethod
    def _padded(points: Floats, like: Floats) -> Floats:
        """For the average block."""
        return np.pad(points, ((0, 0), (0, like.shape[1] - points.shape[1])))


def suggested_runs(model: Model) -> int:
    """A first value for s: a few more than the model needs, and if possible not every row."""
    needed = _fewest_runs(model)
    return max(needed, min(needed + _SPARE_RUNS, model.table.row_count - 1))


def fits(model: Model, runs: int) -> bool:
    """Whether s is neither plainly too few for the model nor more than the table's rows."""
    return _fewest_runs(model) <= runs <= model.table.row_count


def _fewest_runs(model: Model) -> int:
    return max(1, model.matrix.shape[1] - len(model.prior))
