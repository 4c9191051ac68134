"""A table of every combination of the levels typed for each factor."""

import math
import re
from decimal import Decimal

import numpy as np

from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.tables.reading import numbers
from dopt_core.tables.reading.decoding import tidy
from dopt_core.tables.table import Column, Role, Table, number_text, pack_cells
from dopt_core.tables.wording import printable, quoted

GRID_MODEL = "linear"
"""The default for a grid, which is never X itself."""
_NUMBER = r"([-+]?\d{0,15}\.?\d{1,15})"
_STEPS = re.compile(rf"{_NUMBER}\s+to\s+{_NUMBER}(?:\s+(?:by|step|in steps of)\s+{_NUMBER})?")


def build_grid(text: str) -> Table:
    """One factor a line: "time: 10, 20", "x: -1 to 1 by 0.1" or "catalyst: A, B"."""
    factors: dict[str, list[str]] = {}
    for line in filter(str.strip, tidy(text).split("\n")):
        name, *rest = (piece.strip() for piece in re.split("[:=]", printable(line), maxsplit=1))
        if not name or not any(rest):
            raise InputError(
                f"Write each factor as name: levels, like time: 10, 20. {quoted(line)} is not."
            )
        if name in factors:
            raise InputError(f"The factor {quoted(name)} is listed twice.")
        factors[name] = _levels(name, rest[0])
        limits.check_table_shape(math.prod(map(len, factors.values())), len(factors))
    if not factors:
        raise InputError("List at least one factor, like time: 10, 20, 30.")
    runs = np.arange(math.prod(map(len, factors.values())))
    columns, period = [], len(runs)
    for name, levels in factors.items():
        period //= len(levels)
        picks = runs // period % len(levels)
        values = numbers.parse(levels, "," if any("," in level for level in levels) else ".")
        # As in a file, a typo among numbers is reported and does not make a category.
        role = Role.NUMERIC if 2 * np.isfinite(values).sum() > len(levels) else Role.CATEGORICAL
        columns.append(Column(name, values[picks], pack_cells(levels)[picks], role, role))
    return Table(tuple(columns), has_header=True)


def _levels(name: str, text: str) -> list[str]:
    if steps := _STEPS.fullmatch(text.replace("−", "-")):
        first, last, step = (Decimal(number or 1) for number in steps.groups())
        if step <= 0 or last < first:
            raise InputError(f"The levels of {quoted(name)} must rise, by a step above 0.")
        count = int((last - first) / step) + 1
        limits.check_table_shape(count, 1)
        return [number_text(float(first + index * step)) for index in range(count)]
    separator = next((mark for mark in ";," if mark in text), None)
    if separator is None and re.search(r"\d\s+to\s", text):
        raise InputError(f"Write the range of {quoted(name)} like -1 to 1 by 0.1.")
    levels = [level.strip() for level in text.split(separator) if level.strip()]
    if not levels or len(set(levels)) < len(levels):
        raise InputError(f"The factor {quoted(name)} needs levels, each listed once.")
    return levels
