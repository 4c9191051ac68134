"""Every use of a name that Numba does not promise to keep. Losing one costs only time."""

import inspect
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np

from dopt_core.search import kernel_cache

_NEWEST_CHECKED = (0, 68)
_GONE = (ImportError, AttributeError, TypeError, ValueError)
_LIBRARY_NAMES = (
    "codegen",
    "_finalized",
    "_optimize_functions",
    "_optimize_final_module",
    "_get_module_for_linking",
    "enable_object_caching",
    "finalize",
)


def lean_options() -> dict[str, bool]:
    """Kernels allocate nothing and C never calls them, so they need no reference counts (_nrt)
    and no C wrapper."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except _GONE:
        return {}
    wanted = {"_nrt": False, "no_cfunc_wrapper": True}
    return {name: value for name, value in wanted.items() if hasattr(CPUTargetOptions, name)}


def watch_compiler(on_start: Callable[[], None], on_end: Callable[[], None]) -> bool:
    """Have each thread report when it asks for the compiler's lock and when it lets go.

    Loading from the cache takes that lock too, and calling compiled code does not. Returns False
    where Numba cannot tell.
    """
    try:
        from numba.core import event

        class Listener(event.Listener):
            def on_start(self, event: Any) -> None:
                on_start()

            def on_end(self, event: Any) -> None:
                on_end()

        event.register("numba:compiler_lock", Listener())
    except _GONE:
        return False
    return True


def cache_in(folder: Path, compiled: Any) -> None:
    """Keep a jitted function's machine code in `folder`, whose name must follow its source.

    Numba's own cache raises on a damaged file or a full disk, and checks no sums. Two processes
    that save different signatures at once can also file one's code under the other's.
    """
    with suppress(*_GONE):
        from numba.core.caching import NullCache
        from numba.core.compiler import CompileResult
        from numba.core.serialize import dumps

        function = compiled.py_func
        place = (function.__code__.co_filename, function.__code__.co_firstlineno)
        versions = (sys.version, numba.__version__, np.__version__)

        def key(signature: Any, codegen: Any) -> str:
            return repr((place, versions, codegen.magic_tuple(), [*map(str, signature)]))

        class Cache(NullCache):
            cache_path = str(folder)

            def load_overload(self, signature: Any, target: Any) -> Any:
                with suppress(Exception):  # Compiling will do as well, whatever went wrong.
                    if code := kernel_cache.load(folder, key(signature, target.codegen())):
                        target.refresh()
                        saved_for, parts = pickle.loads(code)
                        if saved_for == signature:  # Different types can have the same name.
                            return CompileResult._rebuild(target, *parts)
                kernel_cache.note_miss()
                return None

            def save_overload(self, signature: Any, result: Any) -> None:
                with suppress(Exception):
                    # Such globals are addresses, which hold only in this process.
                    if not result.library.has_dynamic_globals:
                        code = dumps((signature, result._reduce()))
                        kernel_cache.save(folder, key(signature, result.codegen), code)

        if isinstance(compiled._cache, NullCache):
            compiled._cache = Cache()


def pipeline_options() -> tuple[dict[str, Any], dict[str, Any]]:
    """For an inner kernel and for an entry point, options that save most of the compile time.

    Numba links, optimises and generates code for every function by itself, then again inside each
    caller. Nothing calls an inner kernel's own copy, so all that is done once, in the entry point.
    This overrides Numba's methods, so it is done only on versions it was checked with.
    """
    try:
        from numba.core.codegen import JITCodeLibrary
        from numba.core.compiler import Compiler

        if (
            tuple(numba.version_info.short) > _NEWEST_CHECKED
            or not all(hasattr(JITCodeLibrary, name) for name in _LIBRARY_NAMES)
            or [*inspect.signature(Compiler).parameters][2:3] != ["library"]
        ):
            return {}, {}
    except _GONE:
        return {}, {}

    class Unoptimised(JITCodeLibrary):
        def _optimize_functions(self, module: Any) -> None:
            try:
                module.data_layout = self._codegen._data_layout
            except AttributeError:
                super()._optimize_functions(module)

    class Inner(Unoptimised):
        codegen = SimpleNamespace(set_env=lambda name, environment: None)

        def finalize(self) -> None:
            self._finalized = True

        def _get_module_for_linking(self) -> Any:
            return self._final_module

    class Whole(Unoptimised):
        def finalize(self) -> None:
            libraries = [*dict.fromkeys(self._linking_libraries)]
            for library in libraries:  # It grows meanwhile.
                if isinstance(library, Inner):
                    needed = dict.fromkeys(library._linking_libraries)
                    libraries += [other for other in needed if other not in libraries]
            inner = [library for library in libraries if isinstance(library, Inner)]
            self._inner_names = {f.name for each in inner for f in each._final_module.functions}
            # Numba's own functions are linked only where something already refers to them.
            self._linking_libraries = [*inner, *(each for each in libraries if each not in inner)]
            super().finalize()

        def _optimize_final_module(self) -> None:
            for function in self._final_module.functions:
                if function.name in self._inner_names and not function.is_declaration:
                    function.linkage = "linkonce_odr"  # so that it goes once it is inlined
            try:  # Without the first round, which serves only to prune reference counts.
                passes, builder = self._codegen._module_pass_manager()
            except _GONE:
                super()._optimize_final_module()
            else:
                passes.run(self._final_module, builder)

    def pipeline(kind: type) -> dict[str, Any]:
        class Pipeline(Compiler):
            def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
                with suppress(*_GONE):
                    library = kind(target.codegen(), "kernel")
                    library.enable_object_caching()
                super().__init__(typing, target, library, *rest)

        return {"pipeline_class": Pipeline}

    return pipeline(Inner), pipeline(Whole)
