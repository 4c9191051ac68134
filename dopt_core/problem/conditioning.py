"""Rank, whitening and determinants that stay accurate on badly scaled or collinear columns."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dopt_core.arrays import Floats

# Singular values below this share of the largest, after scaling, are rounding noise.
RANK_TOLERANCE = 1e-13
# Up to this condition number, plain arithmetic leaves a log det good to about 1e-12.
_WELL_CONDITIONED = 1e3
# Exact determinants of this size take up to a tenth of a second.
_MOST_EXACT_COLUMNS = 20


@dataclass(frozen=True, eq=False)
class Whitened:
    """Rows in a basis with orthonormal columns; any design's true log det is its own + offset."""

    rows: Floats
    log_det_offset: float
    exponents: np.ndarray
    """The change of basis divides each column by 2 to this power,"""
    steps: tuple[Floats, ...]
    """and then multiplies by these in turn. Their product would be too coarsely rounded."""

    def change_basis(self, rows: Floats) -> tuple[Floats, int]:
        """Other rows, not all zero, in this basis. They come divided by 2 to the power returned,
        so that none overflows."""
        shift = int((column_exponents(rows) - self.exponents)[rows.any(axis=0)].max())
        rows = np.ldexp(rows, -self.exponents - shift)
        for step in self.steps[:-1]:
            rows = _extended_product(rows, step)
        return rows @ self.steps[-1], shift


def column_exponents(matrix: Floats) -> np.ndarray:
    """The power of two that bounds each column. Dividing by it rounds nothing."""
    return np.frexp(np.abs(matrix).max(axis=0, initial=0.0))[1]


def scale_columns(matrix: Floats) -> Floats:
    return np.ldexp(matrix, -column_exponents(matrix))


def triangular_factor(matrix: Floats) -> Floats:
    """R with RᵀR = XᵀX."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def numerical_rank(scaled: Floats) -> int:
    """The rank of a matrix whose columns are already on comparable scales."""
    if scaled.size == 0:
        return 0
    return _rank_and_condition(triangular_factor(scaled))[0]


def subset_ranker(matrix: Floats) -> Callable[[np.ndarray], int]:
    """A function from a mask or list of rows to their rank, in which a short row counts in full."""
    scaled = scale_columns(scale_columns(matrix).T).T
    return lambda mask: numerical_rank(scaled[mask])


def whiten(matrix: Floats) -> Whitened | None:
    """Orthonormalise the columns, or return None if they are dependent.

    The Q of a QR factorisation spans a slightly wrong space when columns are nearly collinear,
    which can change the optimal rows. So R only supplies a change of basis, which is applied to
    the original entries in extended precision.
    """
    exponents = column_exponents(matrix)
    rows = np.ldexp(matrix, -exponents)
    offset = 2 * math.log(2) * float(exponents.sum())
    steps = []
    while True:
        triangle = triangular_factor(rows)
        rank, condition = _rank_and_condition(triangle)
        if rank < matrix.shape[1]:
            return None
        basis = np.triu(np.linalg.inv(triangle))
        offset -= 2 * float(np.log(np.abs(basis.diagonal())).sum())
        steps.append(basis)
        if condition <= _WELL_CONDITIONED:
            return Whitened(rows @ basis, offset, exponents, tuple(steps))
        rows = _extended_product(rows, basis)


def log_det(matrix: Floats) -> float:
    """log det(XᵀX), or −∞ where the columns are dependent."""
    whitened = whiten(matrix) if len(matrix) >= matrix.shape[1] else None
    return -math.inf if whitened is None else whitened.log_det_offset


def graded_log_det(matrix: Floats) -> float:
    """log det(XᵀX) in whole numbers, for rows that seem dependent only because some are tiny.

    It is −∞ for any other rows, and for too many columns.
    """
    count, columns = matrix.shape
    if not columns <= min(count, _MOST_EXACT_COLUMNS):
        return -math.inf
    scaled = scale_columns(scale_columns(matrix).T).T
    singular = np.linalg.svd(scaled, compute_uv=False)
    if not singular[-1] > 1e-6 * singular[0]:
        return -math.inf
    ratios = [[entry.as_integer_ratio() for entry in column] for column in matrix.T.tolist()]
    scales = [max(below for _, below in column) for column in ratios]
    whole = np.array(
        [
            [above * (scale // below) for above, below in column]
            for column, scale in zip(ratios, scales, strict=True)
        ],
        dtype=object,
    )
    gram, pivot = whole @ whole.T, 1
    for _ in range(columns):  # Bareiss's elimination
        rest = (gram[1:, 1:] * gram[0, 0] - np.outer(gram[1:, 0], gram[0, 1:])) // pivot
        gram, pivot = rest, gram[0, 0]
    return math.log(pivot) - 2 * sum(map(math.log, scales))


def log_det_ceiling(matrix: Floats) -> float:
    """The most that log det(XᵀX) can be, given rounding: all one can say of a singular X."""
    if len(matrix) < matrix.shape[1] or not matrix.any(axis=0).all():
        return -math.inf
    singular = np.linalg.svd(scale_columns(matrix), compute_uv=False)
    raised = singular + RANK_TOLERANCE / 10 * singular[0]
    return 2 * float(np.log(raised).sum() + math.log(2) * column_exponents(matrix).sum())


def lies_in_span(columns: Floats, basis: Floats) -> np.ndarray:
    """For each column, whether the orthonormal `basis` holds it, to within rounding."""
    outside = columns - basis @ (basis.T @ columns)
    return np.asarray(np.abs(outside).max(axis=0) <= 1e-12 * np.abs(columns).max(axis=0))


def whitened_by(rows: Floats, design: Floats) -> Floats:
    """The rows in a basis where the design's XᵀX is the identity."""
    triangle = triangular_factor(design)
    triangle[np.diag_indices_from(triangle)] += 1e-100 * (triangle.diagonal() == 0)
    with np.errstate(over="ignore", invalid="ignore"):  # where the design is all but singular
        return rows @ np.linalg.inv(triangle)


def score(design: Floats, loss: Floats | None) -> float:
    """log det M or, given K, −m log tr(Kᵀ M⁻¹ K). −∞ if M is singular."""
    value = log_det(design)
    if loss is None or value == -math.inf:
        return value
    return -2 * design.shape[1] * math.log(np.linalg.norm(whitened_by(loss.T, design)))


def _rank_and_condition(triangle: Floats) -> tuple[int, float]:
    singular = np.linalg.svd(triangle, compute_uv=False)
    rank = int((singular > RANK_TOLERANCE * singular[0]).sum())
    return rank, float(singular[0] / singular[rank - 1]) if rank else math.inf


def _extended_product(left: Floats, right: Floats) -> Floats:
    """left @ right with about 40 extra bits, from slices short enough to multiply exactly."""
    bits = (52 - left.shape[1].bit_length()) // 2
    left_high, left_rest = _split(left, bits, axis=1)
    left_middle, left_low = _split(left_rest, bits, axis=1)
    right_high, right_rest = _split(right, bits, axis=0)
    right_middle, right_low = _split(right_rest, bits, axis=0)
    exact = left_high @ right_high + (left_high @ right_middle + left_middle @ right_high)
    return exact + (left_high @ right_low + left_rest @ right_rest + left_low @ right_high)


def _split(matrix: Floats, bits: int, axis: int) -> tuple[Floats, Floats]:
    exponents = np.frexp(np.abs(matrix).max(axis=axis, keepdims=True))[1] - bits
    high = np.ldexp(np.rint(np.ldexp(matrix, -exponents)), exponents)
    return high, matrix - high
