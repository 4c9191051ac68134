"""Quotas as they are typed: how many runs each level of one column gets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dopt_core.errors import InputError
from dopt_core.tables.reading import numbers
from dopt_core.tables.table import Column, Role, Table
from dopt_core.wording import listed, quoted

_COUNT = r"(\d{1,9})"
_RUNS = re.compile(
    rf"{_COUNT}|{_COUNT} ?(?:to|-|–|\.\.) ?{_COUNT}"
    rf"|(?:at least|>=) ?{_COUNT}|(?:at most|<=) ?{_COUNT}"
)
_MOST_LEVELS_NAMED = 50


@dataclass(frozen=True)
class Quotas:
    column: str
    runs: dict[str, tuple[int, int | None]]
    """For some levels, the least and the most."""

    def labels(self, table: Table) -> list[str]:
        """Each row's level, spelt as in `runs` even where the table has both 2 and 2.0."""
        column = table.column(self.column)
        labels = np.array(column.levels(), object)
        for level in self.runs:
            labels[_has_level(column, level)] = level
        return labels.tolist()


def parse_quotas(texts: Sequence[str], table: Table) -> Quotas | None:
    """Each is like "site=A: 2 to 4". The table must show every level."""
    column: Column | None = None
    runs: dict[str, tuple[int, int | None]] = {}
    for text in texts:
        subject, _, amount = text.rpartition(":")
        name, equals, typed = map(str.strip, subject.partition("="))
        if not equals or not (found := _RUNS.fullmatch(" ".join(amount.lower().split()))):
            raise InputError(
                f"The quota {quoted(text)} cannot be read. Write it like site=A: 3, "
                "site=A: 2 to 4, site=A: at least 2 or site=A: at most 4."
            )
        named = table.column(name.strip("`"))
        if column and named is not column:
            raise InputError(
                f"Quotas are on the levels of one column, and these name {quoted(column.name)} and "
                f"{quoted(named.name)}. Join the two in one column of a table."
            )
        column = named
        if (level := _level(column, typed)) in runs:
            raise InputError(f"The level {quoted(level)} has two quotas. Write one, like 2 to 4.")
        exact, low, high, least, most = found.groups()
        cap = exact or high or most
        runs[level] = int(exact or low or least or 0), int(cap) if cap else None
    return Quotas(column.name, runs) if column else None


def _level(column: Column, typed: str) -> str:
    for spelling in (typed, typed.removeprefix("=").strip().strip("'\"")):
        if (rows := _has_level(column, spelling)).any():
            return column.text(int(rows.argmax()))
    levels = list(dict.fromkeys(column.levels()))[:_MOST_LEVELS_NAMED]
    raise InputError(
        f"A quota names the level {quoted(typed)} of {quoted(column.name)}, which no candidate "
        f"has. The levels are {listed(levels)}."
    )


def _has_level(column: Column, level: str) -> np.ndarray:
    as_typed = np.array(column.levels(), object) == level
    if column.role == Role.CATEGORICAL and as_typed.any():
        return as_typed
    return as_typed | (column.numbers == numbers.parse([level], ".")[0])
