"""Refuse a model that has more columns than there are rows to estimate it from."""

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.models.coding import Coding
from dopt_core.models.factors import Values
from dopt_core.notices import Kind, Notice, has_kind
from dopt_core.problem.checks import RIDGE_ADVICE
from dopt_core.tables.limits import TRANSPOSE, WIDE_ADVICE
from dopt_core.tables.table import Table
from dopt_core.wording import counted

# Shares printed to two decimals can miss their total by this part of their range.
_MIXTURE_TOLERANCE = 0.02
CUT_TO_FIT = Notice(
    "This saved run has more model columns than its candidates can estimate. It opens as it was "
    "saved, with the last columns dropped.",
    Kind.CUT_TO_FIT,
)
CUT_SHORT = Notice(
    "The model has more columns than the candidates can estimate, so the last ones are dropped. "
    "The design is for the smaller model. Add candidates, or choose a smaller model yourself.",
    Kind.CUT_TO_FIT,
)


def may_be_cut(table: Table) -> bool:
    """Such a table is not refused: every version 1 file opens, and `dopt solve` answers."""
    return has_kind(table.notes, Kind.CUT_TO_FIT)


class TooFewRows(InputError):
    pass


class TooNearlyDependent(InputError):
    pass


def check_rows_suffice(
    columns: int, candidates: int, prior: int, noun: str = "candidate", table: Table | None = None
) -> None:
    """`table` is X itself."""
    if columns <= candidates + prior:
        return
    rows = counted(candidates, noun) + (f" and {counted(prior, 'earlier run')}" * (prior > 0))
    fault = (
        f"The model has {columns:,} columns and there {'is' if candidates == 1 else 'are'} "
        f"{rows}, so no run count fits it: every design is singular."
    )
    if table is not None and table.format:
        raise TooFewRows(Notice(f"{fault} {RIDGE_ADVICE} {WIDE_ADVICE}", Kind.REFUSAL, TRANSPOSE))
    raise TooFewRows(f"{fault} Add candidates, or choose a smaller model or fewer factors.")


def check_candidates_suffice(
    matrix: Floats, candidates: int, coding: Coding, values: Values, kept: list[int]
) -> None:
    """Dropping columns only because the rows ran out would cut the model at an arbitrary place.

    `matrix` holds the candidates and the prior runs, and `kept` its independent columns.
    """
    columns = matrix.shape[1]
    if len(kept) == columns or (rows := _distinct_rows(matrix, columns)) > len(kept):
        return
    if _columns_with_no_other_fault(matrix, coding, values, kept) > rows:
        check_rows_suffice(columns, candidates, len(matrix) - candidates)
        distinct = _distinct_rows(matrix[:candidates], columns)
        check_rows_suffice(columns, distinct, rows - distinct, "distinct candidate")


def _distinct_rows(matrix: Floats, enough: int) -> int:
    seen = set()
    for row in matrix:
        seen.add((row + 0.0).tobytes())
        if len(seen) == enough:
            break
    return len(seen)


def _columns_with_no_other_fault(
    matrix: Floats, coding: Coding, values: Values, kept: list[int]
) -> int:
    """More rows of this kind would not help a two-level square, or a mixture's last share."""
    levels = {name: len(np.unique(column)) for name, column in values.items()}
    determined = _last_share(values)
    for position, column in enumerate(coding.columns[: max(kept, default=0)]):
        is_linear = len(column) == 1 and column[0].power == 1 and column[0].level is None
        if is_linear and position not in kept:
            determined.add(column[0].factor)
    return sum(
        position in kept
        or (bool(np.ptp(matrix[:, position])) and all(levels[p.factor] > p.power for p in column))
        for position, column in enumerate(coding.columns)
        if not any(part.factor in determined for part in column)
    )


def _last_share(values: Values) -> set[str]:
    shares = {name: column for name, column in values.items() if isinstance(column, np.ndarray)}
    if len(shares) < 2:
        return set()
    with np.errstate(over="ignore", invalid="ignore"):
        spread = np.ptp(np.sum(list(shares.values()), axis=0))
        is_mixture = spread <= _MIXTURE_TOLERANCE * sum(map(np.ptp, shares.values())) / len(shares)
    return {list(shares)[-1]} if is_mixture else set()
