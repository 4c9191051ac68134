"""Where subtree tasks run: on this machine's threads, or on a Dask cluster."""

import copy
import time
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any, Protocol

from dopt_core.errors import InputError

_CONNECT_SECONDS = 10
_SECONDS_BETWEEN_COUNTS = 1.0


class Workers(Protocol):
    executor: Executor
    task_work: float
    """Multiply-adds for one task: long beside the cost of sending it, short beside a second."""

    def count(self) -> int: ...

    def share(self, value: Any) -> Any:
        """A stand-in for `value` that is cheap to pass to every task."""

    def close(self) -> None: ...


class Threads:
    task_work = 3e8

    def __init__(self, count: int) -> None:
        self.executor: Executor = ThreadPoolExecutor(count, thread_name_prefix="dopt-search")
        self._count = count

    def count(self) -> int:
        return self._count

    def share(self, value: Any) -> Any:
        return value

    def close(self) -> None:
        self.executor.shutdown(wait=False, cancel_futures=True)


class Cluster:
    task_work = 1.5e9

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "A scheduler needs Dask: install this package with its extra, dopt[cluster]."
            ) from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, TypeError, ValueError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        self.executor: Executor = self._client.get_executor(pure=False)
        self._count, self._count_again_at = 0, 0.0

    def count(self) -> int:
        if time.monotonic() >= self._count_again_at:
            if self._client.status != "running":
                raise ConnectionError("the scheduler went away")
            self._count = sum(self._client.nthreads().values())
            self._count_again_at = time.monotonic() + _SECONDS_BETWEEN_COUNTS
        return self._count

    def share(self, value: Any) -> Any:
        # Unlike scattered data, a task's result is made again when its worker is lost.
        return self._client.submit(copy.copy, value, pure=False)

    def close(self) -> None:
        self._client.close()
