"""The checked values of a table's factors, and of other runs matched to them."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.errors import InputError
from dopt_core.notices import Notice, doubt
from dopt_core.tables.reading.binary.sheet_facts import NOT_CALCULATED
from dopt_core.tables.reading.numbers import (
    is_complex,
    is_number,
    is_spreadsheet_error,
    stands_for_number,
)
from dopt_core.tables.reading.times import time_or_date
from dopt_core.tables.table import Column, Role, Table, loose, number_text
from dopt_core.wording import counted, listed, quoted

Values = dict[str, Floats | list[str]]
"""For each factor, its number or its level in every row."""
_LETTER = re.compile(r"^[A-Z]['\"]?: ?")


def factor_values(table: Table) -> Values:
    return {factor.name: _values(table, factor, factor.role) for factor in table.factors}


def every_value(table: Table) -> Values:
    """Also of the columns that the model does not use."""
    return {
        column.name: _values(table, column, column.role if column in table.factors else column.kind)
        for column in table.columns
    }


def picked(values: Values, rows: Sequence[int] | Ints) -> Values:
    places = np.asarray(rows, np.int64)
    return {name: levels_at(column, places) for name, column in values.items()}


def levels_at(column: Floats | list[str], places: Ints) -> Floats | list[str]:
    return [column[i] for i in places.tolist()] if isinstance(column, list) else column[places]


def joined(first: Values, second: Values) -> Values:
    return {
        name: [*column, *map(str, second[name])]
        if isinstance(column, list)
        else np.concatenate([column, second[name]])
        for name, column in first.items()
    }


def matched_values(other: Table, candidates: Table) -> tuple[Values, list[Notice]]:
    """The candidates' factors in another table, and notes on what did not match."""
    matches = _match(other, candidates)
    values = {
        factor.name: _values(other, match, factor.role, by_cell=True)
        for factor, match in zip(candidates.factors, matches, strict=True)
    }
    notes = list(other.notes)
    if extra := [c.name for c in other.columns if c not in matches and c.role != Role.LABEL]:
        notes.append(Notice(f"The model does not use {listed(extra)}."))
    for factor, match in zip(candidates.factors, matches, strict=True):
        if isinstance(values[factor.name], list):
            values[factor.name] = _matched_levels(match, factor, notes)
    if other.has_header != candidates.has_header:
        notes.append(Notice("Only one table has a header, so columns were matched by position."))
    return values, notes


def with_matched_roles(other: Table, candidates: Table) -> Table:
    """The other table with the same categorical columns, so that they are written as typed."""
    pairs = zip(candidates.factors, _match(other, candidates), strict=True)
    categories = [match for factor, match in pairs if factor.role == Role.CATEGORICAL]
    columns = (replace(c, role=Role.CATEGORICAL) if c in categories else c for c in other.columns)
    return replace(other, columns=tuple(columns))


def _matched_levels(column: Column, factor: Column, notes: list[Notice]) -> list[str]:
    """Levels match as typed, or else as the one level that another spelling can mean."""
    levels, known = column.levels(), set(factor.levels())
    if not (new := sorted(set(levels) - known)):
        return levels
    numbers, respelt = _as_numbers(column, factor), dict[str, str]()
    for meaning in (_without_zero_fraction, _without_guard, lambda text: numbers.get(text, text)):
        spellings: dict[object, list[str]] = {}
        for level in known:
            spellings.setdefault(meaning(level), []).append(level)
        for level in new:
            if len(twins := spellings.get(meaning(level), [])) == 1:
                respelt.setdefault(level, twins[0])
    if respelt:
        notes.append(
            Notice(
                f"The level {listed(respelt)} of {quoted(factor.name)} was taken for the "
                f"candidates' {listed(respelt.values())}."
            )
        )
    if unknown := [level for level in new if level not in respelt]:
        notes.append(
            doubt(
                f"No candidate has the level {listed(unknown)} of {quoted(factor.name)}, so it "
                "counts as a level of its own. Check the spelling: they have "
                f"{listed(sorted(known))}."
            )
        )
    return [respelt.get(level, level) for level in levels]


def _without_zero_fraction(level: str) -> str:
    return whole[1] if (whole := re.fullmatch(r"(-?\d+)[.,]0", level)) else level


def _without_guard(level: str) -> str:
    """A sheet that was written before guards were doubled has lost an apostrophe."""
    return level.strip().lstrip("'")


def _as_numbers(*columns: Column) -> dict[str, float]:
    """Spreadsheets rewrite 0.50 as 0.5. Codes such as 007, or of twenty digits, are no numbers."""
    return {
        level: number
        for column in columns
        for level, number in set(zip(column.levels(), column.numbers.tolist(), strict=True))
        if math.isfinite(number) and not (level.isdigit() and level != number_text(number))
    }


def matching_column(other: Table, name: str) -> Column | None:
    """Design-Expert puts a letter before each name, as in A:Soak."""
    lettered = [c for c in other.columns if loose(_LETTER.sub("", c.name)) == loose(name)]
    return other.find(name) or (lettered[0] if len(lettered) == 1 else None)


def _match(other: Table, candidates: Table) -> list[Column]:
    factors = candidates.factors
    by_name = [matching_column(other, factor.name) for factor in factors]
    if other.has_header and all(by_name):
        return [column for column in by_name if column]
    if other.has_header and candidates.has_header:
        missing = [f.name for f, match in zip(factors, by_name, strict=True) if match is None]
        raise InputError(
            f"Columns are matched by name, and this table lacks {listed(missing)}. "
            f"It has {listed(other.names)}."
        )
    if len(other.columns) == len(candidates.columns):
        return [other.columns[candidates.columns.index(factor)] for factor in factors]
    for columns in (list(other.columns), other.factors):
        if len(columns) == len(factors):
            return columns
    raise InputError(
        f"This table has {counted(len(other.columns), 'column')}, but the candidates use "
        f"{len(factors)}. Give both tables a header, so that columns can be matched by name."
    )


def _values(table: Table, column: Column, role: Role, by_cell: bool = False) -> Floats | list[str]:
    if role == Role.NUMERIC:
        faults = np.flatnonzero(~np.isfinite(column.numbers))
        if len(faults):
            row = int(faults[0])
            where = place(table, column, row, by_cell)
            raise InputError(_describe_fault(table, column, row, len(faults) - 1, where))
        return column.numbers
    levels = column.levels()
    if "" in levels:
        raise InputError(
            f"{place(table, column, levels.index(''), by_cell)} is empty; it needs a level."
        )
    return levels


def place(table: Table, column: Column, row: int, by_cell: bool = False) -> str:
    """Candidates are known by their row numbers. Other runs have none, so they go `by_cell`."""
    position = table.columns.index(column) + 1
    name = f" ({quoted(column.name)})" if table.has_header else ""
    if by_cell and column.letter and table.lines is not None:
        return f"The cell {column.letter}{table.lines[row]}{name}"
    return f"The cell in row {table.place_of(row) + 1}, column {position}{name}"


def _describe_fault(table: Table, column: Column, row: int, others: int, where: str) -> str:
    text = column.text(row)
    advice = ""
    if not text:
        fault = "is empty; it needs a number"
    elif np.isinf(column.numbers[row]) or text.lstrip("+-−").lower() in ("inf", "infinity", "∞"):
        fault = f"holds {quoted(text)}, which is infinite; it needs a finite number"
    elif is_number(text):
        fault = f"holds {quoted(text)}, whose decimal mark differs from the rest of the column"
    elif is_complex(text):
        fault = f"holds {quoted(text)}"
        advice = " Only real numbers can be used, not complex numbers."
    elif text == NOT_CALCULATED:
        fault = "holds a formula with no saved value"
        advice = " Open the file in a spreadsheet program and save it again."
    elif is_spreadsheet_error(text):
        fault = f"holds the spreadsheet error {quoted(text)}; it needs a number"
    elif kind := time_or_date(text):
        fault = f"holds the {kind} {quoted(text)}, which is not a number"
        advice = " Write it as a number, or make the column categorical."
    elif stands_for_number(text):
        fault = f"holds {quoted(text)}, a missing value (NaN); it needs a number"
    else:
        fault = f"holds the text {quoted(text)}, which is not a number"
        advice = " Correct it, or make the column categorical."
        if row == 0 and not table.has_header:
            advice = " If that row is a header, say that the table has one."
        elif row == 0 and not any(np.isfinite(c.numbers[0]) for c in table.columns):
            advice = " If that row holds units or a second header, delete it."
    more = f" The column has {counted(others, 'more such cell')}." if others else ""
    return f"{where} {fault}.{more}{advice}"
