"""What a design is judged by. A and I both minimise tr(L M⁻¹), for different L."""

import math
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.problem import checks, conditioning

# A trace whose log is within this of 0 leaves room in a float for every design's value.
_LARGEST_LOG_TRACE = 600.0


class Criterion(StrEnum):
    D = "D"
    A = "A"
    I = "I"  # noqa: E741


def as_criterion(name: object) -> Criterion:
    name = checks.as_scalar(name)
    if not isinstance(name, str) or name.upper() not in Criterion.__members__:
        raise InputError(f"The criterion must be D, A or I, not {name!r}.")
    return Criterion(name.upper())


def as_prediction_points(
    points: ArrayLike | None, criterion: Criterion, columns: int, count_from: int
) -> Floats | None:
    if points is None:
        return None
    if criterion != Criterion.I:
        raise InputError(
            f"Points to predict at (predict_at) matter only to the I criterion, not to {criterion}."
        )
    matrix = checks.as_matrix(points, checks.PREDICTION_POINTS, count_from)
    if matrix.shape[1] != columns:
        raise InputError(
            f"The points to predict at have {matrix.shape[1]} columns, "
            f"but the candidates have {columns}."
        )
    if not matrix.any():
        raise InputError("The points to predict at are all zero, so every design would tie.")
    return matrix


def whitened_loss(
    criterion: Criterion, points: Floats, whitened: conditioning.Whitened
) -> tuple[Floats, float]:
    """K of unit norm with L ∝ KKᵀ in the whitened basis, and the log of the factor left out."""
    rows, log_scale = _loss_rows(criterion, points, whitened)
    _, singular, axes = np.linalg.svd(conditioning.triangular_factor(rows), full_matrices=False)
    # Leaving out a direction can only raise a score, so bounds stay true.
    kept = singular > conditioning.RANK_TOLERANCE * singular[0]
    norm = float(np.linalg.norm(singular))
    log_scale += 2 * math.log(norm)
    if abs(log_scale) > _LARGEST_LOG_TRACE:
        raise InputError(
            f"The {criterion} criterion's values would be near 1e{log_scale / math.log(10):+.0f}, "
            "at or past the limit of floating point. Rescale the columns."
        )
    return np.array(axes[kept].T * (singular[kept] / norm), order="C"), log_scale


def log_trace(criterion: Criterion, points: Floats, design: Floats) -> float:
    """log tr(L M⁻¹) for M = XᵀX of these rows, or ∞ where M is singular."""
    whitened = conditioning.whiten(design) if len(design) >= design.shape[1] else None
    if whitened is None:
        return math.inf
    rows, log_scale = _loss_rows(criterion, points, whitened)
    return log_scale + 2 * math.log(np.linalg.norm(rows))


def _loss_rows(
    criterion: Criterion, points: Floats, whitened: conditioning.Whitened
) -> tuple[Floats, float]:
    """Rows R and a number c with L = exp(c) RᵀR in the whitened basis."""
    rows, exponent = whitened.change_basis(points)
    averaged_over = len(points) if criterion == Criterion.I else 1
    return rows, 2 * math.log(2) * exponent - math.log(averaged_over)
