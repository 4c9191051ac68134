"""Halving the compile time, by generating machine code for entry points alone.

Numba optimises and generates code for every function by itself, then again inside each caller.
Nothing calls an inner kernel's own copy, so that work is skipped. This reaches into Numba, so it
is done only on versions it was checked with; later ones give the same code, more slowly.
"""

from functools import cache
from types import SimpleNamespace
from typing import Any

import numba

_NEWEST_CHECKED = (0, 68)


@cache
def link_only_options() -> dict[str, Any]:
    """Options for compiling a function that is only ever linked into another."""
    if tuple(numba.version_info.short) > _NEWEST_CHECKED:
        return {}
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    class Library(JITCodeLibrary):
        codegen = SimpleNamespace(set_env=lambda name, environment: None)

        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._codegen._data_layout

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

    class Pipeline(Compiler):
        def __init__(self, typing: Any, target: Any, _library: Any, *rest: Any) -> None:
            super().__init__(typing, target, Library(target.codegen(), "kernel"), *rest)

    return {"pipeline_class": Pipeline}
