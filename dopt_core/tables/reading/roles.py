"""A first guess at what each column is for. Every guess that could surprise carries a note."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from dopt_core.tables.reading.numbers import stands_for_number
from dopt_core.tables.table import FACTOR_ROLES, Column, Role, Table, loose
from dopt_core.tables.wording import quoted

_RUN_NOUN = r"run|row|test|trial|obs|observation|sample|exp|experiment|case|point|candidate|std"
_NUMBER_NOUN = r"id|no|nr|num|number|index|idx|order|label|name|#|№|n°"
_IDENTIFIER = re.compile(
    rf"(?:dopt )?(?:(?:{_RUN_NOUN})[ _.-]?(?:{_NUMBER_NOUN})?|{_NUMBER_NOUN})\.?"
    r"|.*[ _.](?:id|no\.?|nr\.?|#)|unnamed: ?0|\.\.\.1|s/n",
    re.IGNORECASE,
)
_VARIABLE = re.compile(r"[a-hs-z]_?\d*", re.IGNORECASE)
# Fewer rows than this count 1, 2, 3 by chance too often.
_FEWEST_NUMBERED = 5


def with_guessed_roles(table: Table, has_index: bool) -> Table:
    """`has_index` says that the header left the first column unnamed."""
    columns = [_guess(column, position == 0) for position, column in enumerate(table.columns)]
    if has_index and len(columns) > 1:
        columns[0] = _as_label(columns[0], "has no name in the header")
    if not any(column.role in FACTOR_ROLES for column in columns):
        # A lone factor has a different level in every row, just as a label has.
        labels = [position for position, column in enumerate(columns) if column.role == Role.LABEL]
        if labels:
            lone = min(reversed(labels), key=lambda position: _is_identifier(columns[position]))
            columns[lone] = replace(columns[lone], role=columns[lone].kind, note="")
    if len(columns) == 1 and columns[0].role == Role.NUMERIC:
        columns[0] = replace(columns[0], note="")
    return replace(table, columns=tuple(columns))


def _guess(column: Column, is_first: bool) -> Column:
    assert column.cells is not None
    if np.isfinite(column.numbers).all():
        return _guess_for_numbers(column, is_first)
    filled = [cell for cell in column.cells.tolist() if cell]
    levels = Counter(filled)
    name = quoted(column.name)
    if not filled:
        return replace(column, role=Role.IGNORED, note=f"Column {name} is empty and is ignored.")
    all_differ = len(levels) == len(column.numbers)
    as_text = replace(column, role=Role.CATEGORICAL, kind=Role.CATEGORICAL)
    if all_differ and _is_identifier(column):
        return _as_label(as_text, "names the runs")
    number_levels = set(filter(stands_for_number, levels))
    if 2 * sum(cell in number_levels for cell in filled) >= len(filled):
        return column  # Its other cells are typos, and are reported if the column is used.
    if 2 * len(filled) <= len(column.numbers):
        return _as_label(as_text, "is mostly empty")
    if all_differ:
        return _as_label(as_text, "has different text in every row")
    return replace(as_text, note=_doubt_about_levels(name, levels))


def _guess_for_numbers(column: Column, is_first: bool) -> Column:
    values = column.numbers
    if (values % 1).any() or len(values) < 2 or values.min() < 0:
        return column
    if _is_identifier(column) and len(np.unique(values)) == len(values):
        return _as_label(column, "numbers the runs")
    counts_up = values[0] in (0, 1) and (np.diff(values) == 1).all()
    if not (counts_up and is_first and len(values) >= _FEWEST_NUMBERED):
        return column
    if not _VARIABLE.fullmatch(column.name):
        return _as_label(column, "numbers the runs")
    return replace(
        column,
        note=f"Column {quoted(column.name)} counts up by one and is used as numbers. "
        "If it only numbers the runs, leave it out of the model.",
    )


def _is_identifier(column: Column) -> bool:
    return bool(_IDENTIFIER.fullmatch(column.name))


def _as_label(column: Column, reason: str) -> Column:
    note = f"Column {quoted(column.name)} {reason}, so it is a label and no part of the model."
    return replace(column, role=Role.LABEL, note=note)


def _doubt_about_levels(name: str, levels: Counter[str]) -> str:
    if number_like := next((level for level in levels if re.match(r"\W{0,2}\d", level)), None):
        return (
            f"Column {name} is categorical, because cells such as {quoted(number_like)} are "
            "mixed with text. For a numeric factor, leave only the numbers."
        )
    seen: dict[str, str] = {}
    for level in levels:
        if (twin := seen.setdefault(loose(level).rstrip(".,;"), level)) != level:
            return f"In column {name}, {quoted(twin)} and {quoted(level)} are different levels."
    lone = [level for level, count in levels.items() if count == 1]
    if lone and 2 * len(lone) < len(levels):
        return f"In column {name}, only one row has the level {quoted(lone[0])}. Is it a typo?"
    return ""
