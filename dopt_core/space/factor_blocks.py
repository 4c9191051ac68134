"""A block of cells that lists factors, one a row, with their ends or their levels."""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from dopt_core.errors import InputError
from dopt_core.limits import MAX_MODEL_COLUMNS
from dopt_core.space.grid import Factor, parse_factors
from dopt_core.space.levels import parse_number
from dopt_core.tables.reading.footers import summary_kind
from dopt_core.tables.reading.names import squeezed
from dopt_core.tables.reading.numbers import decimal_mark_votes, has_two_readings, is_number

_NAME = re.compile(r"(?:factor|variable|parameter|input|component|ingredient)s?(?:name)?")
_SHARE = re.compile(r"component|ingredient")
_OF_AN_END = r"(?:level|limit|value|bound)?(?:%|[(\[].*)?"
_LOW = re.compile(rf"(?:low(?:er|est)?|min(?:imum)?|from|lo){_OF_AN_END}")
_HIGH = re.compile(rf"(?:high(?:er|est)?|upper|max(?:imum)?|to|hi){_OF_AN_END}")
_STEP = re.compile(r"step(?:size)?|increment|by")
_WITH_UNIT = re.compile(r"([-−+]?[\d.,]+) ?([%°]\D*|[^\W\d]\D*)")
_CODED = {"-1": "low", "−1": "low", "-": "low", "1": "high", "+1": "high", "+": "high"}
_LEVELS = re.compile(r"(?:level|value|setting)s?\d*|range")
_MOST_TITLE_LINES = 8


class Ends(NamedTuple):
    """As they were written, so that the form can show a cell that is empty or no number."""

    name: str
    low: str
    high: str
    is_share: bool = False


class _Header(NamedTuple):
    name: int
    ends: list[int]
    """The columns of the low and the high values, if it has both."""
    levels: list[int]
    step: list[int]
    has_shares: bool


def factors_in_text(text: str) -> tuple[Factor | Ends, ...]:
    """None unless it is such a block, or lines like "heat: 150..200"."""
    lines = [line for line in text.splitlines() if line.strip()]
    if not 0 < len(lines) <= MAX_MODEL_COLUMNS:
        return ()
    with suppress(InputError, csv.Error):
        if all(re.match(r"\s*[^\W\d][^\t,;:]*:\s", line) for line in lines):
            return parse_factors(text)
        shares = {mark: sum(mark in line for line in lines) / len(lines) for mark in "\t;,"}
        mark = next((mark for mark, share in shares.items() if share > 0.5), " ")
        return factors_in_cells(list(csv.reader(lines, delimiter=mark, skipinitialspace=True)))
    return ()


def factors_in_cells(rows: Sequence[Sequence[str]]) -> tuple[Factor | Ends, ...]:
    """With no header, each row must be a name and then a lower and a higher number, or a list."""
    cells = [[cell.strip() for cell in row] for row in rows if any(map(str.strip, row))]
    if len(cells) > 1 and summary_kind(cells[-1]) == "total" and " " not in "".join(cells[-1]):
        cells.pop()
    if decimal_mark_votes([cell for row in cells for cell in row]).keys() == {","}:
        cells = [[c.replace(".", "") if has_two_readings(c) else c for c in row] for row in cells]
    for line, row in enumerate(cells[:_MOST_TITLE_LINES]):
        if header := _as_header(row):
            found = _under(header, cells[line + 1 :])
            break
    else:
        found = [_alone(list(filter(None, row))) for row in cells]
    names = {
        factor.name for factor in found if factor and factor.name and not is_number(factor.name)
    }
    return tuple(filter(None, found)) if len(names) == len(found) else ()


def _as_header(row: list[str]) -> _Header | None:
    """A column called "name" may well label candidates, so it counts only as the first."""
    titles = list(map(squeezed, row))
    name = [j for j, title in enumerate(titles) if _NAME.fullmatch(title)]
    if not name and titles[0] in ("", "name", "names"):
        name = [0]
    if name and row[name[0]] not in ("input", "") and sum(cell in _CODED for cell in row) == 2:
        titles = [_CODED.get(cell, title) for cell, title in zip(row, titles, strict=True)]
    low, high, levels, step = (
        [j for j, title in enumerate(titles) if kind.fullmatch(title)]
        for kind in (_LOW, _HIGH, _LEVELS, _STEP)
    )
    ends = [low[0], high[0]] if low and high else []
    if not (name and (ends or len(levels) > 1 or (levels and name == [0]))):
        return None
    return _Header(name[0], ends, levels, step[:1], bool(_SHARE.match(titles[name[0]])))


def _under(header: _Header, rows: list[list[str]]) -> list[Factor | Ends | None]:
    def entry(row: list[str]) -> Factor | Ends | None:
        name, ends = row[header.name], [row[j] for j in header.ends]
        # Under one heading, the levels may run on to the right.
        is_open = len(header.levels) == 1 and not ends
        levels = row[header.levels[0] :] if is_open else [row[j] for j in header.levels]
        if not ends or (any(levels) and not all(ends)):
            return _listed(name, levels)
        are_words = all(ends) and not any(re.match(r"[-−+.,]*\d|nan$", end, re.I) for end in ends)
        if are_words:
            return _listed(name, ends)
        low, high = _without_unit(*ends)
        if step := "".join(row[j] for j in header.step):
            return Factor(name, f"{low} to {high} by {step}")
        return Ends(name, low, high, header.has_shares)

    width = max(header.name, *header.ends, *header.levels, *header.step) + 1
    rows = [row + [""] * (width - len(row)) for row in rows]
    has_units = (
        rows and not any(map(is_number, rows[0])) and re.match(r"$|[-(\[]", rows[0][header.name])
    )
    return list(map(entry, rows[1:] if has_units else rows))


def _alone(row: list[str]) -> Factor | Ends | None:
    if len(row) == 2 and not is_number(row[1]) and re.search(r"[,;]|\d\.\.", row[1]):
        return Factor(*row)
    with suppress(InputError):
        if len(row) == 3:
            low, high = _without_unit(*row[1:])
            return (
                Ends(row[0], low, high) if parse_number(low, "") < parse_number(high, "") else None
            )
    return None


def _without_unit(low: str, high: str) -> tuple[str, str]:
    """Only if both have the same."""
    first, last = map(_WITH_UNIT.fullmatch, (low, high))
    return (first[1], last[1]) if first and last and first[2] == last[2] else (low, high)


def _listed(name: str, cells: list[str]) -> Factor | None:
    levels = list(filter(None, cells))
    mark = "; " if any("," in level for level in levels) else ", "
    return Factor(name, mark.join(levels)) if levels else None
