"""The usual measures of a design, from model rows on the coded scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.planning.scoring import (
    information,
)
from dopt_core.planning.study import Study
from dopt_core.problem import conditioning
from dopt_core.search.result import Result


@dataclass(frozen=True, eq=False)
class Quality:
    """M is XᵀX of the design's N runs, prior ones included, and m its size."""

    d_efficiency: float
    """det(M/N)^(1/m)."""
    a_efficiency: float
    """m / trace((M/N)⁻¹)."""
    g_efficiency: float
    """m / (N × the largest prediction variance at a candidate or a prior run)."""
    has_prior: bool
    variances: Floats
    """x M⁻¹ xᵀ for each candidate x: the variance of a prediction, in units of σ²."""
    effects: list[int]
    """The columns other than the intercept. The rest of the fields are about these."""
    inflation: Floats
    correlations: Floats


def assess(rows: Floats, candidate_count: int, chosen: Sequence[int]) -> Quality:
    """`rows` holds the candidates and then the prior runs. The design must be nonsingular."""
    exponents = conditioning.column_exponents(rows)
    scaled = np.ldexp(rows, -exponents)
    # A row stands for all its replicates, so the work does not grow with their number.
    used, counts = np.unique([*chosen, *range(candidate_count, len(rows))], return_counts=True)
    weights = np.sqrt(counts)[:, None]
    design = weights * scaled[used]
    runs, columns = counts.sum(), rows.shape[1]
    log_det = conditioning.log_det(design) + 2 * math.log(2) * exponents.sum()
    root = np.linalg.inv(np.linalg.qr(design, mode="r"))  # M⁻¹ = root rootᵀ
    variances = np.square(scaled @ root).sum(axis=1)
    coefficient_variances = np.square(root).sum(axis=1)

    is_intercept = (rows == rows[0]).all(axis=0)
    effects = np.flatnonzero(~is_intercept)
    spread = scaled[np.ix_(used, effects)]
    if is_intercept.any():
        spread = spread - np.average(spread, axis=0, weights=counts)
    spread = weights * spread
    lengths = np.linalg.norm(spread, axis=0)
    with np.errstate(over="ignore", divide="ignore"):
        trace = np.ldexp(coefficient_variances, -2 * exponents).sum()
        return Quality(
            d_efficiency=float(np.exp(log_det / columns) / runs),
            a_efficiency=float(columns / (runs * trace)),
            g_efficiency=float(columns / (runs * variances.max())),
            has_prior=len(rows) > candidate_count,
            variances=variances[:candidate_count],
            effects=effects.tolist(),
            inflation=coefficient_variances[effects] * lengths**2,
            correlations=(spread / lengths).T @ (spread / lengths),
        )


def information_shares(
    study: Study, present: Result, runs: int, value: float | None
) -> tuple[float, float]:
    """The information at another size, as a share of the present design's: in all, and per run."""
    if value is None or present.value is None:
        return math.nan, math.nan
    total = math.exp(
        information(study, value, runs) - information(study, present.value, study.runs)
    )
    earlier = len(study.model.prior)
    return total, total * (study.runs + earlier) / (runs + earlier)


def variance_by_fraction(variances: Floats, points: int = 400) -> tuple[Floats, Floats]:
    """Fractions of the candidates, and the prediction variance that each stays within."""
    ranks = np.unique(np.linspace(0, len(variances) - 1, points).round().astype(int))
    return np.r_[0, (ranks + 1) / len(variances)], np.sort(variances)[np.r_[0, ranks]]
