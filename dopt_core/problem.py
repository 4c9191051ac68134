"""A design problem: checked once, then immutable."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from dopt_core import checks, conditioning
from dopt_core.arrays import Floats, Ints

_CLEARLY_NONSINGULAR = 1e-6


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose `runs` rows, row i between lower[i] and upper[i] times. Build it with `create`."""

    candidates: Floats
    runs: int
    lower: Ints
    upper: Ints
    prior: Floats
    whitened: conditioning.Whitened
    """The candidates followed by the prior rows."""

    @classmethod
    def create(
        cls,
        candidates: ArrayLike,
        runs: int,
        *,
        forced: Iterable[int] = (),
        max_replicates: int | Sequence[int] | None = 1,
        prior: ArrayLike | None = None,
        count_from: int = 0,
    ) -> "Problem":
        """Check the input, raising InputError with the cause.

        `forced` always counts from 0, and a row listed twice is forced twice. `max_replicates` is
        one cap, a cap for each row, or None for no cap. `count_from` only numbers the rows and
        columns in messages: pass 1 outside Python.
        """
        matrix = checks.as_matrix(candidates, "The candidate matrix", count_from)
        prior_rows = checks.as_prior(prior, matrix.shape[1], count_from)
        runs = checks.as_run_count(runs)
        lower = checks.forced_counts(forced, len(matrix), count_from)
        upper = checks.replicate_caps(max_replicates, len(matrix), runs)
        checks.check_limits(runs, lower, upper, count_from)
        whitened = checks.whiten_or_explain(np.vstack([matrix, prior_rows]))
        checks.check_nonsingular_design_exists(matrix, prior_rows, runs, lower)
        upper = np.minimum(upper, runs)
        for array in (matrix, prior_rows, lower, upper, whitened.rows):
            array.flags.writeable = False
        return cls(matrix, runs, lower, upper, prior_rows, whitened)

    @property
    def row_count(self) -> int:
        return self.candidates.shape[0]

    @property
    def column_count(self) -> int:
        return self.candidates.shape[1]

    @property
    def forced(self) -> tuple[int, ...]:
        return rows_from_counts(self.lower)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for equal problems, so it can key a cache."""
        digest = hashlib.sha256(repr((self.candidates.shape, self.runs)).encode())
        for array in (self.candidates, self.lower, self.upper, self.prior):
            digest.update(array.tobytes())
        return digest.hexdigest()

    def log_det(self, rows: Iterable[int]) -> float:
        """log det XᵀX of these rows and the prior rows, from the original entries."""
        chosen = np.fromiter(rows, np.int64)
        return self.log_det_of_counts(np.bincount(chosen, minlength=self.row_count))

    def log_det_of_counts(self, counts: np.ndarray) -> float:
        value = conditioning.log_det(self.exact_design(counts))
        design = self.whitened_design(counts) if value == -math.inf else None
        if design is not None and len(design) >= self.column_count:
            # Columns that are only just independent can seem dependent in a subset of the rows.
            singular = np.linalg.svd(design, compute_uv=False)
            if singular[-1] > _CLEARLY_NONSINGULAR * singular[0]:
                return 2 * float(np.log(singular).sum()) + self.whitened.log_det_offset
        return value

    def exact_design(self, counts: np.ndarray) -> Floats:
        """Few rows with this design's XᵀX, exactly: a doubled row stands for four copies."""
        used = np.flatnonzero(counts)
        rows, counts, parts = self.candidates[used], counts[used].astype(np.int64), [self.prior]
        while counts.any():
            parts.append(np.repeat(rows, counts % 4, axis=0))
            rows, counts = 2 * rows[counts >= 4], counts[counts >= 4] // 4
        return np.vstack(parts)

    def whitened_design(self, counts: np.ndarray) -> Floats:
        """The rows in use and the prior rows, whitened and weighted by their replicates."""
        weights = np.concatenate([counts, np.ones(len(self.prior))])
        return self.whitened.rows[weights > 0] * np.sqrt(weights[weights > 0, None])


def rows_from_counts(counts: np.ndarray) -> tuple[int, ...]:
    """Ascending row numbers, each listed as often as it is counted."""
    return tuple(np.repeat(np.arange(len(counts)), counts).tolist())
