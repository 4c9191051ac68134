"""A model, a criterion and the limits on its runs: the Problem, and what it means to the user."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.errors import InputError
from dopt_core.limits import check_model_shape
from dopt_core.models.model import Model
from dopt_core.planning.blocks import Blocks, block_numbers, with_block_columns
from dopt_core.planning.quotas import Quotas
from dopt_core.problem import Problem, conditioning, criteria
from dopt_core.problem.criteria import Criterion
from dopt_core.problem.groups import GroupRuns
from dopt_core.refusals import after_warnings
from dopt_core.search.across_blocks.problem import BlockedProblem
from dopt_core.search.result import Result
from dopt_core.search.settings import Settings
from dopt_core.tables.table import Table

USER_SETTINGS = ("method", "bounds", "alpha", "gap", "time_limit")
"""The settings that belong to a run wherever it is repeated."""
SPARE_RUNS = 4


@dataclass(frozen=True, eq=False)
class Region:
    """What I averages over."""

    points: Floats | None = None
    """Coded model rows with the region's moments. None stands for the candidates."""
    name: str = "the candidates"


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
        with after_warnings(self.model.warnings):
            self.whole_problem()
        return self

    def whole_problem(self) -> Problem | BlockedProblem:
        """With every limit. Raises InputError unless a design exists."""
        has_cap = self.max_replicates is not None and self.max_replicates < self.runs
        if not (self.blocks and self.copies > 1 and (self.forced or self.quotas or has_cap)):
            return self.problem
        pooled = replace(self, blocks=replace(self.blocks, sizes=(self.runs,))).problem
        # Beside earlier blocks, pooling changes which block is the average one.
        ignores_blocks = self.criterion == Criterion.D or (
            self.criterion == Criterion.A and () in self.model.coding.columns
        )
        is_a_bound = ignores_blocks or not self.blocks.earlier
        return BlockedProblem(self.problem, pooled, self.blocks.sizes, is_a_bound)

    @cached_property
    def problem(self) -> Problem:
        """A and I are posed on the coded scale, so that no unit can change their designs."""
        rows = self.in_units if self.criterion == Criterion.D else self.coded
        count = len(rows) - len(self.model.prior)
        is_i = self.posed_as == Criterion.I
        labels, limits = self._groups()
        return Problem.create(
            rows[:count],
            self.runs,
            forced=self.forced if self.copies == 1 else (),
            max_replicates=self.max_replicates,
            prior=rows[count:],
            criterion=self.posed_as,
            predict_at=self.padded(self.loss_points, rows) if is_i else None,
            groups=labels,
            group_runs=limits,
            count_from=1,
        )

    @property
    def posed_as(self) -> Criterion:
        """A that leaves out the blocks is I at the rows that pick the other coefficients."""
        return Criterion.I if self.criterion == Criterion.A and self.blocks else self.criterion

    @property
    def copies(self) -> int:
        """How often the problem holds each candidate."""
        return len(self.blocks.sizes) if self.blocks else 1

    def admits(self, rows: Sequence[int]) -> bool:
        """Whether these rows of the problem keep every limit."""
        count, picked = self.model.table.row_count, np.array(rows, np.int64)
        if len(picked) != self.runs or picked.min() < 0 or picked.max() >= count * self.copies:
            return False
        if self.blocks and tuple(np.bincount(picked // count)) != self.blocks.sizes:
            return False
        uses = Counter(self.candidate_rows(rows))
        if max(uses.values()) > (self.max_replicates or self.runs) or not uses >= Counter(
            self.forced
        ):
            return False
        return self.quotas is None or self.quotas.are_met(self.model.table.only(picked % count))

    def value_of(self, rows: Sequence[int]) -> float:
        """Of these rows of the problem and the earlier runs; infinite if they are singular."""
        known = self.in_units if self.criterion == Criterion.D else self.coded
        return self._value(self._design(known, rows))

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
            return f"D is the determinant of X'X: the larger, the better.{aside}"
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
        result = replace(self.in_own_criterion(result), warnings=tuple(warnings))
        if result.rows and self.criterion != Criterion.D and self.model.is_coded:
            return replace(result, log_det=self.log_det_in_units(result.rows))
        return result

    def in_own_criterion(self, result: Result) -> Result:
        """The cheap part of `reported`, for a line of progress: the criterion and the floor."""
        floor = result.efficiency_bound and result.efficiency_bound ** (1 / self._effect_share)
        return replace(result, criterion=self.criterion.value, efficiency_bound=floor)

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
        ratio = self._information(self._value(design), of_row) - self.information(value, self.runs)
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

    def _value(self, design: Floats) -> float:
        if self.criterion == Criterion.D:
            return conditioning.log_det(design)
        log_value = criteria.log_trace(Criterion.I, self.padded(self.loss_points, design), design)
        return math.exp(log_value) if log_value < 700 else math.inf

    def _groups(self) -> tuple[Sequence[Hashable] | None, GroupRuns | None]:
        if self.blocks and self.copies > 1:
            names = [f"block {self.blocks.first_number + block}" for block in range(self.copies)]
            labels = [name for name in names for _ in range(self.model.table.row_count)]
            return labels, dict(zip(names, self.blocks.sizes, strict=True))
        if self.quotas:
            return self.quotas.labels(self.model.table), self.quotas.runs
        return None, None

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
        try:
            check_model_shape(count * self.copies, rows.shape[1] + self.blocks.count - 1)
        except InputError as error:
            raise InputError(
                f"{self.blocks.count:,} blocks are too many for this model: each adds a column, "
                f"and each new one a copy of the candidates. {error} Use fewer blocks."
            ) from None
        copied = np.vstack([*[rows[:count]] * self.copies, rows[count:]])
        return with_block_columns(copied, self.blocks.of_rows(count), coded)

    def _design(self, known: Floats, rows: Sequence[int]) -> Floats:
        earlier = range(len(known) - len(self.model.prior), len(known))
        used, counts = np.unique([*rows, *earlier], return_counts=True)
        return known[used] * np.sqrt(counts)[:, None]

    def log_det_in_units(self, rows: Sequence[int]) -> float:
        log_det = conditioning.log_det(self._design(self.in_units, rows))
        if log_det > -math.inf:
            return log_det
        # Nearly dependent in the user's units. The two scales differ by a constant.
        shift = conditioning.log_det(self.in_units) - conditioning.log_det(self.coded)
        coded = conditioning.log_det(self._design(self.coded, rows))
        return coded + (shift if math.isfinite(shift) else 0.0)

    @staticmethod
    def padded(points: Floats, like: Floats) -> Floats:
        """For the average block."""
        return np.pad(points, ((0, 0), (0, like.shape[1] - points.shape[1])))


def suggested_runs(model: Model) -> int:
    """A first value for s: a few more than the model needs, and if possible not every row."""
    needed = _fewest_runs(model)
    return max(needed, min(needed + SPARE_RUNS, model.table.row_count - 1))


def fits(model: Model, runs: int) -> bool:
    """Whether s is neither plainly too few for the model nor more than the table's rows."""
    return _fewest_runs(model) <= runs <= model.table.row_count


def _fewest_runs(model: Model) -> int:
    return max(1, model.matrix.shape[1] - len(model.prior))
