"""Lines in which every entry must be a number."""

from collections.abc import Callable, Sequence

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.tables.reading import numbers
from dopt_core.tables.reading.variables import COMPLEX, Variable
from dopt_core.wording import counted, quoted

SHORTENED = "The matrix was shortened with dots when it was printed. Paste all of it."
DOTS = ("...", "..", "…", "⋮", "⋯", "⋱")
Split = Callable[[str], list[str]]


def variable_of(lines: Sequence[str], split: Split = str.split) -> Variable:
    return Variable(
        (len(lines), len(split(lines[0])) if lines else 0), lambda: as_matrix(lines, split)
    )


def as_matrix(lines: Sequence[str], split: Split = str.split) -> Floats:
    rows = []
    for place, line in enumerate(lines, start=1):
        rows.append(_row(split(line), place))
        if len(rows[-1]) != len(rows[0]):
            raise InputError(
                f"The rows are ragged: row {place} has "
                f"{counted(len(rows[-1]), 'entry', 'entries')}, but row 1 has {len(rows[0])}."
            )
    if not rows:
        raise InputError("The matrix is empty.")
    return np.array(rows)


def from_triplets(shape: tuple[int, ...], triplets: Floats) -> Floats:
    """Each gives a row and a column, from 1, and the entry there."""
    if triplets.shape[1] != 3:
        raise InputError("Each entry of a sparse matrix needs a row, a column and a value.")
    places = triplets[:, :2]
    if not ((places >= 1) & (places <= shape) & (places == np.floor(places))).all():
        raise InputError(f"An entry lies outside the {shape[0]:,} × {shape[1]:,} matrix.")
    matrix = np.zeros(shape)
    matrix[tuple(places.T.astype(np.int64) - 1)] = triplets[:, 2]
    return matrix


def _row(cells: list[str], place: int) -> Floats:
    if (values := numbers.parse_plain(cells)) is not None:
        return values
    values = numbers.with_fractions(numbers.parse(cells, "."), cells)
    faults = [(j, cells[j]) for j in np.flatnonzero(np.isnan(values)).tolist()]
    faults += [(j, cell) for j, cell in enumerate(cells) if "," in cell]
    if not faults:
        return values
    if any(cell in DOTS for cell in cells):
        raise InputError(SHORTENED)
    if numbers.holds_complex(" ".join(cells)):
        raise InputError(COMPLEX)
    column, cell = faults[0]
    fault = f"holds {quoted(cell)}, which is not a number" if cell else "is empty"
    raise InputError(f"Row {place}, column {column + 1} of the matrix {fault}.")
