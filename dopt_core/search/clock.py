"""A clock that stands still while kernels compile. Importing this does not import Numba."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Waits(threading.local):
    seconds = 0.0
    depth = 0
    began = 0.0


_waits = _Waits()


def work_clock() -> float:
    """Seconds, less what this thread has spent compiling, loading kernels or waiting for either.

    Each thread has a clock of its own, so subtract only readings taken on one thread.
    """
    return time.perf_counter() - _waits.seconds


@contextmanager
def compiling() -> Iterator[None]:
    """Keep a wait for kernels off this thread's clock. It may be nested."""
    begin_wait()
    try:
        yield
    finally:
        end_wait()


def begin_wait() -> None:
    if _waits.depth == 0:
        _waits.began = time.perf_counter()
    _waits.depth += 1


def end_wait() -> None:
    if _waits.depth == 1:
        _waits.seconds += time.perf_counter() - _waits.began
    # The host program may have been compiling already when we began to listen.
    _waits.depth = max(_waits.depth - 1, 0)


def rewind(reading: float) -> None:
    """Go back to an earlier reading, where a wait is known only once it is over."""
    _waits.seconds = time.perf_counter() - reading
