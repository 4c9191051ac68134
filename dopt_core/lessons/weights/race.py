"""Both methods on problems of the paper's largest kind, run once for all visitors."""

import threading
from concurrent.futures import Future
from dataclasses import dataclass
from functools import cache

from dopt_core import examples
from dopt_core.lessons.experiments.printed import RANDOM
from dopt_core.problem import Problem
from dopt_core.search.settings import Settings

ROWS = 40
_PROBLEMS = 10
_lock = threading.Lock()


@dataclass(frozen=True)
class BoundCalls:
    paper: int
    """On the first problem only, as it takes seconds."""
    default: tuple[int, ...]


@cache
def problem(seed: int = 0) -> Problem:
    return examples.random_family("normal", ROWS, seed)


def printed_range() -> tuple[int, int]:
    """The least and most bound calls in the paper's tables for that many rows."""
    calls = [row[-1][0] for (_, rows), table in RANDOM.items() if rows == ROWS for row in table]
    return min(calls), max(calls)


def bound_calls() -> Future[BoundCalls]:
    """In the background, since the search may have to be compiled first."""
    with _lock:
        return _start()


@cache
def _start() -> Future[BoundCalls]:
    future: Future[BoundCalls] = Future()

    def run() -> None:
        try:
            default = tuple(_count(seed, "auto") for seed in range(_PROBLEMS))
            future.set_result(BoundCalls(_count(0, "paper"), default))
        except Exception as error:
            future.set_exception(error)

    # An executor's thread would keep a stopped server waiting.
    threading.Thread(target=run, name="dopt-lesson-race", daemon=True).start()
    return future


def _count(seed: int, method: str) -> int:
    from dopt_core.search.engine import Search  # Numba is slow to import

    search = Search(problem(seed), Settings(method=method))
    search.advance()
    return search.result().bound_calls
