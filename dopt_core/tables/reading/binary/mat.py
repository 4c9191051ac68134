"""MATLAB's .mat up to version 7, with the matrices inside its structs and cells."""

import io
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from scipy.io import loadmat, whosmat
from scipy.sparse import issparse

from dopt_core.tables import limits
from dopt_core.tables.reading.variables import DEEPEST, MOST_VARIABLES, Variable, Variables

_NUMBERS = ("double", "single", "int", "uint", "logical", "sparse")
_COMPRESSED, _OPAQUE, _HEADER_BYTES = 15, 17, 128


def open_mat(data: bytes) -> Variables:
    found: dict[str, Variable] = {}
    room = limits.MAX_UNPACKED_BYTES
    for file, size in _pieces(data):
        # MATLAB keeps the state of objects in bytes that SciPy calls __function_workspace__.
        for name, shape, kind in whosmat(io.BytesIO(file)):
            load = partial(_load, file, name, size)
            if name.startswith("__"):
                continue
            if kind.startswith(_NUMBERS):
                found[name] = Variable(shape, load)
            elif kind in ("struct", "cell") and size > room:
                found[name] = Variable(shape, partial(limits.check_unpacked_size, 2**62), True)
            elif kind in ("struct", "cell"):
                room -= size
                found |= islice(_inside(name, _or_nothing(load), 0), MOST_VARIABLES)
    return Variables(found)


def _load(file: bytes, name: str, size: int) -> Any:
    limits.check_unpacked_size(size)
    return loadmat(io.BytesIO(file), variable_names=[name])[name]


def _or_nothing(load: partial[Any]) -> Any:
    """A struct that SciPy cannot read must not cost the matrices beside it."""
    try:
        return load()
    except Exception:
        return None


def _inside(path: str, value: Any, depth: int) -> Iterator[tuple[str, Variable]]:
    is_plain = type(value) is np.ndarray and depth <= DEEPEST  # Objects have classes of their own.
    if issparse(value) or (is_plain and value.dtype.kind in "biufc" and value.size):
        yield path, Variable(value.shape, lambda: value, is_nested=True)
    elif is_plain and (value.dtype.names or value.dtype.kind == "O"):
        for place, item in enumerate(value.ravel(order="F"), start=1):
            own = f"{path}({place})" if value.size > 1 else path
            for field in value.dtype.names or ():
                yield from _inside(f"{own}.{field}", item[field], depth + 1)
            if not value.dtype.names:
                yield from _inside(f"{path}{{{place}}}", item, depth + 1)


def _pieces(data: bytes) -> Iterator[tuple[bytes, int]]:
    """A file for each variable, and its size unpacked.

    A string, table or datetime is stored with no shape, which SciPy's listing trips over.
    """
    start = _HEADER_BYTES
    order = {b"IM": "<", b"MI": ">"}.get(data[start - 2 : start])
    if order is None or 0 in data[:4]:  # Version 4 has neither objects nor compression.
        yield data, len(data)
        return
    while start + 8 < len(data):
        kind, size = struct.unpack_from(order + "II", data, start)
        element = head = data[start : start + 8 + size]
        if kind == _COMPRESSED:
            head = zlib.decompressobj().decompress(element[8:], 24)
        unpacked, flags = struct.unpack_from(order + "4xI8xI", head)
        if flags & 0xFF != _OPAQUE:
            yield data[:_HEADER_BYTES] + element, unpacked
        start += 8 + size
