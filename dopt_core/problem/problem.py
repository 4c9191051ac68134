"""A design problem: checked once, then immutable."""

import hashlib
import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from dopt_core.arrays import Floats, Ints
from dopt_core.errors import InputError
from dopt_core.problem import checks, conditioning, criteria
from dopt_core.problem import groups as grouping
from dopt_core.problem.array_likes import in_row_order, matched_by_name
from dopt_core.problem.criteria import Criterion
from dopt_core.problem.groups import GroupRuns, Groups

# A whitened design's least singular value over its greatest: above the first it is nonsingular,
# and above the second its whitened rows give the score as well as the original entries do.
_CLEARLY_NONSINGULAR, _WELL_CONDITIONED = 1e-6, 1e-2
_SQUARE_UNDERFLOWS = 1e-150


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose `runs` rows, row i between lower[i] and upper[i] times, for the highest score.

    The score is log det M for D, and −m log(value) for A and I. Build it with `create`.
    """

    candidates: Floats
    runs: int
    lower: Ints
    upper: Ints
    """0 for a row that its cap or its group shuts out."""
    prior: Floats
    whitened: conditioning.Whitened
    """The candidates followed by the prior rows. A row that is shut out is zero."""
    criterion: Criterion
    predict_at: Floats | None
    """As given. None under I stands for every candidate, whatever its cap."""
    loss: Floats | None
    """For A and I, K of unit norm and full column rank: the whitened score is −m log tr KᵀM⁻¹K."""
    score_offset: float
    """Add this to a whitened score to get the true one."""
    groups: Groups | None
    """None where the limits on groups rule out no design."""
    group_labels: tuple[Hashable, ...] | None
    group_runs: grouping.Limits | None
    """With `group_labels`, what was asked for, in a form that `create` takes again."""
    warnings: tuple[str, ...]

    @classmethod
    def create(
        cls,
        candidates: ArrayLike,
        runs: int,
        *,
        forced: Iterable[int] = (),
        max_replicates: int | Sequence[int] | None = 1,
        prior: ArrayLike | None = None,
        criterion: str = "D",
        predict_at: ArrayLike | None = None,
        groups: Iterable[Hashable] | None = None,
        group_runs: GroupRuns | None = None,
        count_from: int = 0,
    ) -> "Problem":
        """Check the input, raising InputError with the cause.

        `forced` always counts from 0, and a row listed twice is forced twice. `max_replicates` is
        one cap, a cap for each row, or None for no cap. `count_from` only numbers the rows and
        columns in messages: pass 1 outside Python.
        """
        matrix = checks.as_matrix(candidates, checks.CANDIDATES, count_from)
        count, columns = matrix.shape
        prior_rows = checks.as_prior(prior, columns, count_from)
        criterion = criteria.as_criterion(criterion)
        points = criteria.as_prediction_points(predict_at, criterion, columns, count_from)
        roundings = [
            checks.rounding_warning(given, held, name, count_from)
            for given, held, name in (
                (candidates, matrix, checks.CANDIDATES),
                (prior, prior_rows, checks.PRIOR),
                (predict_at, points, checks.PREDICTION_POINTS),
            )
            if held is not None
        ]
        prior_rows, of_prior = matched_by_name(prior_rows, prior, candidates, checks.PRIOR)
        of_points = None
        if points is not None:
            name = checks.PREDICTION_POINTS
            points, of_points = matched_by_name(points, predict_at, candidates, name)
        warnings = tuple(filter(None, [*roundings, of_prior, of_points]))

        runs = checks.as_run_count(runs)
        lower = checks.forced_counts(forced, count, count_from)
        upper = checks.replicate_caps(in_row_order(max_replicates, candidates), count, runs)
        checks.check_limits(runs, lower, upper, count_from)
        upper = np.minimum(upper, runs)
        labels = grouping.as_labels(in_row_order(groups, candidates), count, count_from)
        limits = grouping.as_limits(group_runs, labels)
        grouped = grouping.build(labels, limits, runs, lower, upper) if labels and limits else None
        if grouped:
            upper *= grouped.usable_rows(lower)

        try:
            whitened = _whiten_if_solvable(matrix, prior_rows, runs, lower, upper, grouped)
        except InputError as error:  # the rounding may be the cause
            raise InputError(" ".join([str(error), *warnings])) from None
        loss, offset = None, whitened.log_det_offset
        if criterion != Criterion.D:
            loss_points = _loss_points(criterion, matrix, points)
            loss, log_scale = criteria.whitened_loss(criterion, loss_points, whitened)
            offset = -columns * log_scale
        for array in (matrix, prior_rows, lower, upper, whitened.rows, points, loss):
            if array is not None:
                array.flags.writeable = False
        return cls(
            candidates=matrix,
            runs=runs,
            lower=lower,
            upper=upper,
            prior=prior_rows,
            whitened=whitened,
            criterion=criterion,
            predict_at=points,
            loss=loss,
            score_offset=offset,
            groups=grouped,
            group_labels=labels,
            group_runs=limits,
            warnings=warnings,
        )

    @property
    def row_count(self) -> int:
        return self.candidates.shape[0]

    @property
    def column_count(self) -> int:
        return self.candidates.shape[1]

    @property
    def forced(self) -> tuple[int, ...]:
        return rows_from_counts(self.lower)

    @property
    def usable_candidates(self) -> Floats:
        """The candidates, with zeros for the rows that are shut out, as in `whitened`."""
        return self.candidates if self.upper.all() else self.candidates * (self.upper > 0)[:, None]

    @cached_property
    def fingerprint(self) -> str:
        """Equal for equal problems, so it can key a cache."""
        shapes = self.candidates.shape, self.prior.shape
        described = shapes, self.runs, self.criterion.value, self.group_labels, self.group_runs
        digest = hashlib.sha256(repr((described, self.warnings)).encode())
        arrays = [self.candidates, self.lower, self.upper, self.prior]
        arrays += [] if self.predict_at is None else [self.predict_at]
        arrays += [self.groups.of_row, self.groups.least, self.groups.most] if self.groups else []
        for array in arrays:
            digest.update(array.tobytes())
        return digest.hexdigest()

    def admits(self, rows: Iterable[int]) -> bool:
        """Whether these rows keep every limit. They may be singular."""
        return self.admits_counts(self._counts_of(rows))

    def admits_counts(self, counts: np.ndarray) -> bool:
        is_within = (self.lower <= counts).all() and (counts <= self.upper).all()
        fits_groups = self.groups is None or self.groups.admits(counts)
        return bool(is_within and fits_groups and counts.sum() == self.runs)

    def score(self, rows: Iterable[int]) -> float:
        """The true score of these rows with the prior rows; −∞ if they are singular."""
        return self.score_of_counts(self._counts_of(rows))

    def score_of_counts(self, counts: np.ndarray) -> float:
        if self.loss is None:
            return self.log_det_of_counts(counts)
        spread, whitened_score = self._whitened_score(counts, self.loss)
        if spread > _WELL_CONDITIONED:  # which spares a pass over every point to predict at
            return whitened_score + self.score_offset
        points = _loss_points(self.criterion, self.candidates, self.predict_at)
        log_trace = criteria.log_trace(self.criterion, points, self.exact_design(counts))
        if log_trace == math.inf and spread > _CLEARLY_NONSINGULAR:
            return whitened_score + self.score_offset
        return -self.column_count * log_trace

    def score_ceiling(self, counts: np.ndarray) -> float:
        """The most that a design whose score came out as −∞ can truly score."""
        design = self.exact_design(counts)
        if self.criterion == Criterion.D:
            return conditioning.log_det_ceiling(design)
        # Dependent rows can predict well at a few points, yet are never the answer. Rows that
        # only seem dependent, being of very unlike sizes, may be.
        rank = conditioning.subset_ranker(design)(np.ones(len(design), bool))
        return math.inf if rank == self.column_count else -math.inf

    def value_of_score(self, score: float) -> float:
        """log det M for D, trace M⁻¹ for A, and the mean prediction variance for I."""
        if self.criterion == Criterion.D:
            return score
        with np.errstate(over="ignore"):
            return float(np.exp(-score / self.column_count))

    def log_det(self, rows: Iterable[int]) -> float:
        """log det XᵀX of these rows and the prior rows, from the original entries."""
        return self.log_det_of_counts(self._counts_of(rows))

    def log_det_of_counts(self, counts: np.ndarray) -> float:
        if (value := conditioning.log_det(exact := self.exact_design(counts))) > -math.inf:
            return value
        if self._is_whitened_in_full(counts, design := self.whitened_design(counts)):
            # Columns that are only just independent can seem dependent in a subset of the rows.
            singular = np.linalg.svd(design, compute_uv=False)
            if singular[-1] > _CLEARLY_NONSINGULAR * singular[0]:
                return 2 * float(np.log(singular).sum()) + self.whitened.log_det_offset
        return conditioning.graded_log_det(exact)

    def exact_design(self, counts: np.ndarray) -> Floats:
        """Few rows with this design's XᵀX, exactly: a doubled row stands for four copies."""
        used = np.flatnonzero(counts)
        rows, counts, parts = self.candidates[used], counts[used].astype(np.int64), [self.prior]
        while counts.any():
            if np.abs(rows).max() > np.finfo(float).max / 2:
                return np.vstack([*parts, np.repeat(rows, counts, axis=0)])
            parts.append(np.repeat(rows, counts % 4, axis=0))
            rows, counts = 2 * rows[counts >= 4], counts[counts >= 4] // 4
        return np.vstack(parts)

    def whitened_design(self, counts: np.ndarray) -> Floats:
        """The rows in use and the prior rows, whitened and weighted by their replicates."""
        weights = np.concatenate([counts, np.ones(len(self.prior))])
        return self.whitened.rows[weights > 0] * np.sqrt(weights[weights > 0, None])

    def _counts_of(self, rows: Iterable[int]) -> Ints:
        return np.bincount(np.fromiter(rows, np.int64), minlength=self.row_count)

    def _is_whitened_in_full(self, counts: np.ndarray, design: Floats) -> bool:
        """Whether the whitened design has enough rows, and none that was set to zero."""
        return len(design) >= self.column_count and not counts[self.upper == 0].any()

    def _whitened_score(self, counts: np.ndarray, loss: Floats) -> tuple[float, float]:
        """How far the whitened design is from singular, and its score under A or I."""
        design = self.whitened_design(counts)
        if not self._is_whitened_in_full(counts, design):
            return 0.0, -math.inf
        _, singular, axes = np.linalg.svd(design, full_matrices=False)
        if singular[-1] < _SQUARE_UNDERFLOWS:
            return 0.0, -math.inf
        trace = ((axes @ loss / singular[:, None]) ** 2).sum()
        return singular[-1] / singular[0], -self.column_count * math.log(trace)


def _whiten_if_solvable(
    matrix: Floats, prior: Floats, runs: int, lower: Ints, upper: Ints, groups: Groups | None
) -> conditioning.Whitened:
    rows = np.vstack([matrix, prior])
    usable = np.concatenate([upper > 0, np.ones(len(prior), bool)])
    rows[~usable] = 0
    whitened = checks.whiten_or_explain(rows, usable)
    checks.check_nonsingular_design_exists(rows, runs, lower)
    if groups:
        grouping.check_nonsingular_design_exists(groups, rows, whitened, runs, lower)
    return whitened


def _loss_points(criterion: Criterion, candidates: Floats, predict_at: Floats | None) -> Floats:
    """Z, with L ∝ ZᵀZ."""
    if criterion == Criterion.A:
        return np.eye(candidates.shape[1])
    return candidates if predict_at is None else predict_at


def rows_from_counts(counts: np.ndarray) -> tuple[int, ...]:
    """Ascending row numbers, each listed as often as it is counted."""
    return tuple(np.repeat(np.arange(len(counts)), counts).tolist())
