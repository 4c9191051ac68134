"""The stated size limits, each checked before the memory is asked for."""

from dopt_core.errors import InputError
from dopt_core.notices import read_as, refusal

MAX_FILE_BYTES = 50 * 2**20
MAX_UNPACKED_BYTES = 200 * 2**20
MAX_ROWS = 200_000
MAX_ENTRIES = 20_000_000
MAX_TABLE_COLUMNS = 2_000
# Lines at the top of a file that may hold titles and the header.
MAX_HEADING_ROWS = 50
# Child processes that read binary files at one time.
MAX_READERS = 2
WIDE_ADVICE = (
    "If each row is a candidate, as a spectrum is, take a few principal components first. "
    "If each column is a candidate, transpose the table."
)
TRANSPOSE = read_as("transposed", "Transpose it")


def reading_seconds(file_size: int) -> float:
    return 20 + 2 * (file_size >> 20)


def reading_bytes(file_size: int) -> int:
    """The address space of the process that reads a binary file."""
    return min(2**30 + 100 * file_size, 2**31)


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES >> 20} MB.")


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"Unpacked, the file is above the limit of {MAX_UNPACKED_BYTES >> 20} MB.")


def check_table_shape(rows: int, columns: int, transposed: bool = False) -> None:
    rows, columns = (columns, rows) if transposed else (rows, columns)
    if rows > MAX_ROWS:
        raise InputError(f"The table has more than the limit of {MAX_ROWS:,} rows.")
    if columns > MAX_TABLE_COLUMNS:
        message = f"The table has {columns:,} columns. The limit is {MAX_TABLE_COLUMNS:,}."
        if transposed or columns > MAX_ROWS or rows * columns > MAX_ENTRIES:
            raise InputError(message)
        raise refusal(f"{message} {WIDE_ADVICE}", TRANSPOSE)
    if rows * columns > MAX_ENTRIES:
        raise InputError(
            f"The table has {rows:,} rows and {columns:,} columns, "
            f"above the limit of {MAX_ENTRIES // 10**6} million entries."
        )
