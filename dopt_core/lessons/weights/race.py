"""Both methods on problems of the paper's largest kind."""

from functools import cache

from dopt_core import examples
from dopt_core.lessons.experiments.printed import RANDOM
from dopt_core.problem import Problem
from dopt_core.search.settings import Settings

ROWS = 40
_PROBLEMS = 10


@cache
def problem(seed: int = 0) -> Problem:
    return examples.random_family("normal", ROWS, seed)


def printed_range() -> tuple[int, int]:
    """The least and most bound calls in the paper's tables for that many rows."""
    calls = [row[-1][0] for (_, rows), table in RANDOM.items() if rows == ROWS for row in table]
    return min(calls), max(calls)


def searches() -> list[tuple[Problem, Settings]]:
    """The default method on each problem, then the paper's on the first, as it takes seconds."""
    default = [(problem(seed), Settings()) for seed in range(_PROBLEMS)]
    return [*default, (problem(), Settings(method="paper"))]
