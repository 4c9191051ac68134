"""MATLAB's .mat of version 7.3, which is HDF5 with each array transposed."""

import io
import math
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import h5py
import numpy as np

from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.tables.reading.variables import (
    COMPLEX,
    DEEPEST,
    MOST_VARIABLES,
    Variable,
    Variables,
)

_NUMBERS = ("double", "single", "int", "uint", "logical")
# Links and references can lead round in circles.
_MOST_VISITS = 20 * MOST_VARIABLES


def open_mat73(data: bytes) -> Variables:
    file = h5py.File(io.BytesIO(data), "r")
    tops = [(name, node) for name, node in _members(file) if not name.startswith("#")]
    found: dict[str, Variable] = {}
    for name, node in tops[:MOST_VARIABLES]:
        visits = islice(_inside(name, node, 0), _MOST_VISITS)
        found |= islice(filter(None, visits), MOST_VARIABLES)
    return Variables(found)


def _members(group: h5py.Group) -> Iterator[tuple[str, Any]]:
    """Other kinds of link can name another file on this machine."""
    for name in group:
        if isinstance(group.get(name, getlink=True), h5py.HardLink):
            yield name, group[name]


def _inside(path: str, node: Any, depth: int) -> Iterator[tuple[str, Variable] | None]:
    """None for each node that is visited."""
    yield None
    kind = node.attrs.get("MATLAB_class", b"")
    kind = kind.decode() if isinstance(kind, bytes) else str(kind)
    if depth > DEEPEST or node.attrs.get("MATLAB_empty") or "MATLAB_object_decode" in node.attrs:
        return
    if isinstance(node, h5py.Group) and "MATLAB_sparse" in node.attrs:
        parts = dict(_members(node))
        shape = (int(node.attrs["MATLAB_sparse"]), parts["jc"].size - 1)
        yield path, Variable(shape, partial(_sparse, parts, shape), depth > 0)
    elif isinstance(node, h5py.Group):
        for name, member in _members(node) if kind == "struct" else ():
            if _holds_references(member) and "MATLAB_class" not in member.attrs:
                yield from _each(f"{path}(", f").{name}", member, depth)
            else:
                yield from _inside(f"{path}.{name}", member, depth + 1)
    elif _holds_references(node):
        yield from _each(f"{path}{{", "}", node, depth)
    elif kind.startswith(_NUMBERS):
        yield path, Variable(node.shape[::-1], lambda: _values(node).T, depth > 0)


def _holds_references(node: Any) -> bool:
    return isinstance(node, h5py.Dataset) and h5py.check_ref_dtype(node.dtype) is h5py.Reference


def _each(before: str, after: str, node: Any, depth: int) -> Iterator[tuple[str, Variable] | None]:
    if node.size <= _MOST_VISITS:
        for place, reference in enumerate(_values(node).ravel(), start=1):
            yield from _inside(f"{before}{place}{after}", node.file[reference], depth + 1)


def _values(dataset: h5py.Dataset) -> np.ndarray:
    if dataset.external or dataset.is_virtual:
        raise InputError("The .mat file keeps its data in other files, which are never opened.")
    if dataset.dtype.names == ("real", "imag"):
        raise InputError(COMPLEX)
    count = max(dataset.size, math.prod(dataset.chunks or ()))
    limits.check_unpacked_size(count * dataset.dtype.itemsize)
    return np.asarray(dataset[()])


def _sparse(parts: dict[str, Any], shape: tuple[int, int]) -> Any:
    from scipy.sparse import csc_array

    if "data" not in parts:
        return np.zeros(shape)
    limits.check_unpacked_size(sum(8 * part.size for part in parts.values()))
    data, rows, starts = (_values(parts[name]).ravel() for name in ("data", "ir", "jc"))
    return csc_array((data, rows.astype(np.int64), starts.astype(np.int64)), shape=shape)
