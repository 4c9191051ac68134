"""The text files that Octave's `save` writes."""

import math
import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.tables.reading.matrices.entries import as_matrix, from_triplets
from dopt_core.tables.reading.source import Source
from dopt_core.tables.reading.variables import COMPLEX, DEEPEST, MOST_VARIABLES, Variable, Variables
from dopt_core.wording import quoted

START = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)", re.MULTILINE)
SIGN = re.compile(
    r"(?m)^[#%] name: .*\n[#%] type: .*(?:matrix|scalar|struct|cell|string|bool|range)$"
)
_KEY = re.compile(r"^[#%] (\w+): *(\d{1,15}) *$", re.MULTILINE)
_DATA = re.compile(r"^[ \t]*+([^#%\s].*)", re.MULTILINE)
_CELL = "<cell-element>"

Record = tuple[str, str, str]
"""A name, a type, and the text below them. What a struct or cell holds comes next."""


def read(source: Source) -> Variables:
    pieces = START.split(source.text)[1:]
    records = iter(zip(pieces[::3], map(str.strip, pieces[1::3]), pieces[2::3], strict=True))
    found: dict[str, Variable] = {}
    for record in records:
        _add(record[0].strip(), record, records, found, 0)
    return Variables(found)


def _add(
    path: str, record: Record, rest: Iterator[Record], found: dict[str, Variable], depth: int
) -> None:
    _, kind, text = record
    keys = {key: int(value) for key, value in _KEY.findall(text)}
    if depth > DEEPEST:
        raise InputError(f"The Octave file is nested more than {DEEPEST} deep, which is the limit.")
    if kind.endswith(("struct", "cell")):
        count = keys.get("length", 0) if kind != "cell" else math.prod(_shape(path, keys, text))
        for place, inner in zip(range(1, min(count, 2**62) + 1), rest, strict=False):
            name = f"{path}{{{place}}}" if inner[0] == _CELL else f"{path}.{inner[0].strip()}"
            _add(name, inner, rest, found, depth + 1)
    elif kind.endswith(("matrix", "scalar", "bool")) and len(found) < MOST_VARIABLES:
        shape = _shape(path, keys, text) if kind.endswith("matrix") else (1, 1)
        found[path] = Variable(shape, partial(_load, path, kind, keys, text, shape), depth > 0)


def _shape(name: str, keys: dict[str, int], text: str) -> tuple[int, ...]:
    if "rows" in keys and "columns" in keys:
        return keys["rows"], keys["columns"]
    if "size" in keys:
        return keys["size"], keys["size"]
    first = _DATA.search(text)
    if "ndims" in keys and first and re.fullmatch(r"(?:\d{1,15}(?: +|$)){2,32}", first[1]):
        return tuple(map(int, first[1].split()))
    raise _damaged(name)


def _load(name: str, kind: str, keys: dict[str, int], text: str, shape: tuple[int, ...]) -> Floats:
    if "complex" in kind:
        raise InputError(COMPLEX)
    lines = _DATA.findall(text)["ndims" in keys :]
    if "sparse" in kind:
        if len(lines) != keys.get("nnz"):
            raise _damaged(name)
        return from_triplets(shape, as_matrix(lines)) if lines else np.zeros(shape)
    if "permutation" in kind:
        raise InputError(f"{quoted(name)} is a permutation. Save full({name:.60}) instead.")
    entries = as_matrix(lines)
    if "diagonal" in kind and entries.shape == (min(shape), 1):
        places = np.arange(1, len(entries) + 1)
        return from_triplets(shape, np.column_stack([places, places, entries]))
    if "ndims" in keys and entries.shape == (math.prod(shape), 1):
        return entries.reshape(shape, order="F")
    if entries.shape != shape:
        raise _damaged(name)
    return entries


def _damaged(name: str) -> InputError:
    return InputError(
        f"In the Octave file, {quoted(name)} does not have the size that it declares. "
        "The file may be damaged or cut short."
    )
