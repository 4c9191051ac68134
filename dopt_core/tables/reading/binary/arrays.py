"""NumPy's .npy and .npz."""

import io
import zipfile
from functools import partial
from typing import IO, Any

import numpy as np

from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.tables.reading.variables import MOST_VARIABLES, Variable, Variables, check_real, only


def open_npy(data: bytes) -> Variables:
    shape, dtype = _header(io.BytesIO(data))
    return only(shape, partial(_load, io.BytesIO(data), dtype))


def open_npz(data: bytes) -> Variables:
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = {m.filename[:-4]: m for m in archive.infolist() if m.filename.endswith(".npy")}
    headers = {
        name: _header(archive.open(members[name])) for name in list(members)[:MOST_VARIABLES]
    }

    def load(name: str) -> np.ndarray:
        limits.check_unpacked_size(members[name].file_size)
        return _load(archive.open(members[name]), headers[name][1])

    def load_sparse() -> Any:
        from scipy.sparse import load_npz

        limits.check_unpacked_size(sum(member.file_size for member in members.values()))
        return load_npz(io.BytesIO(data))

    if {"format", "shape", "data"} <= set(headers) and headers["format"][1].kind in "SU":
        return only(tuple(load("shape").tolist()), load_sparse)
    usable = {name: shape for name, (shape, dtype) in headers.items() if dtype.kind in "biufc"}
    shapes = usable or {name: shape for name, (shape, _) in headers.items()}
    return Variables({name: Variable(shape, partial(load, name)) for name, shape in shapes.items()})


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    return (1,) if dtype.hasobject else shape, dtype


def _load(file: IO[bytes], dtype: np.dtype) -> np.ndarray:
    if dtype.hasobject:
        raise InputError(
            "The file holds pickled Python objects, which are never loaded. "
            "Save an array of numbers."
        )
    check_real(dtype)
    return np.lib.format.read_array(file, allow_pickle=False)
