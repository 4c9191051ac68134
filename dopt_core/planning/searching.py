"""The search that suits a posed request. Importing this imports Numba."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from dopt_core.planning.across_blocks.search import AcrossBlocksSearch
from dopt_core.planning.plan import GridResult
from dopt_core.planning.posing import Posed
from dopt_core.search.engine import Search
from dopt_core.search.interface import Searching
from dopt_core.search.result import Result
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Snapshot

if TYPE_CHECKING:
    from dopt_core.search.unlisted import GridProblem


def start_search(posed: Posed, settings: Settings) -> Searching:
    study, settings = posed.study, posed.study.for_search(settings)
    if posed.grid_problem is not None:
        return _UnlistedSearch(posed.grid_problem, settings)
    return AcrossBlocksSearch(study, settings) if study.pooled else Search(study.problem, settings)


class _UnlistedSearch:
    """Each result carries its own design, so that another thread can make a plan of it."""

    def __init__(self, problem: "GridProblem", settings: Settings) -> None:
        from dopt_core.search.unlisted import GridSearch

        self._search = GridSearch(problem, settings)

    @property
    def finished(self) -> bool:
        return self._search.finished

    def advance(self, subproblems: int | None = None, seconds: float | None = None) -> bool:
        return self._search.advance(subproblems, seconds)

    def stop(self) -> None:
        self._search.stop()

    def share_memory(self, reserve: Callable[[int], bool]) -> None:
        """It keeps no queue."""

    def result(self) -> Result:
        points = tuple(map(tuple, self._search.levels.tolist()))
        return GridResult(**vars(self._search.result()), points=points)

    def snapshot(self) -> Snapshot:
        return replace(self._search.snapshot(), result=self.result())
