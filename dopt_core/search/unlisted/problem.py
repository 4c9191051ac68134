"""A design problem whose candidates are all combinations of some levels.

A *point* holds a level for each factor, counted from 0. A *design* is a point for each run.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.errors import InputError
from dopt_core.problem import checks, conditioning
from dopt_core.problem.criteria import Criterion, as_criterion, as_prediction_points

MAX_RUNS = 5_000
_MOST_TABLE_ENTRIES = 2_000_000

GridRule = tuple[Sequence[int], Callable[[Ints], np.ndarray]]
"""Some factors, and a test of which rows of their levels are allowed."""


@dataclass(frozen=True, eq=False)
class Quota:
    """How many runs each level of one factor gets. Blocks are a quota with no slack."""

    factor: int
    least: Ints
    most: Ints

    def admits(self, design: Ints) -> bool:
        counts = np.bincount(design[:, self.factor], minlength=len(self.least))
        return bool(((self.least <= counts) & (counts <= self.most)).all())

    def even_counts(self, runs: int) -> Ints:
        counts = self.least.copy()
        for _ in range(runs - counts.sum()):
            counts[np.argmin(np.where(counts < self.most, counts, runs))] += 1
        return counts

    def highest_total(self, values: Floats, runs: int) -> float:
        """The most that the runs' values can sum to, if each level has one of these."""
        order = np.argsort(-values)
        extra = np.minimum(np.cumsum((self.most - self.least)[order]), runs - self.least.sum())
        return float(self.least @ values + np.diff(extra, prepend=0) @ values[order])


@dataclass(frozen=True, eq=False)
class GridProblem:
    tables: tuple[Floats, ...]
    """For each factor, a line for each level. A point's model row is the product of its lines."""
    runs: int
    criterion: Criterion
    loss: Floats | None
    """K, where A and I minimise tr(Kᵀ M⁻¹ K)."""
    prior: Floats
    blocks: Quota | None
    quota: Quota | None
    rules: tuple[GridRule, ...]
    distinct: bool
    """No two runs may be the same but for their blocks."""
    ranges: frozenset[int] = frozenset()
    """Factors whose levels are `polynomials.nodes`, and stand for the whole range in a ceiling."""

    @classmethod
    def create(
        cls,
        tables: Sequence[Floats],
        runs: int,
        *,
        criterion: str = "D",
        predict_at: Floats | None = None,
        prior: Floats | None = None,
        blocks: tuple[int, Sequence[int]] | None = None,
        quota: tuple[int, Mapping[int, tuple[int, int | None]]] | None = None,
        rules: Sequence[GridRule] = (),
        distinct: bool = False,
    ) -> "GridProblem":
        """I needs `predict_at`, the blocks' sizes add up to the runs, and no rule names them."""
        runs, columns, kind = checks.as_run_count(runs), tables[0].shape[1], as_criterion(criterion)
        earlier = checks.as_prior(prior, columns, 1)
        if runs < (
            needed := columns - conditioning.numerical_rank(conditioning.scale_columns(earlier))
        ):
            raise InputError(f"The model needs at least {needed:,} runs, not {runs:,}.")
        loss = loss_matrix(kind, as_prediction_points(predict_at, kind, columns, 1), columns)
        return cls(
            tuple(np.array(table, float, order="C") for table in tables),
            runs,
            kind,
            loss,
            earlier,
            Quota(blocks[0], np.array(blocks[1]), np.array(blocks[1])) if blocks else None,
            _quota(*quota, len(tables[quota[0]]), runs) if quota else None,
            tuple(rules),
            distinct,
        )

    @property
    def column_count(self) -> int:
        return self.tables[0].shape[1]

    @cached_property
    def level_counts(self) -> Ints:
        return np.array([len(table) for table in self.tables])

    @cached_property
    def treatments(self) -> Ints:
        """The factors other than the block."""
        return np.delete(np.arange(len(self.tables)), [self.blocks.factor] if self.blocks else [])

    @cached_property
    def peaks(self) -> Floats:
        """The largest size of each column on the grid."""
        return np.prod([np.abs(table).max(axis=0) for table in self.tables], axis=0)

    def rows(self, points: Ints) -> Floats:
        rows = np.ones((len(points), self.column_count))
        for table, levels in zip(self.tables, points.T, strict=True):
            rows *= table[levels]
        return rows

    def allows(self, points: Ints) -> np.ndarray:
        is_allowed = np.ones(len(points), bool)
        for factors, test in self.rules:
            is_allowed &= test(points[:, factors])
        return is_allowed

    def repeats(self, design: Ints) -> Ints:
        """The runs that break `distinct`."""
        if not self.distinct:
            return np.empty(0, np.int64)
        firsts = np.unique(design[:, self.treatments], axis=0, return_index=True)[1]
        return np.delete(np.arange(len(design)), firsts)

    def admits(self, design: Ints) -> bool:
        quotas = filter(None, (self.blocks, self.quota))
        is_legal = len(design) == self.runs and all(quota.admits(design) for quota in quotas)
        return is_legal and bool(self.allows(design).all()) and not len(self.repeats(design))

    def log_det(self, design: Ints) -> float:
        return conditioning.log_det(np.r_[self.rows(design), self.prior])

    def score(self, design: Ints) -> float:
        return conditioning.score(np.r_[self.rows(design), self.prior], self.loss)

    def value_of_score(self, score: float) -> float:
        return score if self.loss is None else math.exp(-score / self.column_count)


def check_size(tables: Sequence[Floats], runs: int) -> None:
    subject = "A grid that is too large to list may have at most"
    if runs > MAX_RUNS:
        raise InputError(f"{subject} {MAX_RUNS:,} runs, not {runs:,}.")
    if (levels := sum(map(len, tables))) > (most := _MOST_TABLE_ENTRIES // tables[0].shape[1]):
        raise InputError(f"{subject} {most:,} levels in all with this model, not {levels:,}.")


def loss_matrix(criterion: Criterion, points: Floats | None, columns: int) -> Floats | None:
    if points is not None:
        return conditioning.triangular_factor(points).T / math.sqrt(len(points))
    return np.eye(columns) if criterion == Criterion.A else None


def _quota(
    factor: int, limits: Mapping[int, tuple[int, int | None]], levels: int, runs: int
) -> Quota:
    pairs = [limits.get(level, (0, None)) for level in range(levels)]
    least = [low for low, _ in pairs]
    most = [runs if high is None else min(high, runs) for _, high in pairs]
    if sum(least) > runs:
        raise InputError(f"The quotas ask for at least {sum(least):,} runs, not {runs:,}.")
    if sum(most) < runs:
        raise InputError(f"The quotas allow at most {sum(most):,} runs, not {runs:,}.")
    if any(not 0 <= low <= high for low, high in zip(least, most, strict=True)):
        raise InputError("A quota's least number of runs must be from 0 to its most.")
    return Quota(factor, np.array(least), np.array(most))
