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
from dopt_core.tables.reading.numbers import is_number

_NAME = re.compile(r"(?:factor|variable|parameter|input)s?(?:name)?")
_LOW = re.compile(r"(?:low(?:er|est)?|min(?:imum)?|from|lo)(?:level|limit|value|bound)?(?:\(.*\))?")
_HIGH = re.compile(
    r"(?:high(?:er|est)?|upper|max(?:imum)?|to|hi)(?:level|limit|value|bound)?(?:\(.*\))?"
)
_LEVELS = re.compile(r"(?:level|value|setting)s?\d*|range")
_MOST_TITLE_LINES = 8


class Ends(NamedTuple):
    """As they were written, so that the form can show a cell that is empty or no number."""

    name: str
    low: str
    high: str


class _Header(NamedTuple):
    name: int
    ends: list[int]
    """The columns of the low and the high values, if it has both."""
    levels: list[int]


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
    found = [_alone(list(filter(None, row))) for row in cells]
    for line, row in enumerate(cells[:_MOST_TITLE_LINES]):
        if header := _as_header(row):
            found = _under(header, cells[line + 1 :])
            break
    names = {
        factor.name for factor in found if factor and factor.name and not is_number(factor.name)
    }
    return tuple(filter(None, found)) if len(names) == len(found) else ()


def _as_header(row: list[str]) -> _Header | None:
    """A column called "name" may well label candidates, so it counts only as the first."""
    titles = list(map(squeezed, row))
    name, low, high, levels = (
        [j for j, title in enumerate(titles) if kind.fullmatch(title)]
        for kind in (_NAME, _LOW, _HIGH, _LEVELS)
    )
    if not name and titles[0] in ("", "name", "names"):
        name = [0]
    ends = [low[0], high[0]] if low and high else []
    is_list = len(levels) > 0 and name == [0]
    return _Header(name[0], ends, levels) if name and (ends or is_list) else None


def _under(header: _Header, rows: list[list[str]]) -> list[Factor | Ends | None]:
    def entry(row: list[str]) -> Factor | Ends | None:
        name, ends = row[header.name], [row[j] for j in header.ends]
        # Under one heading, the levels may run on to the right.
        is_open = len(header.levels) == 1 and not ends
        levels = row[header.levels[0] :] if is_open else [row[j] for j in header.levels]
        if not ends or (any(levels) and not all(ends)):
            return _listed(name, levels)
        are_words = all(ends) and not any(re.match(r"[-−+.,]*\d|nan$", end, re.I) for end in ends)
        return _listed(name, ends) if are_words else Ends(name, *ends)

    width = max(header.name, *header.ends, *header.levels) + 1
    rows = [row + [""] * (width - len(row)) for row in rows]
    has_units = (
        rows and not any(map(is_number, rows[0])) and re.match(r"$|[-(\[]", rows[0][header.name])
    )
    return list(map(entry, rows[1:] if has_units else rows))


def _alone(row: list[str]) -> Factor | Ends | None:
    if len(row) == 2 and not is_number(row[1]) and re.search(r"[,;]|\d\.\.", row[1]):
        return Factor(*row)
    with suppress(InputError):
        if len(row) == 3 and parse_number(row[1], "") < parse_number(row[2], ""):
            return Ends(*row)
    return None


def _listed(name: str, cells: list[str]) -> Factor | None:
    levels = list(filter(None, cells))
    mark = "; " if any("," in level for level in levels) else ", "
    return Factor(name, mark.join(levels)) if levels else None
