"""A table of every combination of the levels typed for each factor."""

import math
import re

import numpy as np

from dopt_core.errors import InputError
from dopt_core.planning.levels import Levels, parse_levels
from dopt_core.planning.refusals import after_warnings
from dopt_core.tables import limits
from dopt_core.tables.reading import numbers
from dopt_core.tables.reading.decoding import tidy
from dopt_core.tables.table import Column, Role, Table, pack_cells
from dopt_core.tables.wording import printable, quoted

GRID_MODEL = "linear"
"""The default for a grid, which is never X itself."""


def build_grid(text: str) -> Table:
    """One factor a line: "time: 10, 20", "x: -1 to 1 by 0.1" or "catalyst: A, B"."""
    factors: dict[str, Levels] = {}
    notes: list[str] = []
    with after_warnings(notes):
        for line in filter(str.strip, tidy(text).split("\n")):
            name, *rest = map(str.strip, re.split("[:=]", printable(line), maxsplit=1))
            if not name or not any(rest):
                raise InputError(
                    f"Write each factor as name: levels, like time: 10, 20. {quoted(line)} is not."
                )
            if name in factors:
                raise InputError(f"The factor {quoted(name)} is listed twice.")
            factors[name] = parse_levels(name, rest[0])
            notes += factors[name].notes
        if not factors:
            raise InputError("List at least one factor, like time: 10, 20, 30.")
        _check_size([levels.count for levels in factors.values()])
    runs = np.arange(math.prod(levels.count for levels in factors.values()))
    columns, period = [], len(runs)
    for name, levels in factors.items():
        period //= levels.count
        picks = runs // period % levels.count
        texts = list(levels.texts)
        values = numbers.parse(texts, levels.mark)
        role = Role.NUMERIC if levels.is_numeric else Role.CATEGORICAL
        columns.append(Column(name, values[picks], pack_cells(texts)[picks], role, role))
    return Table(tuple(columns), has_header=True, notes=tuple(notes))


def _check_size(counts: list[int]) -> None:
    if len(counts) > limits.MAX_TABLE_COLUMNS:
        raise InputError(
            f"The grid has {len(counts):,} factors; the limit is {limits.MAX_TABLE_COLUMNS:,}."
        )
    if (runs := math.prod(counts)) > limits.MAX_ROWS:
        levels = " × ".join(f"{count:,}" for count in counts)
        detail = f" ({levels} levels)" if len(counts) > 1 and len(levels) < 80 else ""
        size = f"{runs:,}" if runs < 10**21 else f"about 10^{math.log10(runs):.0f}"
        raise InputError(
            f"The grid has {size} runs{detail}, above the limit of {limits.MAX_ROWS:,} rows. "
            "Use fewer factors or levels."
        )
    if runs * len(counts) > limits.MAX_ENTRIES:
        raise InputError(
            f"The grid has {runs:,} runs of {len(counts):,} factors, above the limit of "
            f"{limits.MAX_ENTRIES // 10**6} million entries."
        )
