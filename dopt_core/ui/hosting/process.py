"""Setting up the server's process so that searches do not slow its pages."""

import os
import sys
import threading
from contextlib import suppress
from functools import cache

from threadpoolctl import threadpool_limits

_SEARCH_NICENESS = 10


@cache
def prepare_process() -> None:
    """Start compiling the search in the background. Only the first call does anything."""
    threading.Thread(target=_compile, name="dopt-compile", daemon=True).start()


def give_way_to_pages() -> None:
    """Lower the calling thread's priority. Only Linux sets it for one thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _SEARCH_NICENESS)


def _compile() -> None:
    from dopt_core.search.warmup import warm_up

    # BLAS threads slow small matrices down, and would spin on the cores that pages need.
    threadpool_limits(1, user_api="blas")
    warm_up()
