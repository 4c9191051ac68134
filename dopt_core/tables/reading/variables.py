"""The matrices in a file. Each one's shape is checked before it is loaded."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.tables import limits

COMPLEX = "The matrix holds complex numbers; only real numbers can be used."
# Of structs and cells.
MOST_VARIABLES, DEEPEST = 500, 10


class Variable(NamedTuple):
    shape: tuple[int, ...]
    load: Callable[[], Any]
    """Gives an array, dense or sparse."""
    is_nested: bool = False


class Variables:
    def __init__(self, variables: dict[str, Variable]) -> None:
        if not variables:
            raise InputError(
                "The file has no numeric matrix. Text and objects are not read; convert a MATLAB "
                "table with table2array."
            )
        self._variables = variables
        self.names = sorted(variables, key=lambda name: variables[name].is_nested)

    def shape_of(self, name: str) -> tuple[int, ...]:
        return self._variables[name].shape

    def by_likelihood(self) -> list[str]:
        """Matrices before vectors, those that stand alone before the nested, and then by size."""

        def rank(name: str) -> tuple[bool, bool, bool, int]:
            shape, _, is_nested = self._variables[name]
            is_matrix = len(shape) == 2 and min(shape) > 1
            return is_matrix, len(shape) <= 2, is_matrix and not is_nested, math.prod(shape)

        return sorted(self.names, key=rank, reverse=True)

    def read(self, name: str, transposed: bool = False) -> Floats:
        variable = self._variables[name]
        _check_shape(variable.shape, transposed)
        array = variable.load()
        check_real(array.dtype)
        _check_shape(array.shape, transposed)
        if not isinstance(array, np.ndarray):
            if hasattr(array, "check_format"):
                array.check_format()  # Converting trusts the indices.
            array = array.tocoo().toarray()
        matrix = array.astype(np.float64, copy=False).reshape(len(array), -1)
        return matrix.T if transposed else matrix


def only(shape: tuple[int, ...], load: Callable[[], Any]) -> Variables:
    return Variables({"": Variable(shape, load)})


def check_real(dtype: np.dtype) -> None:
    if dtype.kind == "c":
        raise InputError(COMPLEX)
    if dtype.kind not in "biuf":
        raise InputError("The array holds text, dates or records; only real numbers can be used.")


def _check_shape(shape: tuple[int, ...], transposed: bool) -> None:
    if len(shape) > 2:
        raise InputError(f"The array has {len(shape)} dimensions; a table has rows and columns.")
    if not shape:
        raise InputError("The array is a lone number; a table has rows and columns.")
    if min(shape) <= 0:
        raise InputError("The array is empty.")
    limits.check_table_shape(shape[0], math.prod(shape[1:]), transposed)
