"""What NumPy would lose in converting: a mask, a sparse layout, names, and a mapping's values."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.errors import InputError

_MOST_SPARSE_ENTRIES = 250_000_000


def is_sparse(values: Any) -> bool:
    return hasattr(values, "toarray") and hasattr(values, "nnz")


def plain_array(values: Any, name: str, count_from: int = 0) -> Any:
    """Dense, and with nothing masked. Anything else is left as it is."""
    if is_sparse(values):
        if math.prod(values.shape) > _MOST_SPARSE_ENTRIES:
            size = " × ".join(f"{count:,}" for count in values.shape)
            raise InputError(f"{name} is {size}, too large for the dense form that is searched.")
        return values.toarray()
    is_masked = np.ma.is_masked(values) and np.ndim(values) > 0
    for row, entries in enumerate(values if is_masked or isinstance(values, list | tuple) else ()):
        cells = entries if isinstance(entries, list | tuple) else ()
        if np.ma.is_masked(entries) or any(cell is np.ma.masked for cell in cells):
            raise InputError(
                f"{name} has masked entries, the first in row {row + count_from}. Leave those rows "
                "out, as numpy.ma.compress_rows does, or fill the mask."
            )
    return values


def matched_by_name(
    matrix: Floats, given: Any, candidates: Any, name: str
) -> tuple[Floats, str | None]:
    """`matrix` was made from `given`. Its columns in the candidates' order, or else a warning."""
    own, wanted = (list(getattr(frame, "columns", ())) for frame in (given, candidates))
    if isinstance(given, list | tuple) and given and hasattr(given[0], "reindex") and wanted:
        if all(list(row.index) == list(given[0].index) for row in given):  # Series, as rows
            own = list(given[0].index)
        elif all(set(row.index) == set(wanted) for row in given):
            return np.array([row.reindex(wanted) for row in given], float), None
    if not own or not len(matrix) or own == wanted:
        return matrix, None
    if len(set(own)) == len(own) == len(wanted) and set(own) == set(wanted):
        return matrix[:, [own.index(column) for column in wanted]], None
    if not wanted:
        return matrix, None
    one, other = next(pair for pair in zip(own, wanted, strict=False) if pair[0] != pair[1])
    return matrix, (
        f"{name} has other column names than the candidates, so columns were matched by position: "
        f"{one!r:.60} stands for {other!r:.60}."
    )


def in_row_order(values: Any, candidates: Any) -> Any:
    """A Series with the labels of the candidates' rows, in their order."""
    own, wanted = (getattr(frame, "index", None) for frame in (values, candidates))
    is_labelled = getattr(own, "is_unique", False) and getattr(wanted, "is_unique", False)
    return values.loc[wanted] if is_labelled and set(own) == set(wanted) else values  # type: ignore[arg-type]


def listed_rows(rows: Any) -> Any:
    """A Counter as its elements. Another mapping could mean its keys or its values."""
    if getattr(rows, "name", None) == "count" and hasattr(rows, "to_dict"):  # value_counts()
        rows = Counter(rows.to_dict())
    if isinstance(rows, Counter) and all(
        type(uses) is int and uses <= 10**6 for uses in rows.values()
    ):
        return list(rows.elements())
    if isinstance(rows, Mapping) and any(value not in (None, 1) for value in rows.values()):
        raise InputError(
            "The forced rows are a mapping. Give a list, with each row as often as it is forced, "
            "or a Counter."
        )
    return list(rows) if isinstance(rows, Mapping) else rows


def listed_caps(caps: Any, count: int) -> Any:
    if not isinstance(caps, Mapping):
        return caps
    if set(caps) != set(range(count)):
        raise InputError(
            f"The caps on replicates are a mapping, so its keys must be all the rows, 0 to "
            f"{count - 1}. Or give a list."
        )
    return [caps[row] for row in range(count)]
