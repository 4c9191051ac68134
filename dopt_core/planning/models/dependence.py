"""Find the model columns that earlier ones determine, and say why in the user's terms."""

from dataclasses import dataclass

import numpy as np

from dopt_core import conditioning
from dopt_core.arrays import Floats
from dopt_core.planning.models.coding import Coding, ModelColumn
from dopt_core.planning.models.factors import Values
from dopt_core.planning.models.mixtures import made_exact, rounded_mixtures
from dopt_core.tables.wording import counted, listed, quoted

# The share of a column that earlier ones must leave unexplained. Shifted factors carry the
# rounding of their decimal digits; a matrix given as it is may be meant to be nearly collinear.
_SHIFTED_TOLERANCE = 1e-10
_EXACT_TOLERANCE = 1e-12
_NEARLY_DEPENDENT = 5e-3
# One mixture makes a whole family of columns dependent; the first few tell the story.
_MOST_EXPLAINED = 2


@dataclass(frozen=True)
class Independent:
    kept: list[int]
    warnings: list[str]


def independent_columns(matrix: Floats, coding: Coding, values: Values) -> Independent:
    """`matrix` and `values` hold the candidates and the prior runs together."""
    numbers = {name: v for name, v in values.items() if isinstance(v, np.ndarray)}
    as_typed = _independent(matrix, coding, values)
    mixtures = rounded_mixtures(numbers)
    if not mixtures:
        return as_typed
    for mixture in mixtures:
        numbers |= made_exact(mixture, numbers)
    # Only the choice of columns rests on the exact shares. The columns kept stay as typed.
    exact = _independent(coding.in_units(values | numbers), coding, values)
    if exact.kept == as_typed.kept:  # With no intercept, the rounding may make no difference.
        return as_typed
    notes = [
        f"{listed(mixture.shares)} sum to {mixture.total:g} up to rounding, "
        "so they are treated as an exact mixture."
        for mixture in mixtures
    ]
    return Independent(exact.kept, [*notes, *exact.warnings])


def _independent(matrix: Floats, coding: Coding, values: Values) -> Independent:
    is_shifted = not coding.unshifted
    triangle = np.linalg.qr(conditioning.scale_columns(matrix), mode="r")
    lengths = np.linalg.norm(triangle, axis=0)
    triangle /= np.where(lengths > 0, lengths, 1)
    shares = _unexplained_shares(triangle, _SHIFTED_TOLERANCE if is_shifted else _EXACT_TOLERANCE)
    kept = np.flatnonzero(shares).tolist()
    names = [coding.name(column) for column in coding.columns]

    dropped: dict[str, list[str]] = {}
    explained = 0
    for position in np.flatnonzero(shares == 0).tolist():
        cause = _too_few_levels(coding.columns[position], values)
        if cause is None and explained < _MOST_EXPLAINED:
            explained += 1
            partners = _partners(triangle, kept, position)
            cause = _combination([names[j] for j in partners if coding.columns[j]], bool(partners))
        cause = cause or "the columns kept determine these too, so they cannot be estimated"
        dropped.setdefault(cause, []).append(names[position])
    warnings = [f"Dropped {listed(lost)} from the model: {why}." for why, lost in dropped.items()]

    is_linear = [sum(part.power for part in column) == 1 for column in coding.columns]
    near = [names[j] for j in kept if is_linear[j] and shares[j] < _NEARLY_DEPENDENT]
    if near and is_shifted:
        warnings.append(
            f"The other factors almost determine {listed(near)}. If this is a mixture whose "
            "shares were rounded, leave one component out, or the design will chase the rounding."
        )
    return Independent(kept, warnings)


def _unexplained_shares(unit_columns: Floats, tolerance: float) -> Floats:
    """Gram–Schmidt that passes over dependent columns, whose share is given as 0."""
    basis = np.zeros_like(unit_columns)
    shares = np.zeros(unit_columns.shape[1])
    for position, column in enumerate(unit_columns.T):
        for _ in range(2):  # The second pass removes the rounding of the first.
            column = column - basis @ (column @ basis)
        if (length := np.linalg.norm(column)) > tolerance:
            basis[:, position], shares[position] = column / length, length
    return shares


def _partners(triangle: Floats, kept: list[int], position: int) -> list[int]:
    earlier = [j for j in kept if j < position]
    weights = np.linalg.lstsq(triangle[:, earlier], triangle[:, position])[0]
    return [j for j, weight in zip(earlier, weights, strict=True) if abs(weight) > 1e-7]


def _too_few_levels(column: ModelColumn, values: Values) -> str | None:
    for part in column:
        levels = len(np.unique(values[part.factor]))
        if levels == 1:
            return f"{quoted(part.factor)} is constant, so its effect cannot be estimated"
        if levels <= part.power:
            return (
                f"{quoted(part.factor)} has only {counted(levels, 'level')}, "
                "too few to estimate that curvature"
            )
    return None


def _combination(partners: list[str], is_nonzero: bool) -> str:
    if not partners:
        value = "the same" if is_nonzero else "0"
        return f"it is {value} in every run, so its effect cannot be estimated"
    return (
        f"it is determined by {listed(partners)} in every run, "
        "so its effect cannot be estimated separately"
    )
