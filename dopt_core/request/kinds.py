"""Kinds of value that an option can take, and how each door reads and spells them."""

import csv
import io
import math
import re
from argparse import BooleanOptionalAction
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dopt_core import limits
from dopt_core.errors import InputError
from dopt_core.problem.array_likes import listed_rows
from dopt_core.problem.checks import as_whole_number
from dopt_core.request import values
from dopt_core.request.rows import format_rows, parse_excluded_rows
from dopt_core.space.grid import Factor, parse_factors
from dopt_core.space.typed import typed_factor
from dopt_core.tables.limits import MAX_ROWS
from dopt_core.tables.stored import table_as_json, table_from_json
from dopt_core.wording import quoted

_BLOCKS = re.compile(r"(?:(\d{1,9})x)?(\d{1,9})")


@dataclass(frozen=True, kw_only=True)
class Kind:
    parse: Callable[[list[str]], Any]
    """From the texts of a flag, which may be repeated. A ValueError means "not `expected`"."""
    expected: str = ""
    spell: Callable[[Any], list[str]] = lambda value: [str(value)]
    """The way back."""
    check: Callable[[Any, str], Any] = lambda value, _: value
    """From Python. What a Request or Settings checks anyway can pass as it is."""
    literal: Callable[[Any], Any] = lambda value: list(value) if isinstance(value, tuple) else value
    """The way back."""
    load: Callable[[Any, str], Any] | None = None
    dump: Callable[[Any], Any] = lambda value: value
    """From and to a saved run's JSON. By default, that is read as Python's values are."""
    takes_none: bool = False
    """None is a value, and does not stand for the default."""
    argparse: Mapping[str, Any] = field(default_factory=dict)
    """More arguments for its flag, such as a `metavar`."""


class Paths(tuple[Path, ...]):
    """From a flag that was repeated."""


def parse_blocks(text: str) -> tuple[int, ...]:
    """Sizes with commas, semicolons, spaces or + between them. 6x4 is six blocks of four."""
    sizes: list[int] = []
    for piece in re.findall(r"[^\s,;+]+", re.sub(r" ?[xX×*] ?", "x", " ".join(text.split()))):
        if not (found := _BLOCKS.fullmatch(piece)) or not (count := int(found[1] or 1)):
            raise InputError(
                "List the runs in each block, like 8, 8, or 6x4 for six blocks of four. "
                f"{quoted(text)} is no such list."
            )
        limits.check_count(len(sizes) + count, limits.MAX_BLOCKS, "blocks")
        sizes += [int(found[2])] * count
    return tuple(sizes)


def _blocks(sizes: Any, name: str) -> tuple[int, ...]:
    if isinstance(sizes, str):
        return parse_blocks(sizes)
    return tuple(values.as_list(sizes, name)) if hasattr(sizes, "__iter__") else (sizes,)


def _last(parse: Callable[[str], Any]) -> Callable[[list[str]], Any]:
    return lambda texts: parse(texts[-1])


def _joined(texts: list[str]) -> str:
    return ", ".join(filter(None, texts))


def _or_none(parse: Callable[[str], Any]) -> Callable[[list[str]], Any]:
    return _last(lambda text: None if text.strip().lower() == "none" else parse(text))


def _names(texts: list[str]) -> tuple[str, ...]:
    """A name with a comma in it goes between double quotes, as in CSV."""
    lines = (csv.reader([text.replace("\n", " ")], skipinitialspace=True) for text in texts)
    return tuple(name.strip() for line in lines for name in next(line, []) if name.strip())


def _spelt_names(names: str | tuple[str, ...]) -> list[str]:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(values.as_texts(names, "names"))
    return [text.getvalue()]


def _sizes(text: str) -> range:
    ends = re.fullmatch(r"(\d{1,9})-(\d{1,9})", text)
    sizes = range(int(ends[1]), int(ends[2]) + 1) if ends else range(0)
    if not 1 <= len(sizes) <= limits.MAX_SIZES:
        raise ValueError(text)
    return sizes


def _saved_factor(entry: dict[str, Any]) -> Factor:
    name, levels = values.as_text(entry["name"], "A name"), entry["levels"]
    if isinstance(levels, str):
        return Factor(name, levels)
    is_text = any(isinstance(level, str) for level in levels)
    return Factor(name, values.as_texts(levels, name) if is_text else tuple(map(float, levels)))


TEXT = Kind(parse=_last(str), check=values.as_text)
CHOICE = Kind(parse=_last(str))
TEXTS = Kind(parse=tuple, spell=list, check=values.as_texts)
RULES = replace(TEXTS, argparse={"metavar": "RULE"})
COMPONENTS = replace(TEXTS, check=values.as_components, argparse={"metavar": "COMPONENT"})
NAMES = Kind(parse=_names, spell=_spelt_names, check=values.as_texts, argparse={"metavar": "a,b"})
FORMATS = replace(NAMES, argparse={"metavar": "FORMAT"})
CHOICES = Kind(parse=_joined, spell=_spelt_names)
SHEET = Kind(parse=_last(str), check=lambda name, _: str(name))
SWITCH = Kind(parse=bool, argparse={"action": BooleanOptionalAction})
YES_OR_NO = replace(SWITCH, check=values.as_yes_or_no)
WHOLE = Kind(parse=_last(int), expected="a whole number")
NUMBER = Kind(parse=_last(float), expected="a number")
FINITE = replace(NUMBER, check=values.as_number)
CAP = Kind(
    parse=_or_none(int),
    expected="a whole number, or none",
    spell=lambda cap: [str(cap).lower()],
    takes_none=True,
    argparse={"metavar": "K"},
)
SECONDS = replace(
    CAP,
    parse=_or_none(float),
    expected="a number of seconds, or none",
    dump=lambda seconds: None if seconds == math.inf else seconds,
    argparse={"metavar": "SECONDS"},
)
SEED = Kind(
    parse=_last(lambda text: int(text) if text else True),
    expected="a whole number or, after FILE, nothing",
    check=values.as_seed,
    argparse={"nargs": "?", "const": "", "metavar": "SEED"},
)
BLOCK_SIZES = Kind(
    parse=lambda texts: parse_blocks(_joined(texts)),
    spell=lambda sizes: [",".join(map(str, sizes))],
    check=_blocks,
)
SIZES = Kind(
    parse=_last(_sizes),
    expected=f"a rising range of at most {limits.MAX_SIZES} sizes, like 10-16",
    check=values.as_sizes,
    argparse={"metavar": "A-B"},
)
FORCED_ROWS = Kind(
    parse=_joined,
    spell=lambda rows: [format_rows(rows)],
    check=lambda rows, name: tuple(values.as_list(listed_rows(rows), name)),
    load=lambda rows, _: format_rows(as_whole_number(row, "A forced row") - 1 for row in rows),
    dump=lambda rows: [int(row) + 1 for row in rows or ()],
    argparse={"metavar": "ROWS"},
)
EXCLUDED_ROWS = Kind(
    parse=_joined,
    argparse=FORCED_ROWS.argparse,
    check=values.as_excluded,
    literal=lambda text: parse_excluded_rows(text, MAX_ROWS),
    load=values.as_text,
)
FACTORS = Kind(
    parse=lambda texts: parse_factors("\n".join(texts)),
    spell=lambda factors: [str(typed_factor(factor)) for factor in factors],
    load=lambda entries, _: tuple(map(_saved_factor, entries)),
    dump=lambda factors: list(map(vars, factors)),
    argparse={"metavar": "FACTOR"},
)
PATH = Kind(parse=_last(Path), check=values.as_path, argparse={"metavar": "FILE"})
RUNS = Kind(
    parse=_last(Path),
    load=lambda table, _: table_from_json(table),
    dump=lambda table: table and table_as_json(table),
    argparse={"metavar": "FILE"},
)
"""A path or a frame, until it is read into a table."""
RUNS_IN_FILES = replace(RUNS, parse=lambda texts: Paths(map(Path, texts)))
