"""Both methods on one problem of the paper's largest kind, run once for all visitors."""

import threading
from concurrent.futures import Future
from functools import cache

from dopt_core import examples
from dopt_core.lessons.experiments.printed import RANDOM
from dopt_core.problem import Problem
from dopt_core.search.settings import METHODS, Settings

ROWS = 40
_SEED = 0
_lock = threading.Lock()


@cache
def problem() -> Problem:
    return examples.random_family("normal", ROWS, _SEED)


def printed_range() -> tuple[int, int]:
    """The least and most bound calls in the paper's tables for that many rows."""
    calls = [row[-1][0] for (_, rows), table in RANDOM.items() if rows == ROWS for row in table]
    return min(calls), max(calls)


def bound_calls() -> Future[dict[str, int]]:
    """By method. In the background, since the search may have to be compiled first."""
    with _lock:
        return _start()


@cache
def _start() -> Future[dict[str, int]]:
    future: Future[dict[str, int]] = Future()

    def run() -> None:
        try:
            future.set_result({method: _count(method) for method in METHODS})
        except Exception as error:
            future.set_exception(error)

    # An executor's thread would keep a stopped server waiting.
    threading.Thread(target=run, name="dopt-lesson-race", daemon=True).start()
    return future


def _count(method: str) -> int:
    from dopt_core.search.engine import Search  # Numba is slow to import

    search = Search(problem(), Settings(method=method))
    search.advance()
    return search.result().bound_calls
