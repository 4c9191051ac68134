"""NumPy's .npy and MATLAB's .mat. Shapes are checked before the data are loaded."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.tables.table import Table, table_from_matrix

NPY_SIGNATURE = b"\x93NUMPY"
_MAT_NUMBERS = ("double", "single", "int", "uint", "logical", "sparse")


def read_npy(data: bytes) -> Table:
    file = io.BytesIO(data)
    with _damage_reported(".npy"):
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        if is_first_version:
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
        return _as_table(np.load(io.BytesIO(data), allow_pickle=False))


def is_mat(data: bytes, name: str) -> bool:
    """The oldest format has no signature, and Octave saves plain text under the same ending."""
    is_binary = b"\0" in data[:128]
    return is_binary and (data.startswith(b"MATLAB ") or name.lower().endswith(".mat"))


class MatFile:
    def __init__(self, data: bytes) -> None:
        from scipy.io import whosmat

        if data.startswith(b"MATLAB 7.3"):
            raise InputError("MATLAB 7.3 files cannot be read. Use save('name.mat', 'X', '-v7').")
        self._data = data
        with _damage_reported(".mat"):
            variables = whosmat(io.BytesIO(data))
        self._shapes = {n: shape for n, shape, kind in variables if kind.startswith(_MAT_NUMBERS)}
        self.names = list(self._shapes)
        if not self.names:
            raise InputError("The .mat file has no numeric matrix; cells and structs are not read.")

    def likeliest_table(self) -> str:
        return max(self.names, key=lambda name: math.prod(self._shapes[name]))

    def read(self, name: str, header: bool | None) -> Table:
        from scipy.io import loadmat
        from scipy.sparse import issparse

        _check_shape(self._shapes[name])
        with _damage_reported(".mat"):
            array = loadmat(io.BytesIO(self._data), variable_names=[name])[name]
            _check_real(array.dtype)
            return _as_table(array.toarray() if issparse(array) else array)


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) not in (1, 2):
        raise InputError(f"The array has {len(shape)} dimensions; a table has rows and columns.")
    if 0 in shape:
        raise InputError("The array is empty.")
    limits.check_table_shape(shape[0], math.prod(shape[1:]))


def _check_real(dtype: np.dtype) -> None:
    if dtype.kind not in "biuf":
        what = "complex numbers" if dtype.kind == "c" else "text, dates or records"
        raise InputError(f"The array holds {what}; only real numbers can be used.")


def _as_table(array: np.ndarray) -> Table:
    return table_from_matrix(array.astype(np.float64).reshape(len(array), -1))


@contextmanager
def _damage_reported(ending: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # These readers raise a dozen kinds of error on a damaged file.
        raise InputError(f"The {ending} file is damaged or cut short.") from None
