"""The size limits of a model, checked before the memory is asked for."""

from dopt_core.errors import InputError
from dopt_core.tables.limits import MAX_ENTRIES

MAX_MODEL_COLUMNS = 500
MAX_SIZES = 100
MAX_CENTRE_POINTS = 1_000
MAX_BLOCKS = 100
MAX_RULES = 100
# Of a grid that is too large to list.
MAX_UNLISTED_FACTORS = 40
MAX_UNLISTED_LEVELS = 1_000


def check_model_shape(rows: int, columns: int) -> None:
    if columns > MAX_MODEL_COLUMNS:
        raise InputError(
            f"The model has {columns:,} columns, above the limit of {MAX_MODEL_COLUMNS}. "
            "Choose a smaller model, or fewer factors or levels."
        )
    if rows * columns > MAX_ENTRIES:
        raise InputError(
            f"The model matrix has {rows:,} rows and {columns:,} columns, "
            f"above the limit of {MAX_ENTRIES // 10**6} million entries."
        )


def check_count(count: int, most: int, things: str) -> None:
    if count > most:
        raise InputError(f"There are {count:,} {things}; the limit is {most:,}.")
