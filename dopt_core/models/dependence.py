"""Find the model columns that earlier ones determine, and say why in the user's terms."""

from dataclasses import dataclass, replace

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.models.capacity import TooNearlyDependent
from dopt_core.models.coding import Coding, ModelColumn
from dopt_core.models.factors import Values
from dopt_core.models.mixtures import made_exact, rounded_mixtures
from dopt_core.notices import Notice, Remedy, doubt, dropped
from dopt_core.problem import conditioning, rounding
from dopt_core.problem.checks import TOO_NEARLY_DEPENDENT, rounding_doubt
from dopt_core.wording import counted, listed, quoted

# The share of a column that earlier ones must leave unexplained. Shifted factors carry the
# rounding of their decimal digits; a matrix given as it is may be meant to be nearly collinear.
_SHIFTED_TOLERANCE = 1e-10
_EXACT_TOLERANCE = 1e-12
_NEARLY_DEPENDENT, _FADED = 5e-3, 1e-5
# One mixture makes a whole family of columns dependent; the first few tell the story.
_MOST_EXPLAINED = 2
_MOST_POWERS = 100


@dataclass(frozen=True)
class Independent:
    kept: list[int]
    warnings: list[Notice]
    shares: Floats
    """Of each column, that the earlier ones leave unexplained."""
    lost_powers: list[int]


def independent_columns(
    matrix: Floats, coding: Coding, values: Values, may_cut: bool = False
) -> Independent:
    """`matrix` and `values` hold the candidates and the prior runs together.

    Powers that only seem dependent are refused, unless `may_cut`.
    """
    found = _with_exact_mixtures(matrix, coding, values)
    if found.lost_powers and not may_cut:
        names = [coding.name(coding.columns[position]) for position in found.lost_powers]
        raise TooNearlyDependent(
            f"The others do not determine {listed(names)}, but the columns are "
            f"{TOO_NEARLY_DEPENDENT}"
        )
    doubts = _doubts_about_digits(coding, values, found.kept) or _doubts_about_shares(found, coding)
    return replace(found, warnings=[*found.warnings, *doubts])


def _doubts_about_digits(coding: Coding, values: Values, kept: list[int]) -> list[Notice]:
    """The digits are those of the factors as given, before any shift."""
    columns = [coding.columns[position] for position in kept]
    names = [c[0].factor for c in columns if _is_linear(c) and c[0].level is None]
    if coding.shares or not names:
        return []
    given = [values[name] for name in names]
    given += [np.ones(len(given[0]))] if () in columns else []
    found = tuple(names[j] for j in rounding.rounded_dependents(np.column_stack(given)))
    if not found:
        return []
    label = f"Drop {quoted(found[0])}" if len(found) == 1 else f"Drop these {len(found)} columns"
    subject = f"Column{'s' * (len(found) > 1)} {listed(found)}"
    return [doubt(rounding_doubt(subject, len(found)), Remedy("ignore", found, label))]


def _doubts_about_shares(found: Independent, coding: Coding) -> list[Notice]:
    columns = [coding.columns[j] for j in found.kept if found.shares[j] < _NEARLY_DEPENDENT]
    near = [coding.name(column) for column in columns if _is_linear(column)]
    if not near or coding.unshifted:
        return []
    sentence = (
        f"The other factors almost determine {listed(near)}. If this is a mixture whose "
        "shares were rounded, leave one component out, or the design will chase the rounding."
    )
    return [doubt(sentence)]


def _is_linear(column: ModelColumn) -> bool:
    return sum(part.power for part in column) == 1


def _with_exact_mixtures(matrix: Floats, coding: Coding, values: Values) -> Independent:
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
        Notice(
            f"{listed(mixture.shares)} sum to {mixture.total:g} up to rounding, "
            "so they are treated as an exact mixture."
        )
        for mixture in mixtures
    ]
    return replace(exact, warnings=[*notes, *exact.warnings])


def _independent(matrix: Floats, coding: Coding, values: Values) -> Independent:
    is_shifted = not coding.unshifted
    triangle = np.linalg.qr(conditioning.scale_columns(matrix), mode="r")
    lengths = np.linalg.norm(triangle, axis=0)
    triangle /= np.where(lengths > 0, lengths, 1)
    shares = _unexplained_shares(triangle, _SHIFTED_TOLERANCE if is_shifted else _EXACT_TOLERANCE)
    kept = np.flatnonzero(shares).tolist()
    names = [coding.name(column) for column in coding.columns]

    causes: dict[str, list[str]] = {}
    explained, lost_powers = 0, list[int]()
    for position in np.flatnonzero(shares == 0).tolist():
        cause = _too_few_levels(coding.columns[position], values)
        # A true dependence comes at once. Powers fade, each leaving less than the one before.
        is_fading = shares[kept].min(initial=1) < _FADED and len(shares) <= _MOST_POWERS
        if cause is None and is_fading and _is_power(matrix, coding, values, position, len(kept)):
            lost_powers.append(position)
            cause = f"the columns are {TOO_NEARLY_DEPENDENT.removesuffix('.')}"
        if cause is None and explained < _MOST_EXPLAINED:
            explained += 1
            partners = _partners(triangle, kept, position)
            cause = _combination([names[j] for j in partners if coding.columns[j]], bool(partners))
        cause = cause or "the columns kept determine these too, so they cannot be estimated"
        causes.setdefault(cause, []).append(names[position])
    warnings = [
        dropped(f"Dropped {listed(lost)} from the model: {why}.") for why, lost in causes.items()
    ]

    return Independent(kept, warnings, shares, lost_powers)


def _is_power(matrix: Floats, coding: Coding, values: Values, position: int, rank: int) -> bool:
    """Of the table's own columns as they were given, or else of the model's."""
    numbers = {name: v for name, v in values.items() if isinstance(v, np.ndarray)}
    column = coding.columns[position]
    if _is_linear(column) and column[0].factor in numbers:
        matrix = np.column_stack(list(numbers.values()))
        position = list(numbers).index(column[0].factor)
    return rounding.is_lost_power(matrix, position, rank)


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
