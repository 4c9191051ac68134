"""Eight floats that the processor works on at once.

The search's loops are a few dozen entries long, too short for the compiler's own vectoriser to
pay. So arrays are padded to whole lanes, and loops run over the padding too. It holds rubbish:
whatever adds or compares across lanes must mask it first.

In plain Python, lanes are NumPy arrays. Compiled, they are LLVM vectors, which suit any processor.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from dopt_core.arrays import Floats

LANES = 8
Lanes = Any
_ZEROS, _PLACES = np.zeros(LANES), np.arange(float(LANES))
_DOUBLE, _INDEX = ir.DoubleType(), ir.IntType(32)
_VECTOR = ir.VectorType(_DOUBLE, LANES)


def padded(*shape: int) -> Floats:
    """Zeros, with each axis rounded up to whole lanes, and each row aligned to them."""
    whole = [-(-length // LANES) * LANES for length in shape]
    size = math.prod(whole)
    memory = np.zeros(size + LANES)
    first = -(memory.ctypes.data // memory.itemsize) % LANES
    return memory[first : first + size].reshape(whole)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("lanes")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _compiled_as(returned: Any, emit: Callable[..., Any]) -> Callable[[Any], Any]:
    """`emit(builder, *arguments)` stands for the function. It gets each array as the address of
    the entry that the integers after it name, and each other number spread over the lanes."""

    def register(function: Any) -> Any:
        type_callable(function)(lambda _: lambda a, b=None, c=None, d=None: returned)
        lower_builtin(function, types.VarArg(types.Any))(_lowering(emit))
        return function

    return register


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given, arguments = iter(zip(values, signature.args, strict=True)), []
        for value, kind in given:
            if isinstance(kind, types.Array):
                index = [context.cast(builder, *next(given), types.intp) for _ in range(kind.ndim)]
                value = _address(builder, context.make_array(kind)(context, builder, value), index)
            elif kind != _LANES:
                value = _spread(builder, context.cast(builder, value, kind, types.float64))
            arguments.append(value)
        result = emit(builder, *arguments)
        return context.get_dummy_value() if signature.return_type == types.none else result

    return lower


def _address(builder: Any, array: Any, index: list[Any]) -> Any:
    offset = index[-1]
    if len(index) == 2:
        offset = builder.add(builder.mul(index[0], builder.extract_value(array.shape, 1)), offset)
    return builder.gep(array.data, [offset], inbounds=True)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, LANES), order))


def _spread(builder: Any, value: Any) -> Any:
    vector = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), value, _INDEX(0))
    return _shuffle(builder, vector, [0] * LANES)


def _as_vector(builder: Any, address: Any) -> Any:
    return builder.bitcast(address, _VECTOR.as_pointer())


def _select_less(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), then, otherwise)


def _fold(combine: Callable[..., Any]) -> Callable[..., Any]:
    def emit(builder: Any, vector: Any) -> Any:
        for distance in (4, 2, 1):
            partners = _shuffle(builder, vector, [lane ^ distance for lane in range(LANES)])
            vector = combine(builder, vector, partners)
        return builder.extract_element(vector, _INDEX(0))

    return emit


def _square_root(builder: Any, vector: Any) -> Any:
    name, kind = f"llvm.sqrt.v{LANES}f64", ir.FunctionType(_VECTOR, [_VECTOR])
    function = builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
    return builder.call(function, [vector])


@_compiled_as(_LANES, lambda builder, at: builder.load(_as_vector(builder, at), align=8))
def load(array: Floats, first: int, second: int | None = None) -> Lanes:
    """The eight entries from this one on, along the last axis."""
    if second is None:
        return array[first : first + LANES].copy()
    return array[first, second : second + LANES].copy()


@_compiled_as(types.none, lambda builder, at, new: builder.store(new, _as_vector(builder, at), 8))
def store(array: Floats, first: int, second: Any, lanes: Lanes = None) -> None:
    """The lanes come after the one index or the two."""
    if lanes is None:
        array[first : first + LANES] = second
    else:
        array[first, second : second + LANES] = lanes


@_compiled_as(_LANES, lambda builder, at: _spread(builder, builder.load(at)))
def load_one(array: Floats, *index: int) -> Lanes:
    """One entry, for every lane."""
    return array[index]


@_compiled_as(_LANES, lambda builder, vector: vector)
def spread(value: float) -> Lanes:
    return _ZEROS + value


@_compiled_as(_LANES, lambda builder, at: builder.fadd(at, _VECTOR([*map(float, range(LANES))])))
def places(first: int) -> Lanes:
    """first, first + 1, …"""
    return _PLACES + first


@_compiled_as(_LANES, _select_less)
def where_less(left: Lanes, right: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    return np.where(left < right, then, otherwise)


@_compiled_as(_LANES, lambda builder, left, right: _select_less(builder, left, right, left, right))
def lesser(left: Lanes, right: Lanes) -> Lanes:
    """`right` where either is NaN."""
    return np.where(left < right, left, right)


@_compiled_as(_LANES, lambda builder, left, right: _select_less(builder, right, left, left, right))
def greater(left: Lanes, right: Lanes) -> Lanes:
    """`right` where either is NaN."""
    return np.where(left > right, left, right)


@_compiled_as(_LANES, _square_root)
def root(lanes: Lanes) -> Lanes:
    return np.sqrt(lanes)


@_compiled_as(types.float64, _fold(lambda builder, left, right: builder.fadd(left, right)))
def total(lanes: Lanes) -> float:
    return np.add.reduce(lanes)


@_compiled_as(types.float64, _fold(lambda builder, a, b: _select_less(builder, a, b, b, a)))
def highest(lanes: Lanes) -> float:
    return np.maximum.reduce(lanes)


def _define_operator(instruction: str, *operations: Any) -> None:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        return getattr(builder, instruction)(left, right, flags=["contract"])

    for operation in operations:
        type_callable(operation)(lambda _: lambda a, b: _LANES if _LANES in (a, b) else None)
        for kinds in ((_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)):
            lower_builtin(operation, *kinds)(_lowering(emit))


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub, operator.isub)
_define_operator("fmul", operator.mul, operator.imul)
_define_operator("fdiv", operator.truediv)
