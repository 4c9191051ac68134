"""The two decorators that compile kernels."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload, register_jitable

from dopt_core.search import clock
from dopt_core.search.kernel_cache import cache_folder
from dopt_core.search.kernels import numba_internals

Function = TypeVar("Function", bound=Callable[..., Any])

# Infinities are meaningful, so only the fast-math flags that vectorise sums are set.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"contract", "reassoc", "nsz"},
    "error_model": "numpy",
    **numba_internals.lean_options(),
}
_LINK_ONLY, _LINK_ALL = numba_internals.pipeline_options()
_COMPILER_IS_WATCHED = numba_internals.watch_compiler(clock.begin_wait, clock.end_wait)


def kernel(function: Function) -> Function:
    """Compiled when an entry point calls it; plain Python otherwise."""
    return cast(Function, register_jitable(**_OPTIONS, **_LINK_ONLY)(function))


def entry_point(function: Function) -> Function:
    """Callable from Python, without the interpreter lock, and cached on disk if possible.

    It is compiled at its first call with each signature, while `work_clock` stands still.
    """
    with clock.compiling():
        compiled = numba.njit(nogil=True, **_OPTIONS, **_LINK_ALL)(function)
        numba_internals.cache_in(cache_folder(), compiled)
    return cast(Function, compiled if _COMPILER_IS_WATCHED else _watched(compiled, function))


def _watched(compiled: Any, function: Callable[..., Any]) -> Callable[..., Any]:
    """Take off the clock every call during which a signature was added."""

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        known, reading = len(compiled.signatures), clock.work_clock()
        result = compiled(*arguments, **keywords)
        if len(compiled.signatures) > known:
            clock.rewind(reading)
        return result

    overload(call, jit_options=cast(Any, _OPTIONS), strict=False)(lambda *_, **__: function)
    return call
