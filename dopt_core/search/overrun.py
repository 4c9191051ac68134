"""The work on a huge matrix that no time limit can cut short."""

# n·m² over this is about the seconds that one pass over all rows takes.
_PRICING_SPEED = 6e9
# Checking the matrix, whitening it and finding a first design take about this many passes.
_OPENING_PASSES = 2.5
_NOTICED_SECONDS = 2.0


def pass_seconds(rows: int, columns: int) -> float:
    return rows * columns**2 / _PRICING_SPEED


def overrun_warning(rows: int, columns: int, time_limit: float | None) -> str | None:
    seconds = _OPENING_PASSES * pass_seconds(rows, columns)
    if time_limit is None or seconds <= time_limit + _NOTICED_SECONDS:
        return None
    return (
        f"The time limit of {time_limit:g} s may not be kept. Checking a {rows:,} × {columns:,} "
        f"matrix and finding a first design can take {seconds:,.0f} s or more, and cannot be cut "
        "short."
    )
