"""A model, a criterion and the limits on its runs → the problem that a search is given."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.errors import InputError
from dopt_core.limits import check_model_shape
from dopt_core.models.factors import picked
from dopt_core.models.information import Runs, information_root
from dopt_core.models.model import Model
from dopt_core.planning.blocks import Blocks
from dopt_core.planning.quotas import Quotas
from dopt_core.problem import Problem
from dopt_core.problem.criteria import Criterion
from dopt_core.problem.groups import GroupRuns
from dopt_core.search.across_blocks.problem import BlockedProblem
from dopt_core.tables.table import Table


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
    centres: tuple[int, ...] = ()
    """The forced rows that are spread over the blocks."""
    spent: tuple[int, ...] = ()
    """Rows of the candidates that earlier runs have used, out of their caps."""

    @cached_property
    def placed(self) -> list[int]:
        """The forced rows whose block is known, as rows of the problem."""
        if not self.blocks or self.copies == 1:
            return list(self.forced)
        sizes = self.blocks.sizes
        turns = (b for turn in range(max(sizes)) for b, size in enumerate(sizes) if turn < size)
        blocks = list(islice(turns, len(self.centres)))
        return self.packed(blocks, self.centres[: len(blocks)]) if blocks else []

    def with_rows(self, rows: Table, first_place: int = 0) -> "Study":
        """More candidates after the others, with the same coding and the same region."""
        table = self.model.table.followed_by(rows, first_place)
        return replace(self, model=self.model.on(table))

    def appended(self, points: np.ndarray, blocks: Ints) -> tuple[np.ndarray, list[int]]:
        """The distinct points in order, and the design of these and the placed runs, in a study
        whose table they follow."""
        distinct, rows = np.unique(points, axis=0, return_inverse=True)
        count = self.model.table.row_count
        placed_blocks, placed = self.unpacked(self.placed)
        candidates = np.r_[placed, rows.ravel() + count]  # NumPy 2.0.0 gives a column.
        design = np.r_[placed_blocks, blocks] * (count + len(distinct)) + candidates
        return distinct, sorted(design.tolist())

    def whole_problem(self) -> Problem | BlockedProblem:
        """With every limit. Raises InputError unless a design exists."""
        has_cap = self.max_replicates is not None and (
            self.max_replicates < self.runs or self.spent
        )
        has_loose_rows = len(self.forced) > len(self.placed)
        if not (self.blocks and self.copies > 1 and (has_loose_rows or self.quotas or has_cap)):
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
        labels, limits = self._groups()
        return Problem.create(
            rows[:count],
            self.runs,
            forced=self.placed,
            max_replicates=self._caps(),
            prior=rows[count:],
            criterion=self.posed_as,
            predict_at=self.predict_at,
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

    def unpacked(self, rows: Sequence[int] | Ints) -> tuple[Ints, Ints]:
        """Rows of the problem → each one's new block and its candidate."""
        return np.divmod(np.asarray(rows, np.int64), self.model.table.row_count)

    def packed(self, blocks: Sequence[int] | Ints, candidates: Sequence[int] | Ints) -> list[int]:
        return sorted((np.asarray(blocks) * self.model.table.row_count + candidates).tolist())

    def runs_at(self, rows: Sequence[int] | Ints) -> Runs:
        """These rows of the problem, and then the earlier runs."""
        model, (blocks, candidates) = self.model, self.unpacked(rows)
        earlier = np.arange(model.table.row_count, len(model.matrix))
        values = picked(model.values, np.r_[candidates, earlier])
        return Runs(values, self.blocks.with_earlier(blocks, self.copies) if self.blocks else None)

    @cached_property
    def in_units(self) -> Floats:
        """The problem's rows and then the earlier runs, in the user's units."""
        return self._in_blocks(coded=False) if self.blocks else self.model.matrix

    @cached_property
    def coded(self) -> Floats:
        """Likewise on the coded scale."""
        return self._in_blocks(coded=True) if self.blocks else self.model.coded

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

    @property
    def predict_at(self) -> Floats | None:
        """`loss_points`, if it is posed as I, with the columns of the blocks."""
        is_i = self.posed_as == Criterion.I
        return self.padded(self.loss_points, self.coded) if is_i else None

    def _caps(self) -> int | list[int] | None:
        if self.max_replicates is None or not self.spent:
            return self.max_replicates
        used = np.bincount(self.spent, minlength=self.model.table.row_count).tolist()
        return [max(self.max_replicates - count, 0) for count in used] * self.copies

    def _groups(self) -> tuple[Sequence[Hashable] | None, GroupRuns | None]:
        if self.blocks and self.copies > 1:
            names = [f"block {self.blocks.first_number + block}" for block in range(self.copies)]
            labels = [name for name in names for _ in range(self.model.table.row_count)]
            return labels, dict(zip(names, self.blocks.sizes, strict=True))
        if self.quotas:
            return self.quotas.labels(self.model.table), self.quotas.runs
        return None, None

    def _in_blocks(self, *, coded: bool) -> Floats:
        assert self.blocks is not None
        count = self.model.table.row_count * self.copies
        try:
            check_model_shape(count, self.model.matrix.shape[1] + self.blocks.count - 1)
            return information_root(self.model.judged, self.runs_at(np.arange(count)), coded=coded)
        except InputError as error:
            raise InputError(
                f"{self.blocks.count:,} blocks are too many for this model: each adds a column, "
                f"and each new one a copy of the candidates. {error} Use fewer blocks."
            ) from None

    @staticmethod
    def padded(points: Floats, like: Floats) -> Floats:
        """For the average block."""
        return np.pad(points, ((0, 0), (0, like.shape[1] - points.shape[1])))
