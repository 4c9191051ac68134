"""Where subtree tasks run: on this machine's threads, or on a Dask cluster."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

from dopt_core.search.cluster import Cluster
from dopt_core.search.settings import Settings, usable_cores


class Workers(Protocol):
    """No method waits for a worker."""

    task_work: float
    """Multiply-adds for one task: long beside the cost of sending it, short beside a second."""

    @property
    def warnings(self) -> list[str]: ...

    def assign(self, context: Any, warm_up: Callable[[Any], Any]) -> None:
        """Say what every task is to be called with, and which task readies another process."""

    def count(self) -> int:
        """How many tasks can run at once, just now."""

    def submit(self, task: Callable[[Any], Any]) -> Future[Any]: ...

    def close(self) -> None: ...


class Threads:
    task_work = 3e8

    def __init__(self, count: int) -> None:
        self.warnings: list[str] = []
        self._count, self._context = count, None
        self._executor = ThreadPoolExecutor(count, "dopt-search")

    def assign(self, context: Any, warm_up: Callable[[Any], Any]) -> None:
        self._context = context

    def count(self) -> int:
        return self._count

    def submit(self, task: Callable[[Any], Any]) -> Future[Any]:
        return self._executor.submit(task, self._context)

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)


def hire(settings: Settings) -> Workers | None:
    if settings.scheduler is not None:
        return Cluster(settings.scheduler, settings.time_limit)
    # More threads than cores gain nothing, and starve the one that watches the time limit.
    count = min(settings.threads, usable_cores())
    return Threads(count) if settings.threads > 1 else None
