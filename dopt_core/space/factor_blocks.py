"""A block of cells that lists factors, one a row, with their ends or their levels."""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress

from dopt_core.errors import InputError
from dopt_core.limits import MAX_MODEL_COLUMNS
from dopt_core.space.grid import Factor, parse_factors
from dopt_core.space.levels import parse_number
from dopt_core.tables.reading.names import squeezed
from dopt_core.tables.reading.numbers import is_number
from dopt_core.tables.table import number_text

_NAME = re.compile(r"|(?:factor|variable|parameter|input)s?(?:name)?|names?")
_LOW = re.compile(r"(?:low(?:er|est)?|min(?:imum)?|from|lo)(?:level|limit|value|bound)?(?:\(.*\))?")
_HIGH = re.compile(
    r"(?:high(?:er|est)?|upper|max(?:imum)?|to|hi)(?:level|limit|value|bound)?(?:\(.*\))?"
)
_LEVELS = re.compile(r"(?:level|value|setting)s?\d*|range")


def factors_in_text(text: str) -> tuple[Factor, ...]:
    """None unless it is such a block, or lines like "heat: 150..200"."""
    lines = [line for line in text.splitlines() if line.strip()]
    if not 0 < len(lines) <= MAX_MODEL_COLUMNS:
        return ()
    with suppress(InputError, csv.Error):
        if all(re.match(r"\s*[^\W\d][^\t,;:]*:\s", line) for line in lines):
            return parse_factors(text)
        mark = next((mark for mark in "\t;," if mark in lines[0]), " ")
        return factors_in_cells(list(csv.reader(lines, delimiter=mark, skipinitialspace=True)))
    return ()


def factors_in_cells(rows: Sequence[Sequence[str]]) -> tuple[Factor, ...]:
    """With no header, each row must be a name and then a lower and a higher number, or a list."""
    cells = [[cell.strip() for cell in row] for row in rows if any(map(str.strip, row))]
    if not cells:
        return ()
    header = list(map(squeezed, cells[0]))
    ends = [
        next((j for j, name in enumerate(header) if end.fullmatch(name)), 0)
        for end in (_LOW, _HIGH)
    ]
    levels = [j for j, name in enumerate(header) if j and _LEVELS.fullmatch(name)]
    found: list[Factor | None]
    if _NAME.fullmatch(header[0]) and (all(ends) or levels):
        found = [_under_header(row, ends, levels) for row in cells[1:]]
    else:
        found = [_alone(list(filter(None, row))) for row in cells]
    names = {
        factor.name for factor in found if factor and factor.name and not is_number(factor.name)
    }
    return tuple(filter(None, found)) if len(names) == len(found) else ()


def _under_header(row: list[str], ends: list[int], levels: list[int]) -> Factor | None:
    low, high = (row[j] if 0 < j < len(row) else "" for j in ends)
    if low and high:
        return _range(row[0], low, high) or _listed(row[0], [low, high])
    # Under one heading, the levels may run on to the right.
    is_open = len(levels) == 1 and not all(ends)
    return _listed(
        row[0], row[levels[0] :] if is_open else [row[j] for j in levels if j < len(row)]
    )


def _alone(row: list[str]) -> Factor | None:
    if len(row) == 2 and not is_number(row[1]) and re.search(r"[,;]|\d\.\.", row[1]):
        return Factor(*row)
    return _range(*row) if len(row) == 3 else None


def _range(name: str, low: str, high: str) -> Factor | None:
    with suppress(InputError):
        if (first := parse_number(low, name)) < (last := parse_number(high, name)):
            return Factor(name, f"{number_text(first)}..{number_text(last)}")
    return None


def _listed(name: str, cells: list[str]) -> Factor | None:
    levels = list(filter(None, cells))
    mark = "; " if any("," in level for level in levels) else ", "
    return Factor(name, mark.join(levels)) if levels else None
