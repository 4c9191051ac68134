"""Checking a problem's parts. Each fault raises InputError with its own message."""

import numbers
from collections.abc import Iterable, Mapping, Sequence, Sized
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dopt_core.arrays import Floats, Ints
from dopt_core.errors import InputError
from dopt_core.problem import array_likes, conditioning, rounding

MAX_RUNS = 100_000
CANDIDATES = "The candidate matrix"
PRIOR = "The matrix of prior runs"
PREDICTION_POINTS = "The matrix of points to predict at"
# From here up, a float cannot hold every whole number.
_WHOLE_NUMBERS_END = 2.0**53
_FAR_APART_BITS = 20
_MOST_POWERS = 100
RIDGE_ADVICE = (
    "To choose fewer rows than columns, give a ridge as the prior: see “Fewer rows than columns” "
    "in the reference."
)
TOO_NEARLY_DEPENDENT = (
    "too nearly dependent to compute with. Centre and scale the variable before taking its powers, "
    "or use another basis, such as Chebyshev's polynomials."
)


def as_scalar(value: Any) -> Any:
    """What a 0-d array holds; anything else as it is."""
    return value[()] if isinstance(value, np.ndarray) and value.ndim == 0 else value


def as_matrix(values: ArrayLike, name: str, count_from: int) -> Floats:
    values = array_likes.plain_array(values, name, count_from)
    try:
        if np.iscomplexobj(values):
            raise InputError(f"{name} holds complex numbers; only real ones can be used.")
        with np.errstate(over="ignore"):  # reported below, as infinity
            matrix = np.array(values, dtype=np.float64, order="C")
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(_why_not_numeric(values, name, count_from)) from None
    if matrix.size == 0:
        raise InputError(f"{name} is empty.")
    if matrix.ndim != 2:
        raise InputError(f"{name} must have rows and columns, but has {matrix.ndim} dimension(s).")
    if not np.isfinite(matrix).all():
        row, column = np.argwhere(~np.isfinite(matrix))[0]
        what = "NaN" if np.isnan(matrix[row, column]) else "infinity"
        raise InputError(
            f"{name} has {what} in row {row + count_from}, column {column + count_from}."
        )
    return matrix


def rounding_warning(values: Any, matrix: Floats, name: str, count_from: int) -> str | None:
    """Says so if `matrix`, made from `values`, had to round an integer, Fraction or Decimal."""
    if matrix.size == 0:
        return None
    values = values.toarray() if array_likes.is_sparse(values) else values
    kind = np.asarray(values).dtype
    if kind.kind == "O" or (kind.kind == "f" and kind.itemsize > 8):
        suspects = np.ones(matrix.shape, bool)
    else:
        suspects = np.abs(matrix) >= _WHOLE_NUMBERS_END
        if not suspects.any() or (kind.kind == "f" and isinstance(values, np.ndarray)):
            return None
    # NumPy would take a DataFrame's mixed columns through floats first.
    cells = np.asarray(values.astype(object) if hasattr(values, "astype") else values, object)
    for row, column in np.argwhere(suspects):
        cell, held = as_scalar(cells[row, column]), float(matrix[row, column])
        cell = int(cell) if isinstance(cell, np.integer) else cell
        if isinstance(cell, numbers.Real | Decimal) and cell != held:
            return (
                f"{name} has entries that floating point cannot hold exactly, the first in row "
                f"{row + count_from}, column {column + count_from}. They were rounded to about 16 "
                f"digits (that one to {held!r}), and the answer is for the rounded matrix."
            )
    return None


def _why_not_numeric(values: ArrayLike, name: str, count_from: int) -> str:
    rows = np.asarray(values, dtype=object)
    if rows.ndim == 2:
        for (row, column), cell in np.ndenumerate(rows):
            try:
                float(cell)
            except (TypeError, ValueError, OverflowError):
                place = f"row {row + count_from}, column {column + count_from}"
                return f"{name} has {cell!r}, which is not a usable number, in {place}."
    elif rows.ndim == 1:
        widths = [np.size(row) for row in rows]
        for row, width in enumerate(widths):
            if width != widths[0]:
                return (
                    f"{name} is ragged: row {row + count_from} has {width} entries "
                    f"and the first row has {widths[0]}."
                )
    return f"{name} must be a table of numbers."


def as_prior(prior: ArrayLike | None, columns: int, count_from: int) -> Floats:
    prior = array_likes.plain_array(prior, PRIOR, count_from)
    if prior is None or (isinstance(as_scalar(prior), Sized) and len(prior) == 0):
        return np.empty((0, columns))
    rows = as_matrix(prior, PRIOR, count_from)
    if rows.shape[1] != columns:
        raise InputError(
            f"The prior runs have {rows.shape[1]} columns, but the candidates have {columns}."
        )
    return rows


def as_whole_number(value: Any, name: str) -> int:
    value = as_scalar(value)
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        with suppress(ArithmeticError, ValueError):  # infinity and NaN
            if value == (whole := int(value)):  # type: ignore[arg-type]
                return whole
    shown = "a mapping" if isinstance(value, Mapping) else repr(value)
    raise InputError(f"{name} must be a whole number, not {shown}.")


def as_run_count(runs: int) -> int:
    runs = as_whole_number(runs, "The number of runs s")
    if not 1 <= runs <= MAX_RUNS:
        raise InputError(f"The number of runs s must be from 1 to {MAX_RUNS:,}, not {runs}.")
    return runs


def forced_counts(forced: Iterable[int], rows: int, count_from: int) -> Ints:
    if not isinstance(as_scalar(forced), Iterable):
        raise InputError(f"The forced rows must be a list of row numbers, not {forced!r}.")
    counts = np.zeros(rows, dtype=np.int64)
    for value in array_likes.listed_rows(forced):
        row = as_whole_number(value, "A forced row")
        if not 0 <= row < rows:
            raise InputError(
                f"Forced row {row + count_from} is out of range: "
                f"the rows are numbered {count_from} to {rows - 1 + count_from}."
            )
        counts[row] += 1
    return counts


def replicate_caps(max_replicates: int | Sequence[int] | None, rows: int, runs: int) -> Ints:
    if max_replicates is None:
        return np.full(rows, runs, dtype=np.int64)
    max_replicates = array_likes.listed_caps(as_scalar(max_replicates), rows)
    given = max_replicates if isinstance(max_replicates, Iterable) else [max_replicates]
    caps = [min(as_whole_number(cap, "The cap on replicates"), MAX_RUNS) for cap in given]
    if given is max_replicates and len(caps) != rows:
        raise InputError(f"There are {len(caps)} caps on replicates for {rows} rows.")
    if given is not max_replicates and caps[0] < 1:
        raise InputError(f"The cap on replicates must be at least 1, not {caps[0]}.")
    if min(caps) < 0:
        raise InputError(f"A row's cap on replicates must be 0 or more, not {min(caps)}.")
    return np.broadcast_to(np.array(caps, dtype=np.int64), rows).copy()


def check_limits(runs: int, lower: Ints, upper: Ints, count_from: int) -> None:
    if runs < lower.sum():
        raise InputError(
            f"s = {runs} is below the {lower.sum()} forced rows. "
            "s counts forced rows too, so raise it or force fewer."
        )
    if (lower > upper).any():
        row = int(np.argmax(lower > upper))
        raise InputError(
            f"Row {row + count_from} is forced {lower[row]} times, "
            f"but the cap on replicates is {upper[row]}."
        )
    if runs > upper.sum():
        raise InputError(
            f"s = {runs} is above the {upper.sum()} runs available from {len(upper)} candidate "
            "rows. Lower s or allow more replicates."
        )


def whiten_or_explain(rows: Floats, usable: np.ndarray) -> conditioning.Whitened:
    """Whiten the usable rows. The others keep their places, as zeros."""
    kept, columns = rows if usable.all() else rows[usable], rows.shape[1]
    whitened = conditioning.whiten(kept)
    if whitened is None:
        rank = conditioning.subset_ranker(kept)(np.ones(len(kept), bool))
        if rank == columns and np.ptp(_row_exponents(kept)) > _FAR_APART_BITS:
            raise InputError(
                "The rows differ too much in size: beside the largest, the others are lost in "
                "rounding and the columns seem dependent. Check for a mistyped entry."
            )
        rank = conditioning.numerical_rank(conditioning.scale_columns(kept))
        cause = "there are too few rows" if len(kept) < columns else "columns are dependent"
        among = "" if usable.all() else " once the rows that may not be used are left out"
        advice = ""
        if len(kept) < columns:
            advice = f" If each column is a candidate, transpose the matrix. {RIDGE_ADVICE}"
        elif _has_lost_power(kept, rank):
            advice = f" Powers are independent, but these are {TOO_NEARLY_DEPENDENT}"
        raise InputError(
            f"Every design is singular: {cause}{among}, so the {columns} columns have rank {rank}."
            f"{advice}"
        )
    if usable.all():
        return whitened
    in_place = np.zeros_like(rows)
    in_place[usable] = whitened.rows
    return replace(whitened, rows=in_place)


def _has_lost_power(rows: Floats, rank: int) -> bool:
    columns = rows.shape[1]
    return columns <= _MOST_POWERS and any(
        rounding.is_lost_power(rows, column, rank) for column in (0, columns - 1)
    )


def digits_warning(rows: Floats, count_from: int) -> str | None:
    if not (found := rounding.rounded_dependents(rows)):
        return None
    numbers = ", ".join(str(column + count_from) for column in found)
    return rounding_doubt(f"Column{'s' * (len(found) > 1)} {numbers}", len(found))


def rounding_doubt(subject: str, count: int) -> str:
    verb, them = ("differs", "it") if count == 1 else ("differ", "them")
    return (
        f"{subject} {verb} from a combination of the other columns by no more than the rounding "
        f"of the digits given, so the design chases that rounding. Unless those digits are exact, "
        f"drop {them}."
    )


def _row_exponents(rows: Floats) -> np.ndarray:
    return conditioning.column_exponents(conditioning.scale_columns(rows).T)


def check_nonsingular_design_exists(rows: Floats, runs: int, lower: Ints) -> None:
    """`rows` are the candidates and then the prior rows."""
    columns = rows.shape[1]
    if runs - lower.sum() >= columns:
        return
    rank = conditioning.subset_ranker(rows)
    prior = np.arange(len(lower), len(rows))
    if runs < (needed := columns - rank(prior)):
        reason = "beside the prior runs" if len(prior) else "one for each column"
        raise InputError(
            f"s = {runs} is too small for {columns} model columns: "
            f"the model needs at least {needed} runs, {reason}. {RIDGE_ADVICE}"
        )
    fixed_rank = rank(np.concatenate([np.flatnonzero(lower), prior]))
    if runs < (needed := int(lower.sum()) + columns - fixed_rank):
        raise InputError(
            f"The forced rows leave no nonsingular design: they span only {fixed_rank} of "
            f"{columns} dimensions. Raise s to at least {needed} or force fewer rows."
        )
