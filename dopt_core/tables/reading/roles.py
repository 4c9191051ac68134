"""A first guess at what each column is for. Every guess that could surprise carries a note."""

import math
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.notices import Notice, Remedy, doubt, read_as
from dopt_core.tables.reading import names
from dopt_core.tables.reading.numbers import (
    SIGNS,
    fraction_of,
    is_spreadsheet_error,
    stands_for_number,
    with_fractions,
)
from dopt_core.tables.reading.times import time_or_date
from dopt_core.tables.table import FACTOR_ROLES, NO_NOTE, Column, Role, Table, loose
from dopt_core.wording import quoted

# Fewer rows than this count 1, 2, 3 by chance too often.
_FEWEST_NUMBERED = 4
# JMP writes a run as one sign for each factor, as in +−0, or as the numbers of its levels.
_PATTERN = re.compile(r"[-+−–0-9aA]+")
_LEVELS_SAMPLED = 200
_DATE_NAME = re.compile("date|datum|day|week|month|when|fecha|period", re.IGNORECASE)


def with_guessed_roles(table: Table, has_index: bool, has_fractions: bool = False) -> Table:
    """`has_index` says that the header left the first column unnamed."""
    columns = [
        _as_label(_guess(column, False), "is another design tool's bookkeeping")
        if _is_bookkeeping(column, table)
        else _guess_for_symbols(column, table, has_fractions) or _guess(column, position == 0)
        for position, column in enumerate(table.columns)
    ]
    if table.has_header and len(columns) > 1:
        columns = [_with_doubt_if_result(column, table) for column in columns]
    if has_index and len(columns) > 1:
        columns[0] = _as_label(columns[0], "has no name in the header")
    if not any(column.role in FACTOR_ROLES for column in columns):
        # A lone factor has a different level in every row, just as a label has.
        labels = [position for position, column in enumerate(columns) if column.role == Role.LABEL]
        if labels:
            lone = min(reversed(labels), key=lambda j: names.is_identifier(columns[j].name))
            factor = columns[lone]
            columns[lone] = replace(factor, role=factor.kind, note=_note_on_times(factor))
    elif sum(column.role in FACTOR_ROLES for column in columns) == 1:
        # Without its only factor there would be no model, so that is not run numbers.
        columns = [replace(c, note=NO_NOTE) if c.role == Role.NUMERIC else c for c in columns]
    return replace(table, columns=tuple(columns))


def _with_doubt_if_result(column: Column, table: Table) -> Column:
    if column.role not in FACTOR_ROLES or not names.says_result(column.name):
        return column
    if column.name.removeprefix("dopt ") == "response" and {"run", "dopt run"} & set(table.names):
        return _as_label(column, "holds the results of a run sheet")
    note = doubt(
        f"Column {quoted(column.name)} is used as a factor, but its name says that it is a result. "
        "If it was measured and not set, leave it out of the model.",
        Remedy("ignore", (column.name,), "Leave it out"),
    )
    return replace(column, note=note)


def _is_bookkeeping(column: Column, table: Table) -> bool:
    name = names.squeezed(column.name)
    if name == "pattern":
        levels = set(column.levels())
        factors = max(map(len, levels))
        has_signs = any(not level.isalnum() for level in levels)
        is_numbered = len(levels) >= 2**factors and all(len(level) == factors for level in levels)
        is_plausible = 1 < factors < len(table.columns) and (has_signs or is_numbered)
        return is_plausible and all(map(_PATTERN.fullmatch, levels))
    if name in ("std", "run"):
        has_both = {"std", "run"} <= set(map(names.squeezed, table.names))
        return has_both and _are_counts(column.numbers)
    return names.is_bookkeeping(column.name)


def _guess_for_symbols(column: Column, table: Table, has_fractions: bool) -> Column | None:
    """Signs and fractions get their values even as categories, for a table that is X itself."""
    rows = np.flatnonzero(np.isnan(column.numbers))
    if not len(rows) or not (
        (first := column.text(rows[0])) in SIGNS or fraction_of(first) is not None
    ):
        return None
    cells = column.levels()
    if set(cells) <= set(SIGNS):
        return _as_signs(column, table)
    values = with_fractions(column.numbers, cells)
    if np.isnan(values).any():
        return (
            replace(column, numbers=values)
            if (has_fractions or not table.has_header) and first not in SIGNS
            else None
        )
    guess = _guess(column, False)
    is_date = _DATE_NAME.search(column.name) or not all(map(_is_in_lowest_terms, set(cells)))
    is_label = guess.role == Role.LABEL and (is_date or names.is_identifier(column.name))
    if (
        has_fractions
        or not (is_date or table.has_header)
        or not (is_label or guess.role == Role.CATEGORICAL)
    ):
        return replace(column, numbers=values)
    note = doubt(
        f"Column {quoted(column.name)} holds cells such as {quoted(first)}, so it is "
        f"{'a label' if is_label else 'categorical'}. If they are fractions, read them as numbers.",
        read_as("fractions", "Read them as fractions"),
    )
    is_sure = is_label and (_DATE_NAME.search(column.name) or names.is_identifier(column.name))
    return guess if is_sure else replace(guess, numbers=values, note=note)


def _as_signs(column: Column, table: Table) -> Column | None:
    """Where no cell of the table is a plus, a dash only stands for nothing."""
    if not any(other.cells is not None and (other.cells == "+").any() for other in table.columns):
        return None
    values = np.array([SIGNS[cell] for cell in column.levels()], float)
    return replace(column, numbers=values, role=Role.CATEGORICAL, kind=Role.CATEGORICAL)


def _is_in_lowest_terms(cell: str) -> bool:
    parts = re.fullmatch(r"[-−+]?(\d+) ?/ ?(\d+)", cell)
    return not parts or (parts[1][0] != "0" and math.gcd(int(parts[1]), int(parts[2])) == 1)


def _guess(column: Column, is_first: bool) -> Column:
    if np.isfinite(column.numbers).all():
        return _guess_for_numbers(column, is_first)
    filled = [cell for cell in column.levels() if cell]
    levels = Counter(filled)
    name = quoted(column.name)
    if not filled:
        return replace(
            column, role=Role.IGNORED, note=Notice(f"Column {name} is empty and is ignored.")
        )
    all_differ = len(levels) == len(column.numbers)
    as_text = replace(column, role=Role.CATEGORICAL, kind=Role.CATEGORICAL)
    if all_differ and names.is_identifier(column.name):
        return _as_label(as_text, "names the runs")
    number_levels = {
        level for level in filter(stands_for_number, levels) if fraction_of(level) is None
    }
    if 2 * sum(cell in number_levels for cell in filled) >= len(filled):
        return column  # Its other cells are typos, and are reported if the column is used.
    if 2 * len(filled) <= len(column.numbers):
        return _as_label(as_text, "is mostly empty")
    if all_differ:
        times = _times_in(column)
        return _as_label(
            as_text,
            f"holds {times}, different in every row"
            if times
            else "has different text in every row",
        )
    return replace(as_text, note=_note_on_times(column) or _doubt_about_levels(name, levels))


def _guess_for_numbers(column: Column, is_first: bool) -> Column:
    values, name = column.numbers, column.name
    if len(values) < 2:
        return column
    is_identifier = names.is_identifier(name)
    may_be_label = _are_counts(values) or names.says_label(name)
    if is_identifier and may_be_label and len(set(column.levels())) == len(values):
        return _as_label(column, "numbers the runs")
    if is_identifier and _are_counts(values):
        sign = "is named like run numbers, but its values repeat"
    elif _looks_like_run_numbers(values, is_first):
        sign = "looks like run numbers"
    elif names.squeezed(name) in ("block", "blocks") and len(np.unique(values)) > 2:
        note = doubt(
            f"Column {quoted(name)} is used as a numeric factor. "
            "If it numbers blocks, make it categorical.",
            Remedy("categorical", (name,), "Make it categorical"),
        )
        return replace(column, note=note)
    else:
        return column
    return replace(
        column,
        note=doubt(
            f"Column {quoted(name)} {sign}. It is used as a factor; if it only numbers the runs, "
            "leave it out of the model.",
            Remedy("ignore", (name,), "Leave it out"),
        ),
    )


def _are_counts(values: Floats) -> bool:
    return bool(np.isfinite(values).all() and values.min() >= 0 and not (values % 1).any())


def _looks_like_run_numbers(values: Floats, is_first: bool) -> bool:
    """1, 2, 3, … in any order, perhaps with rows deleted. Levels such as 10, 20, 30 are not."""
    if len(values) < _FEWEST_NUMBERED or not _are_counts(values) or values.max() > 2**53:
        return False
    steps = np.diff(np.sort(values)).astype(np.int64)
    if steps.min() == 0 or np.gcd.reduce(steps) > 1:
        return False
    spread = (steps.sum() + 1) / len(values)
    if len(values) == _FEWEST_NUMBERED:
        return bool(spread <= (1.5 if is_first else 1))
    if not is_first:
        return bool(spread <= 2)
    in_order = abs(np.sign(np.diff(values)).sum()) == len(steps)
    return bool(spread <= (12 if in_order and len(values) > 6 else 4))


def _as_label(column: Column, reason: str) -> Column:
    note = Notice(
        f"Column {quoted(column.name)} {reason}, so it is a label and no part of the model."
    )
    return replace(column, role=Role.LABEL, note=note)


def _times_in(column: Column) -> str:
    """Words for a column that is mostly times or dates; otherwise none."""
    levels = list(filter(None, dict.fromkeys(column.levels())))[:_LEVELS_SAMPLED]
    # A dilution of 1:10 is no time.
    if re.search("ratio|dilut", column.name.lower()) or all(
        re.fullmatch(r"1:\d+", level) for level in levels
    ):
        return ""
    kinds = [(kind, level) for level in levels if (kind := time_or_date(level))]
    if 2 * len(kinds) <= len(levels):
        return ""
    return f"{kinds[0][0]}s such as {quoted(kinds[0][1])}"


def _note_on_times(column: Column) -> Notice:
    if not (times := _times_in(column)):
        return NO_NOTE
    return doubt(
        f"Column {quoted(column.name)} holds {times}. They were read as categories, each a level "
        "of its own. For a numeric factor, write them as numbers, such as hours or days."
    )


def _doubt_about_levels(name: str, levels: Counter[str]) -> Notice:
    if error := next(filter(is_spreadsheet_error, levels), None):
        return doubt(f"In column {name}, the spreadsheet error {quoted(error)} counts as a level.")
    if number_like := next((level for level in levels if re.match(r"\W{0,2}\d", level)), None):
        return doubt(
            f"Column {name} is categorical, because cells such as {quoted(number_like)} are "
            "mixed with text. For a numeric factor, leave only the numbers."
        )
    seen: dict[str, str] = {}
    for level in levels:
        if (twin := seen.setdefault(loose(level).rstrip(".,;"), level)) != level:
            return doubt(
                f"In column {name}, {quoted(twin)} and {quoted(level)} are different levels."
            )
    lone = [level for level, count in levels.items() if count == 1]
    if lone and 2 * len(lone) < len(levels):
        return doubt(
            f"In column {name}, only one row has the level {quoted(lone[0])}. Is it a typo?"
        )
    return NO_NOTE
