"""What every kind of search offers to whoever runs it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from dopt_core.search.result import Result
    from dopt_core.search.snapshot import Snapshot


class Searching(Protocol):
    """`engine.Search` says what each does."""

    @property
    def finished(self) -> bool: ...
    def advance(self, subproblems: int | None = None, seconds: float | None = None) -> bool: ...
    def stop(self) -> None: ...
    def share_memory(self, reserve: Callable[[int], bool]) -> None: ...
    def result(self) -> "Result": ...
    def snapshot(self) -> "Snapshot": ...
