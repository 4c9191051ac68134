"""What is found out about a sheet before calamine loads it."""

from dopt_core.errors import InputError
from dopt_core.tables import limits

Errors = dict[tuple[int, int], str]
"""The text of each error cell, by its row and column from 0."""
NOT_CALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved without its value, as scripts write them."""


def check_extent(rows: int, columns: int) -> None:
    """calamine allocates a sheet's whole rectangle, so one far-off cell could exhaust memory."""
    try:
        limits.check_table_shape(rows - limits.MAX_HEADING_ROWS, columns)
    except InputError as error:
        raise InputError(
            f"The sheet has cells as far as row {rows:,} and column {columns:,}. {error}"
        ) from None
