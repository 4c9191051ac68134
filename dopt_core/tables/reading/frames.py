"""A pandas DataFrame → Table. Its dtypes settle what a file leaves to guesses."""

import math
import numbers as number_types
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from dopt_core.errors import InputError
from dopt_core.problem.array_likes import is_sparse, plain_array
from dopt_core.tables import limits
from dopt_core.tables.reading import numbers
from dopt_core.tables.reading.roles import with_guessed_roles
from dopt_core.tables.table import (
    NO_NOTE,
    Column,
    Role,
    Table,
    default_name,
    number_text,
    pack_cells,
)
from dopt_core.wording import printable, quoted


def with_index_as_columns(frame: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """An index with names or text says which row is which. Also gives its number of columns."""
    is_plain = frame.index.names == [None] and frame.index.dtype.kind in "iu"
    if is_plain or set(frame.index.names) & set(frame.columns) or frame.columns.nlevels > 1:
        return frame.reset_index(drop=True), 0
    return frame.reset_index(allow_duplicates=True), frame.index.nlevels


def as_frame(given: Any) -> pd.DataFrame | None:
    """From a pandas or polars frame, an Arrow table, or an array of any layout."""
    if is_sparse(given) or (isinstance(given, np.ndarray) and given.ndim == 2):
        limits.check_table_shape(given.shape[0], math.prod(given.shape[1:]))
        return pd.DataFrame(plain_array(given, "The array"))
    if hasattr(given, "collect") and hasattr(given, "lazy") and not hasattr(given, "to_pandas"):
        given = given.collect()
    frame = given.to_pandas() if hasattr(given, "to_pandas") else given
    return frame if isinstance(frame, pd.DataFrame) else None


def table_from_frame(given: pd.DataFrame) -> Table:
    frame, index_count = with_index_as_columns(given)
    if 0 in frame.shape:
        raise InputError("The DataFrame is empty.")
    limits.check_table_shape(*frame.shape)
    has_header = not isinstance(frame.columns, pd.RangeIndex)
    names = [
        printable(str(label)) if has_header else default_name(position)
        for position, label in enumerate(frame.columns)
    ]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"The DataFrame has two columns named {quoted(twice)}.")
    read = [_column(name, frame.iloc[:, position]) for position, name in enumerate(names)]
    guessed = with_guessed_roles(Table(tuple(read), has_header), has_index=False).columns
    columns = [
        own if own.role == Role.CATEGORICAL and _is_factor(own, guess) else guess
        for own, guess in zip(read, guessed, strict=True)
    ]
    if given.index.nlevels == index_count == 1 and len(columns) > 1:
        columns[0] = replace(columns[0], role=Role.LABEL, note=NO_NOTE)
    return Table(tuple(columns), has_header)


def table_from_columns(columns: list[tuple[str, str, Any]], index: list[str]) -> Table:
    """As the reader of Parquet gives them."""
    series = [
        pd.Series(
            np.frombuffer(cells, dtype) if isinstance(cells, bytes) else cells,
            dtype=dtype,
            name=name,
        )
        for name, dtype, cells in columns
    ]
    if not series:
        raise InputError("The file has no columns.")
    frame = pd.concat(series, axis=1)
    if index and set(index) < set(frame.columns) and frame.columns.is_unique:
        frame = frame.set_index(index)
        frame.index.names = [None if name.startswith("__index") else name for name in index]
    return table_from_frame(frame)


def _is_factor(category: Column, guess: Column) -> bool:
    """Categories that all differ still only name the rows."""
    return guess.role != Role.LABEL or len(set(category.levels())) < len(category.numbers)


def _column(name: str, series: pd.Series) -> Column:
    if series.dtype.kind == "c":
        raise InputError(f"Column {quoted(name)} holds complex numbers.")
    if series.dtype.kind in "iuf":
        values = series.to_numpy(na_value=np.nan, dtype=float)
        if series.dtype.kind == "f" and series.dtype.itemsize < 8:  # so that 0.1 stays 0.1
            values = values.astype(f"f{series.dtype.itemsize}").astype(str).astype(float)
        if np.isfinite(values).all() and (series.dtype.kind == "f" or np.abs(values).max() < 2**53):
            return Column(name, values.copy())
    cells = list(map(_text, series.tolist()))
    is_category = isinstance(series.dtype, pd.CategoricalDtype) or series.dtype.kind == "b"
    role = Role.CATEGORICAL if is_category else Role.NUMERIC
    return Column(name, numbers.parse(cells, "."), pack_cells(cells), role, role)


def _text(cell: Any) -> str:
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, number_types.Real | Decimal) and not isinstance(cell, int):
        return "" if math.isnan(cell) else number_text(float(cell))
    return str(cell).encode(errors="replace").decode().strip()
