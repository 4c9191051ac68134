"""Setting up the server's process so that searches do not slow its pages."""

import gc
import sys
import threading
from contextlib import suppress
from functools import cache

from threadpoolctl import threadpool_limits

from dopt_core.errors import InputError
from dopt_core.search import compilers

# The thread that sends pages gives up the interpreter at each of a page's hundred or so messages,
# and by default waits 5 ms to get it back from any busy thread.
_SWITCH_SECONDS = 0.0005
# At Python 3.11's threshold of 700, a class's trees set off a 100 ms collection every few seconds.
_OBJECTS_BETWEEN_COLLECTIONS = 10_000


@cache
def prepare_process() -> None:
    """Start compiling the search in the background. Only the first call does anything."""
    # SciPy brings a BLAS of its own, which can be limited only once it is loaded.
    import scipy.linalg  # noqa: F401

    # BLAS threads slow small matrices down, and would spin on the cores that pages need.
    threadpool_limits(1, user_api="blas")
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    compilers.use(compiler := compilers.ServersCompiler())
    threading.Thread(target=_compile, args=(compiler,), name="dopt-compile", daemon=True).start()


def _compile(compiler: compilers.ServersCompiler) -> None:
    with suppress(InputError):  # Each search will say it.
        compiler.run()
    # Every visitor would wait each time the collector went through the libraries' objects.
    gc.collect()
    gc.freeze()
