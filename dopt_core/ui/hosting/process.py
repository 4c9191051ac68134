"""Setting up the server's process so that searches do not slow its pages."""

import os
import sys
import threading
from contextlib import suppress
from functools import cache

from threadpoolctl import threadpool_limits

from dopt_core.search.warmup import warm_up

_SEARCH_NICENESS = 10


@cache
def prepare_process() -> None:
    """Start compiling the search in the background. Only the first call does anything."""
    # SciPy brings a BLAS of its own, which can be limited only once it is loaded.
    import scipy.linalg  # noqa: F401

    # BLAS threads slow small matrices down, and would spin on the cores that pages need.
    threadpool_limits(1, user_api="blas")
    threading.Thread(target=warm_up, name="dopt-compile", daemon=True).start()


def give_way_to_pages() -> None:
    """Lower the calling thread's priority. Only Linux sets it for one thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _SEARCH_NICENESS)
