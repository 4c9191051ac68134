"""NumPy's .npy and MATLAB's .mat. Shapes are checked before the data are loaded."""

import io
import math
import struct
import zlib

import numpy as np

from dopt_core.errors import InputError
from dopt_core.tables import limits

Packed = tuple[int, bytes]
"""The number of rows, and the entries as doubles, row by row."""
_MAT_NUMBERS = ("double", "single", "int", "uint", "logical", "sparse")


class NpyFile:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self.names = [""]

    def read(self, name: str) -> Packed:
        file = io.BytesIO(self._data)
        if np.lib.format.read_magic(file) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(file)
        if dtype.hasobject:
            raise InputError(
                "The .npy file holds pickled Python objects, which are never loaded. "
                "Save an array of numbers."
            )
        _check_shape(shape)
        _check_real(dtype)
        return _packed(np.load(io.BytesIO(self._data), allow_pickle=False))


class MatFile:
    def __init__(self, data: bytes) -> None:
        from scipy.io import whosmat

        if data.startswith(b"MATLAB 7.3") or data[512:516] == b"\x89HDF":
            raise InputError("MATLAB 7.3 files cannot be read. Use save('name.mat', 'X', '-v7').")
        self._data = _without_objects(data)
        self._shapes = {
            name: shape
            for name, shape, kind in whosmat(io.BytesIO(self._data))
            # MATLAB keeps the state of objects in bytes that SciPy calls __function_workspace__.
            if kind.startswith(_MAT_NUMBERS) and not name.startswith("__")
        }
        self.names = list(self._shapes)
        if not self.names:
            raise InputError(
                "The .mat file has no numeric matrix. Cells, structs, tables and other objects "
                "are not read; convert a table with table2array."
            )

    def likeliest_table(self) -> str:
        def size(name: str) -> tuple[bool, int]:
            return len(self._shapes[name]) == 2, math.prod(self._shapes[name])

        return max(self.names, key=size)

    def read(self, name: str) -> Packed:
        from scipy.io import loadmat
        from scipy.sparse import issparse

        _check_shape(self._shapes[name])
        array = loadmat(io.BytesIO(self._data), variable_names=[name])[name]
        _check_real(array.dtype)
        if issparse(array):
            array = array.tocsc()
            array.check_format()  # toarray trusts the indices.
            array = array.toarray()
        return _packed(array)


def _without_objects(data: bytes) -> bytes:
    """A string, table or datetime is stored with no shape, which SciPy's listing trips over."""
    compressed, opaque, start = 15, 17, 128
    order = {b"IM": "<", b"MI": ">"}.get(data[start - 2 : start])
    if order is None or 0 in data[:4]:  # Version 4 has no objects.
        return data
    kept = [data[:start]]
    while start + 8 < len(data):
        kind, size = struct.unpack_from(order + "II", data, start)
        element = head = data[start : start + 8 + size]
        if kind == compressed:
            head = zlib.decompressobj().decompress(element[8:], 24)
        if struct.unpack_from(order + "I", head, 16)[0] & 0xFF != opaque:
            kept.append(element)
        start += 8 + size
    return b"".join(kept)


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) not in (1, 2):
        raise InputError(f"The array has {len(shape)} dimensions; a table has rows and columns.")
    if min(shape) <= 0:
        raise InputError("The array is empty.")
    limits.check_table_shape(shape[0], math.prod(shape[1:]))


def _check_real(dtype: np.dtype) -> None:
    if dtype.kind not in "biuf":
        what = "complex numbers" if dtype.kind == "c" else "text, dates or records"
        raise InputError(f"The array holds {what}; only real numbers can be used.")


def _packed(array: np.ndarray) -> Packed:
    _check_shape(array.shape)
    return len(array), array.astype(np.float64, copy=False).tobytes()
