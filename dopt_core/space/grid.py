"""A table of every combination of the levels typed for each factor."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from dopt_core.errors import InputError
from dopt_core.notices import Notice
from dopt_core.refusals import after_warnings
from dopt_core.space.levels import Levels, parse_levels
from dopt_core.tables import limits
from dopt_core.tables.reading import numbers
from dopt_core.tables.reading.decoding import tidy
from dopt_core.tables.sheets import cell_text
from dopt_core.tables.table import Column, Role, Table, pack_cells
from dopt_core.wording import printable, quoted

GRID_MODEL = "linear"
"""The default for a grid, which is never X itself."""


@dataclass(frozen=True)
class Factor:
    name: str
    levels: str | tuple[float, ...] | tuple[str, ...]
    """As typed, or one by one. Then strings are categories, even if they look like numbers."""

    def read(self) -> Levels:
        if isinstance(self.levels, str):
            return parse_levels(self.name, self.levels)
        texts = list(map(cell_text, self.levels))
        if not texts or len(set(texts)) < len(texts) or not all(map(str.strip, texts)):
            raise InputError(f"The factor {quoted(self.name)} needs levels, each listed once.")
        is_numeric = not any(isinstance(level, str) for level in self.levels)
        return Levels(len(texts), texts, is_numeric=is_numeric)


def parse_factors(text: str) -> tuple[Factor, ...]:
    """One factor a line: "time: 10, 20", "x: -1 to 1 by 0.1" or "catalyst: A, B"."""
    factors = []
    for line in filter(str.strip, tidy(text).split("\n")):
        name, *rest = map(str.strip, re.split("[:=]", printable(line), maxsplit=1))
        if not name or not any(rest):
            raise InputError(
                f"Write each factor as name: levels, like time: 10, 20. {quoted(line)} is not."
            )
        factors.append(Factor(name, rest[0]))
    if not factors:
        raise InputError("List at least one factor, like time: 10, 20, 30.")
    return tuple(factors)


def build_grid(factors: str | Sequence[Factor]) -> Table:
    read: dict[str, Levels] = {}
    notes: list[Notice] = []
    factors = parse_factors(factors) if isinstance(factors, str) else factors
    check_names([factor.name for factor in factors])
    with after_warnings(notes):
        for factor in factors:
            read[factor.name] = factor.read()
            notes += read[factor.name].notes
        check_size([levels.count for levels in read.values()])
    return crossed([level_table(name, levels) for name, levels in read.items()])


def check_names(names: Sequence[str]) -> None:
    for name, count in Counter(names).items():
        if not name.strip():
            raise InputError("Every factor needs a name.")
        if count > 1:
            raise InputError(f"The factor {quoted(name)} is listed twice.")


def level_table(name: str, levels: Levels) -> Table:
    texts = list(levels.texts)
    role = Role.NUMERIC if levels.is_numeric else Role.CATEGORICAL
    column = Column(name, numbers.parse(texts, levels.mark), pack_cells(texts), role, role)
    return Table((column,), has_header=True, notes=levels.notes)


def crossed(parts: Sequence[Table]) -> Table:
    """Every combination of one row from each part. The last varies fastest."""
    runs = np.arange(math.prod(part.row_count for part in parts))
    picks, period = [], len(runs)
    for part in parts:
        period //= part.row_count
        picks.append(runs // period % part.row_count)
    return side_by_side(parts, picks)


def side_by_side(parts: Sequence[Table], picks: Iterable[np.ndarray]) -> Table:
    """The picked rows of each part, as one table."""
    picked = [part.only(rows) for part, rows in zip(parts, picks, strict=True)]
    columns = tuple(column for part in picked for column in part.columns)
    return Table(columns, True, tuple(note for part in parts for note in part.notes))


def check_size(counts: list[int]) -> None:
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
