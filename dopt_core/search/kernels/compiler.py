"""The two decorators that compile kernels, and where the machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.extending import register_jitable

from dopt_core.search.kernels.link_only import link_only_options

Function = TypeVar("Function", bound=Callable[..., Any])

# Infinities are meaningful, so only the fast-math flags that vectorise sums are set. Nothing is
# allocated, so reference counting (_nrt) would only cost compile and run time.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"contract", "reassoc", "nsz"},
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compiled when an entry point calls it; plain Python otherwise."""
    return cast(Function, register_jitable(**_OPTIONS, **link_only_options())(function))


def entry_point(function: Function) -> Function:
    """Callable from Python, without the interpreter lock, and cached on disk if possible."""
    folder = _cache_folder()
    hosts_setting = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = folder or hosts_setting  # type: ignore[attr-defined]
    try:
        return cast(Function, numba.njit(nogil=True, cache=bool(folder), **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = hosts_setting  # type: ignore[attr-defined]


def _cache_folder() -> str | None:
    """A writable folder named after all kernel sources.

    Numba notices a change only in the entry point's own file, and would otherwise run stale
    code after an upgrade. The install folder may be read-only, so it is not used.
    """
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), here.parent / "snapshot.py"]
    version = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("dopt")
    folder = Path(root) / f"kernels-{version}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)
