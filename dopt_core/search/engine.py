"""A problem of any kind → its search. Importing this imports Numba."""

from functools import partial

from dopt_core.arrays import Ints
from dopt_core.problem import Problem
from dopt_core.search.across_blocks.problem import BlockedProblem
from dopt_core.search.across_blocks.search import AcrossBlocksSearch
from dopt_core.search.driver import Driver, Strategy
from dopt_core.search.settings import Settings
from dopt_core.search.tree_search import TreeSearch
from dopt_core.search.unlisted.problem import GridProblem

AnyProblem = Problem | BlockedProblem | GridProblem


class Search(Driver):
    def __init__(self, problem: AnyProblem, settings: Settings, start: Ints | None = None) -> None:
        """`start`, a count for each row of a `Problem`, replaces every heuristic."""
        super().__init__(partial(_strategy, problem, settings, start), settings)


def _strategy(problem: AnyProblem, settings: Settings, start: Ints | None) -> Strategy:
    if isinstance(problem, Problem):
        return TreeSearch(problem, settings, start)
    if isinstance(problem, BlockedProblem):
        return AcrossBlocksSearch(problem, settings)
    from dopt_core.search.unlisted.search import GridSearch  # SciPy is slow to import

    return GridSearch(problem, settings)
