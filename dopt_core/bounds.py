"""Upper bounds on log det D(S), in plain NumPy and SciPy, with every intermediate kept.

The lessons show these, and the compiled kernels are tested against them. F holds row i
`lower[i]` times, with the prior rows, and E holds it `upper[i]` times, so a subproblem is
`dataclasses.replace(problem, lower=..., upper=...)`.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr, solve_triangular

from dopt_core.arrays import Floats, Ints
from dopt_core.errors import InputError
from dopt_core.problem import Problem, conditioning


@dataclass(frozen=True, eq=False)
class PaperBounds:
    """Section 3, step by step. With α > 0, read D_α(F) for D(F) throughout."""

    cholesky: Floats
    """L, lower triangular, with D(F) = LLᵀ."""
    whitened: Floats
    """X L⁻ᵀ, for every candidate row."""
    spare: Ints
    """How often each row is in E \\ F."""
    to_choose: int
    """s − f."""
    squared_singular_values: Floats
    """s² of X(E \\ F) L⁻ᵀ: one for each column, descending, padded with zeros."""
    axes: Floats
    """Row i is the principal axis that belongs to singular value i."""

    @property
    def information(self) -> Floats:
        """D(F)."""
        return self.cholesky @ self.cholesky.T

    @property
    def log_det_forced(self) -> float:
        return 2 * float(np.log(self.cholesky.diagonal()).sum())

    @property
    def squared_lengths(self) -> Floats:
        """φ², for every candidate row."""
        return (self.whitened**2).sum(axis=1)

    @property
    def longest_counts(self) -> Ints:
        """How often the Hadamard bound uses each row: the s − f longest of E \\ F."""
        return _fill_largest_first(self.squared_lengths, self.spare, self.to_choose)

    @property
    def log_hadamard(self) -> float:
        return self.log_det_forced + float(self.longest_counts @ np.log1p(self.squared_lengths))

    @property
    def log_spectral(self) -> float:
        largest = self.squared_singular_values[: self.to_choose]
        return self.log_det_forced + float(np.log1p(largest).sum())

    @property
    def log_welch(self) -> float:
        """Welch's form of the Hadamard bound, which lets the longest row repeat without limit."""
        longest = self.squared_lengths[self.spare > 0].max(initial=0.0)
        return self.log_det_forced + self.to_choose * math.log1p(longest)


@dataclass(frozen=True, eq=False)
class SpectralLimit:
    """The limit of S_α as α → 0: det D(E) · μ₁ ⋯ μ_{m−r}, with r = s − f."""

    log_det_allowed: float
    """log det D(E)."""
    eigenvalues: Floats
    """μ of D(F) v = μ D(E) v, descending, in [0, 1]. Empty if D(E) is singular."""
    factor_count: int
    """m − r, or 0 if that is negative."""

    @property
    def log_bound(self) -> float:
        with np.errstate(divide="ignore"):
            return self.log_det_allowed + float(np.log(self.eigenvalues[: self.factor_count]).sum())


@dataclass(frozen=True, eq=False)
class Tangent:
    """What any weights w, optimal or not, prove: log det ≤ log det D(w) + m log(T/m)."""

    log_det: float
    """log det D(w)."""
    solved: Floats
    """Each whitened row times D(w)⁻¹."""
    variances: Floats
    """g, for every candidate row."""
    fill: Ints
    """The runs beyond the forced ones, given to the largest g first."""
    total: float
    """T, the sum of g over those runs, the forced ones and the prior rows."""

    @property
    def gap(self) -> float:
        columns = self.solved.shape[1]
        return max(columns * math.log(self.total / columns), 0.0)

    @property
    def log_bound(self) -> float:
        return self.log_det + self.gap

    @property
    def threshold(self) -> float:
        """τ, the last g filled."""
        return float(self.variances[self.fill > 0].min(initial=math.inf))

    @property
    def log_bounds_if_moved(self) -> Floats:
        """For each row, the bound on designs that use it once more, or less, than the fill does."""
        slope = self.solved.shape[1] / self.total
        return self.log_bound - slope * np.abs(self.variances - self.threshold)


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The best design when a row may be used a fractional number of times."""

    weights: Floats
    log_det: float
    """log det D(w) at these weights."""
    log_bound: float
    """No feasible weights do better, however far the iteration got."""


def forced_rank(problem: Problem) -> int:
    """The rank of D(F). Below the number of columns, the paper's bounds need α > 0."""
    rows = _weighted_rows(problem, problem.lower)
    return conditioning.numerical_rank(conditioning.scale_columns(rows))


def perturbing_rows(problem: Problem, alpha: float) -> Floats:
    """√(α/n) X. Added to any design S, these rows turn D(S) into D_α(S)."""
    return math.sqrt(alpha / problem.row_count) * problem.candidates


def paper_bounds(problem: Problem, alpha: float = 0.0) -> PaperBounds:
    """The Hadamard and spectral bounds, or with α > 0 their perturbed forms."""
    if alpha == 0 and forced_rank(problem) < problem.column_count:
        raise InputError("D(F) is singular, so the bounds need an α above 0.")
    fixed = np.vstack([_weighted_rows(problem, problem.lower), perturbing_rows(problem, alpha)])
    # QR gives the Cholesky factor without forming D(F), which would square the rounding error.
    triangle = qr(fixed, mode="economic")[1]
    cholesky = triangle.T * np.sign(triangle.diagonal())
    whitened = solve_triangular(cholesky, problem.candidates.T, lower=True).T
    spare = problem.upper - problem.lower
    singular_values, axes = _principal_axes(np.sqrt(spare)[:, None] * whitened)
    to_choose = problem.runs - int(problem.lower.sum())
    return PaperBounds(cholesky, whitened, spare, to_choose, singular_values**2, axes)


def spectral_limit(problem: Problem) -> SpectralLimit:
    """Needs no inverse of D(F), and equals the spectral bound where that inverse exists."""
    factor_count = max(problem.column_count - problem.runs + int(problem.lower.sum()), 0)
    forced = _weighted_rows(problem, problem.lower)
    spare = np.sqrt(problem.upper - problem.lower)[:, None] * problem.candidates
    allowed = conditioning.whiten(np.vstack([forced, spare]))
    if allowed is None:
        return SpectralLimit(-math.inf, np.empty(0), factor_count)
    # In a basis where D(E) = I, the generalised eigenvalues are the ordinary ones of D(F).
    eigenvalues = np.minimum(_principal_axes(allowed.rows[: len(forced)])[0] ** 2, 1.0)
    eigenvalues[forced_rank(problem) :] = 0.0
    return SpectralLimit(allowed.log_det_offset, eigenvalues, factor_count)


def relaxation(problem: Problem, tolerance: float = 1e-9, max_steps: int = 10_000) -> Relaxation:
    """Maximise log det D(w) over lower ≤ w ≤ upper, Σw = s, moving weight between two rows."""
    lower, spare = problem.lower, problem.upper - problem.lower
    to_choose = problem.runs - int(lower.sum())
    weights = np.asarray(lower + spare * (to_choose / max(spare.sum(), 1)), dtype=np.float64)
    start = _weighted_rows(problem, weights)
    if to_choose == 0 or conditioning.log_det(start) == -math.inf:
        only_value = conditioning.log_det(start)
        return Relaxation(weights, only_value, only_value)

    at = tangent(problem, weights)
    for _ in range(max_steps):
        if at.gap <= tolerance:
            break
        _move_weight(weights, problem, at)
        at = tangent(problem, weights)
    return Relaxation(weights, at.log_det, at.log_bound)


def tangent(problem: Problem, weights: Floats) -> Tangent:
    """D(w) must be nonsingular."""
    rows = problem.whitened.rows[: problem.row_count]
    prior = problem.whitened.rows[problem.row_count :]
    prior_information = prior.T @ prior
    information = prior_information + (rows.T * weights) @ rows
    inverse = np.linalg.inv(information)
    solved = rows @ inverse
    variances = (solved * rows).sum(axis=1)
    to_choose = problem.runs - int(problem.lower.sum())
    fill = _fill_largest_first(variances, problem.upper - problem.lower, to_choose)
    total = float((problem.lower + fill) @ variances + (inverse * prior_information).sum())
    log_det = problem.whitened.log_det_offset + float(np.linalg.slogdet(information)[1])
    return Tangent(log_det, solved, variances, fill, total)


def _move_weight(weights: Floats, problem: Problem, at: Tangent) -> None:
    """Give weight to the open row of greatest variance, from the row that gains most by it."""
    rows, solved, variances = problem.whitened.rows[: problem.row_count], at.solved, at.variances
    taker = int(np.argmax(np.where(weights < problem.upper, variances, -np.inf)))
    slope = np.maximum(variances[taker] - variances, 0.0)
    curvature = np.maximum(variances[taker] * variances - (rows @ solved[taker]) ** 2, 1e-300)
    room = np.minimum(weights - problem.lower, problem.upper[taker] - weights[taker])
    steps = np.clip(slope / (2 * curvature), 0.0, room)
    giver = int(np.argmax(steps * (slope - steps * curvature)))
    weights[taker] += steps[giver]
    weights[giver] -= steps[giver]


def _weighted_rows(problem: Problem, counts: Ints | Floats) -> Floats:
    """Rows whose Gram matrix is D of the prior rows and of `counts[i]` copies of row i."""
    used = counts > 0
    return np.vstack([problem.prior, np.sqrt(counts[used])[:, None] * problem.candidates[used]])


def _principal_axes(rows: Floats) -> tuple[Floats, Floats]:
    """One singular value and right singular vector for each column, however few the rows."""
    columns = rows.shape[1]
    padded = np.vstack([rows, np.zeros((max(columns - len(rows), 0), columns))])
    _, singular_values, axes = np.linalg.svd(padded, full_matrices=False)
    return singular_values, axes


def _fill_largest_first(values: Floats, capacities: Ints, total: int) -> Ints:
    order = np.argsort(-values, kind="stable")
    filled = np.empty_like(capacities)
    filled[order] = np.diff(np.minimum(np.cumsum(capacities[order]), total), prepend=0)
    return filled
