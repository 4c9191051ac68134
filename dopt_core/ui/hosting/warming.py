"""Compiling the kernels that only some searches need, while nobody is using the server."""

import threading
import time
from functools import cache

from dopt_core.search.warmup import warm_up_everything

# The compiler slows every page, and a new server's first visitors are usually close behind it.
FIRST_SECONDS = 120.0
QUIET_SECONDS = 30.0
_QUIET_SHARE_OF_A_CORE = 0.03


@cache
def warm_when_quiet() -> None:
    """Returns at once. Only the first call does anything."""
    threading.Thread(target=_wait_and_warm, name="dopt-compile-rest", daemon=True).start()


def _wait_and_warm() -> None:
    time.sleep(FIRST_SECONDS)
    while not _stays_quiet():
        pass
    warm_up_everything()


def _stays_quiet() -> bool:
    before = time.process_time()
    time.sleep(QUIET_SECONDS)
    return time.process_time() - before < _QUIET_SHARE_OF_A_CORE * QUIET_SECONDS
