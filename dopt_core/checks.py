"""Checking a problem's parts. Each fault raises InputError with its own message."""

import numbers
from collections.abc import Iterable, Sequence, Sized

import numpy as np
from numpy.typing import ArrayLike

from dopt_core import conditioning
from dopt_core.arrays import Floats, Ints
from dopt_core.errors import InputError

MAX_RUNS = 100_000


def as_matrix(values: ArrayLike, name: str, count_from: int) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise InputError(f"{name} holds complex numbers; only real ones can be used.")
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
    if prior is None or (isinstance(prior, Sized) and len(prior) == 0):
        return np.empty((0, columns))
    rows = as_matrix(prior, "The matrix of prior runs", count_from)
    if rows.shape[1] != columns:
        raise InputError(
            f"The prior runs have {rows.shape[1]} columns, but the candidates have {columns}."
        )
    return rows


def as_whole_number(value: object, name: str) -> int:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or value % 1 != 0:  # type: ignore[operator]
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    return int(value)  # type: ignore[call-overload]


def as_run_count(runs: int) -> int:
    runs = as_whole_number(runs, "The number of runs s")
    if not 1 <= runs <= MAX_RUNS:
        raise InputError(f"The number of runs s must be from 1 to {MAX_RUNS:,}, not {runs}.")
    return runs


def forced_counts(forced: Iterable[int], rows: int, count_from: int) -> Ints:
    if not isinstance(forced, Iterable):
        raise InputError(f"The forced rows must be a list of row numbers, not {forced!r}.")
    counts = np.zeros(rows, dtype=np.int64)
    for value in forced:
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
    given = max_replicates if isinstance(max_replicates, Iterable) else [max_replicates]
    caps = [min(as_whole_number(cap, "The cap on replicates"), MAX_RUNS) for cap in given]
    if given is max_replicates and len(caps) != rows:
        raise InputError(f"There are {len(caps)} caps on replicates for {rows} rows.")
    if min(caps) < 1:
        raise InputError(f"The cap on replicates must be at least 1, not {min(caps)}.")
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


def whiten_or_explain(rows: Floats) -> conditioning.Whitened:
    whitened = conditioning.whiten(rows)
    if whitened is None:
        rank = conditioning.numerical_rank(conditioning.scale_columns(rows))
        cause = "there are too few rows" if len(rows) < rows.shape[1] else "columns are dependent"
        raise InputError(
            f"Every design is singular: {cause}, so the {rows.shape[1]} columns have rank {rank}."
        )
    return whitened


def check_nonsingular_design_exists(matrix: Floats, prior: Floats, runs: int, lower: Ints) -> None:
    columns = matrix.shape[1]
    if runs - lower.sum() >= columns:
        return
    exponents = conditioning.column_exponents(np.vstack([matrix, prior]))

    def rank(rows: Floats) -> int:
        scaled = np.ldexp(rows, -exponents)
        return conditioning.numerical_rank(conditioning.scale_columns(scaled.T).T)

    if runs < (needed := columns - rank(prior)):
        reason = "beside the prior runs" if len(prior) else "one for each column"
        raise InputError(
            f"s = {runs} is too small for {columns} model columns: "
            f"the model needs at least {needed} runs, {reason}."
        )
    fixed_rank = rank(np.vstack([matrix[lower > 0], prior]))
    if runs < (needed := int(lower.sum()) + columns - fixed_rank):
        raise InputError(
            f"The forced rows leave no nonsingular design: they span only {fixed_rank} of "
            f"{columns} dimensions. Raise s to at least {needed} or force fewer rows."
        )
