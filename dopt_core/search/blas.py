"""BLAS on one thread. Its threads slow small matrices down, and spin on cores that others need."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


class _Depth(threading.local):
    count = 0


_depth = _Depth()
_lock = threading.Lock()
_holders: set[int] = set()
_shared_before: dict[Any, int] = {}


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """May be nested, and used by several threads at once: the last to leave restores the limit."""
    own_before = _hold() if _depth.count == 0 else None
    _depth.count += 1
    try:
        yield
    finally:
        _depth.count -= 1
        if own_before is not None:
            _release(own_before)


def _hold() -> dict[Any, int]:
    own_before: dict[Any, int] = {}
    with _lock:
        _holders.add(threading.get_ident())
        for library in _libraries():
            if (threads := library.num_threads) and threads > 1:
                before = own_before if _limits_each_thread(library) else _shared_before
                before.setdefault(library, threads)
                _set(library, 1)
    return own_before


def _release(before: dict[Any, int]) -> None:
    with _lock:
        _holders.discard(threading.get_ident())
        if not _holders:
            before |= _shared_before
            _shared_before.clear()
        for library, threads in before.items():
            _set(library, threads)


def _limits_each_thread(library: Any) -> bool:
    return library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp"


def _set(library: Any, threads: int) -> None:
    # threadpoolctl heeds only the thread that first set OpenBLAS's limit.
    free = getattr(library, "clear_controlling_thread", lambda force: None)
    free(force=True)
    library.set_num_threads(threads)
    free(force=True)


@cache
def _libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401  # It brings a BLAS of its own, found only once it is loaded.

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)
