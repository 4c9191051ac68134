"""Columns that only rounding keeps apart from the others, and columns that only rounding joins."""

import math
from typing import Any

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.problem import conditioning

_SAMPLE_ROWS, _SCREENED_ROWS, _FIRST_ROWS = 2_000, 200, 20
_SINGLE, _HALF = 2.0**-24, 2.0**-11
# More digits than these are as good as a double's, which the rank's own tolerance covers.
_MOST_DIGITS, _SINGLE_DIGITS, _HALF_DIGITS = 12, 9, 7
_STEPS = np.array([10.0**-power for power in range(_MOST_DIGITS)])
# A column that spans fewer steps of its last digit holds levels, which are exact.
_FEWEST_STEPS = 50
# How unlikely it must be that independent columns come so close.
_CHANCE = 1e-3
_LEAST_WEIGHT = 0.05
_MOST_COLUMNS = 500


def rounded_dependents(matrix: Floats) -> list[int]:
    """The columns that differ from a combination of the others by no more than their digits.

    Without them, the rest are independent beyond rounding. Later columns are named first.
    """
    count, columns = matrix.shape
    if not 1 < columns <= min(count, _MOST_COLUMNS):
        return []
    sample = matrix[:: max(1, count // max(_SAMPLE_ROWS, 4 * columns))]
    if len(sample) < count and not _dependents(sample):
        return []
    return _dependents(matrix)


def is_product(matrix: Floats, column: int) -> bool:
    """Of two other columns that vary, as a power is. Its digits are then no rounding."""
    sample = matrix[:: max(1, len(matrix) // _FIRST_ROWS)]
    varies = np.flatnonzero((np.ptp(sample, axis=0) > 0) & (np.arange(matrix.shape[1]) != column))
    others, wanted = sample[:, varies], sample[:, [column]]
    with np.errstate(over="ignore", invalid="ignore"):
        misses = (np.abs(others[:, [j]] * others - wanted) for j in range(len(varies)))
        return any((miss <= 1e-13 * np.abs(wanted)).all(axis=0).any() for miss in misses)


def is_lost_power(matrix: Floats, column: int, rank: int) -> bool:
    """A power with more values than the others can fit is independent, whatever it seems."""
    return len(np.unique(matrix[:, column])) > rank and is_product(matrix, column)


def _dependents(matrix: Floats) -> list[int]:
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        noise = _noise(matrix)
        rounded = np.flatnonzero(noise.any(axis=0))
        if not len(rounded):
            return []
        # Scaled so that every entry's rounding is about 1. That changes no dependence.
        noise = noise[:, rounded]
        of_row = _root_mean_square((noise / _root_mean_square(noise)).T)
        of_row = np.maximum(of_row, 1e-6 * of_row.max())[:, None]
        scaled = matrix[:, rounded] / of_row / _root_mean_square(noise / of_row)
        exact = conditioning.scale_columns(np.delete(matrix, rounded, axis=1) / of_row)
    if not (np.isfinite(scaled).all() and np.isfinite(exact).all()):
        return []
    known = exact.shape[1]
    triangle = conditioning.triangular_factor(np.hstack([exact, scaled]))[known:, known:]
    _, sizes, directions = np.linalg.svd(triangle)
    # Pure rounding reaches up to twice the root of the number of rows, in any direction.
    spare = len(matrix) - matrix.shape[1]
    reach = 2 * math.sqrt(spare + max(1, int((sizes <= 2 * math.sqrt(len(matrix))).sum())))
    found = _last_columns(directions[sizes <= reach])
    lengths = np.linalg.norm(scaled, axis=0)
    return sorted(
        int(rounded[j])
        for j in found
        if reach < lengths[j]
        and (reach / lengths[j]) ** (spare + len(found)) < _CHANCE
        and not is_product(matrix, int(rounded[j]))
    )


def _last_columns(dependences: Floats) -> list[int]:
    """For each dependence, the last column that has a real part in it."""
    found = []
    for _ in range(len(dependences)):
        weights = np.linalg.norm(dependences, axis=0)
        found.append(int(np.flatnonzero(weights >= _LEAST_WEIGHT * weights.max())[-1]))
        unit = dependences[:, found[-1]] / weights[found[-1]]
        dependences = dependences - np.outer(unit, unit @ dependences)
    return found


def _root_mean_square(matrix: Floats) -> Floats:
    largest = np.maximum(np.abs(matrix).max(axis=0), 1e-300)
    return largest * np.sqrt(((matrix / largest) ** 2).mean(axis=0))


def _noise(matrix: Floats) -> Floats:
    """The standard deviation of each entry's rounding. Whole numbers are exact."""
    noise, first = np.zeros_like(matrix), matrix[:_FIRST_ROWS]
    is_short = _fits(first, _leading_place(first) * 10.0 ** (1 - _MOST_DIGITS))
    may_be_rounded = is_short | _is_single(first, _leading_place(first) * 10.0**-_MOST_DIGITS)
    for j in np.flatnonzero(may_be_rounded):
        if ((column := matrix[:, j]) != np.rint(column)).any():
            noise[:, j] = _column_noise(column)
    return noise


def _column_noise(column: Floats) -> Floats:
    """It may have been printed to so many decimals, or to so many significant digits."""
    places, step, digits = _leading_place(column), np.zeros_like(column), _MOST_DIGITS + 1
    for unit in (np.full_like(places, places.max()), places * (column != 0)):
        # One look at some rows rules out most counts of digits, and often all.
        some = slice(None, None, 1 + len(column) // _SCREENED_ROWS)
        steps = np.maximum(unit[some, None] * _STEPS, 1e-300)
        for at in np.flatnonzero(_fits(column[some, None], steps)).tolist():
            if _fits(column, np.maximum(unit * _STEPS[at], 1e-300)):
                step, digits = np.maximum(step, unit * _STEPS[at]), min(digits, at + 1)
                break
    if np.ptp(column) < _FEWEST_STEPS * np.median(step) or not np.ptp(column):
        return np.zeros_like(column)
    is_single = digits <= _SINGLE_DIGITS or _is_single(column, np.maximum(step, 1e-12 * places))
    if digits > _HALF_DIGITS and (column == column.astype(np.float16)).all():
        return _HALF * np.abs(column) / 2
    return np.hypot(step / math.sqrt(12), _SINGLE * np.abs(column) * is_single)


def _leading_place(values: Floats) -> Floats:
    return 10 ** np.floor(np.log10(np.maximum(np.abs(values), 1e-280)))


def _fits(values: Floats, step: Floats) -> Any:
    return (np.abs(values - np.rint(values / step) * step) <= 1e-15 * np.abs(values)).all(axis=0)


def _is_single(values: Floats, step: Floats) -> Any:
    return (np.abs(values - values.astype(np.float32)) <= step).all(axis=0)
