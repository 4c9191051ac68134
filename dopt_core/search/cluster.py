"""Workers on a Dask cluster.

Any call to Dask can hang for as long as a machine does. So they all run on one daemon thread,
and the search only ever waits for that thread with a deadline.
"""

import asyncio
import pickle
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from dopt_core.errors import InputError
from dopt_core.search import clock
from dopt_core.search.kernel_cache import source_hash

_CONNECT_SECONDS = 10.0
_INTRODUCTION_SECONDS = 2.0
_CLOSE_SECONDS = 0.3
_SECONDS_BETWEEN_COUNTS = 0.5
# A worker is taken for frozen after this long, or this many times its slowest task if longer.
_SILENT_SECONDS, _SLOWEST_TASKS = 3.0, 5


class WorkerLost(Exception):
    """This task will have no outcome, but others may."""


@cache
def build_name() -> str:
    """Equal on two machines only if they search alike."""
    package = Path(__file__).parents[1]
    sources = source_hash([*package.glob("*.py"), *(package / "search").rglob("*.py")])
    try:
        return f"dopt {metadata.version('dopt')} (source {sources})"
    except metadata.PackageNotFoundError:
        return f"dopt (source {sources})"


@dataclass(eq=False)
class _Worker:
    address: str
    threads: int
    joined_at: float
    is_introduced: bool = False
    refusal: str | None = None
    context: Any = None
    """Its copy of what tasks share, once it has run the warm-up on it."""
    tasks: int = 0
    overdue_tasks: int = 0
    slowest_task: float = 0.0

    @property
    def is_ready(self) -> bool:
        return self.context is not None and not self.overdue_tasks

    @property
    def allowed_seconds(self) -> float:
        return max(_SILENT_SECONDS, _SLOWEST_TASKS * self.slowest_task)


class Cluster:
    task_work = 1.5e9

    def __init__(self, address: str, time_limit: float | None = None) -> None:
        """Connects for at most half of `time_limit`, and after that in the background."""
        try:
            with clock.compiling():  # loading code is no part of the search
                import distributed
        except ImportError:
            raise InputError(
                "A scheduler needs Dask: install this package with its extra, dopt[cluster]."
            ) from None
        self._address, self._new_client = address, distributed.Client
        self._workers: dict[str, _Worker] = {}
        self._jobs: set[asyncio.Task[None]] = set()
        self._error: Exception | None = None
        self._heard_at: float | None = None
        self._loop = asyncio.new_event_loop()
        self._assignment: asyncio.Future[tuple[bytes, bytes]] = self._loop.create_future()
        self._session = self._loop.create_task(self._keep_in_touch())
        self._thread = threading.Thread(target=self._run_loop, name="dopt-cluster", daemon=True)
        self._thread.start()
        try:
            self._await_start(float("inf") if time_limit is None else time_limit / 2)
        except BaseException:
            self.close()
            raise

    @property
    def warnings(self) -> list[str]:
        workers = self._workers.values()
        found = [worker.refusal for worker in workers if worker.refusal]
        if self._error or self._heard_at is None or _since(self._heard_at) > _SILENT_SECONDS:
            cause = f"failed ({self._error!r})" if self._error else "did not answer"
            went_on = "so the search went on without its workers."
            return [*found, f"The Dask scheduler at {self._address} {cause}, {went_on}"]
        return found + [
            f"The Dask worker at {worker.address} did not answer, so the search went on without it."
            for worker in workers
            if worker.overdue_tasks
            or (not worker.is_introduced and _since(worker.joined_at) > _SILENT_SECONDS)
        ]

    def count(self) -> int:
        if self._error:
            return 0
        return sum(worker.threads for worker in self._workers.values() if worker.is_ready)

    def assign(self, context: Any, warm_up: Callable[[Any], Any]) -> None:
        with suppress(RuntimeError):  # the scheduler has gone, and the loop with it
            self._loop.call_soon_threadsafe(
                self._assignment.set_result, (_packed(context), _packed(warm_up))
            )

    def submit(self, task: Callable[[Any], Any]) -> Future[Any]:
        outcome: Future[Any] = Future()
        outcome.set_running_or_notify_cancel()
        packed = _packed(task)
        self._loop.call_soon_threadsafe(lambda: self._start(self._run(packed, outcome)))
        return outcome

    def close(self) -> None:
        with suppress(RuntimeError):  # closed already
            self._loop.call_soon_threadsafe(self._session.cancel)
        self._thread.join(_CLOSE_SECONDS)

    def _await_start(self, patience: float) -> None:
        def wait(seconds: float, is_over: Callable[[], bool]) -> None:
            deadline = min(time.monotonic() + seconds, latest)
            while not (is_over() or self._error) and time.monotonic() < deadline:
                time.sleep(0.005)

        latest = time.monotonic() + patience
        wait(_CONNECT_SECONDS, lambda: self._heard_at is not None)
        if self._heard_at is None and (self._error or patience >= _CONNECT_SECONDS):
            cause = self._error or f"no answer in {_CONNECT_SECONDS:g} s"
            raise InputError(f"Cannot reach a Dask scheduler at {self._address}: {cause}")
        wait(_INTRODUCTION_SECONDS, lambda: all(w.is_introduced for w in self._workers.values()))
        refusals = [worker.refusal for worker in self._workers.values()]
        if refusals and all(refusals):
            raise InputError(" ".join(filter(None, refusals)))

    # The rest runs on the cluster's thread.

    def _run_loop(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(asyncio.wait([self._session]))

    async def _keep_in_touch(self) -> None:
        try:
            client = self._client = self._new_client(
                self._address, timeout=_CONNECT_SECONDS, set_as_default=False, asynchronous=True
            )
            try:
                await client
                while client.status == "running":
                    self._take_census(await client.nthreads())
                    await asyncio.sleep(_SECONDS_BETWEEN_COUNTS)
                self._error = ConnectionError("the scheduler went away")
            finally:
                for job in self._jobs:
                    job.cancel()
                with suppress(Exception):
                    await asyncio.wait_for(client.close(), _CONNECT_SECONDS)
        except Exception as error:
            self._error = error

    def _take_census(self, threads: dict[str, int]) -> None:
        present = {}
        for address, count in threads.items():
            present[address] = self._workers.get(address) or _Worker(
                address, count, time.monotonic()
            )
            if address not in self._workers:
                self._start(self._enrol(present[address]))
        # Replaced whole, because the search's thread may be reading the old one.
        self._workers = present
        self._heard_at = time.monotonic()

    def _start(self, job: Any) -> None:
        task = self._loop.create_task(job)
        self._jobs.add(task)
        task.add_done_callback(self._jobs.discard)

    def _send(self, worker: _Worker, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._client.submit(function, *arguments, workers=[worker.address], pure=False)

    async def _enrol(self, worker: _Worker) -> None:
        named = f"The Dask worker at {worker.address}"
        try:
            name, build = await self._send(worker, _introduction())
            if name != worker.address:
                named = f"The Dask worker {name!r} at {worker.address}"
            if build != build_name():
                worker.refusal = f"{named} is refused: it has {build}, and this is {build_name()}."
                return
            worker.is_introduced = True
            packed_context, warm_up = await asyncio.shield(self._assignment)
            # Each gets its own copy from here, since one fetched from a frozen peer never comes.
            context = self._send(worker, pickle.loads, packed_context)
            await self._send(worker, _unpacker(), warm_up, context)
            worker.context = context
        except CancelledError:  # by Dask, which has lost the scheduler
            pass
        except Exception as error:
            worker.refusal = f"{named} is refused: it failed a trial task with {error!r}."
        finally:
            worker.is_introduced = True

    async def _run(self, task: bytes, outcome: Future[Any]) -> None:
        try:
            if ready := [worker for worker in self._workers.values() if worker.is_ready]:
                await self._run_on(min(ready, key=lambda w: w.tasks / w.threads), task, outcome)
        except CancelledError:
            pass
        except Exception as error:
            if not outcome.done() and self._client.status == "running":
                outcome.set_exception(error)
        finally:
            if not outcome.done():
                outcome.set_exception(WorkerLost())

    async def _run_on(self, worker: _Worker, task: bytes, outcome: Future[Any]) -> None:
        began, is_overdue = time.monotonic(), False
        answer = asyncio.ensure_future(self._send(worker, _unpacker(), task, worker.context))
        worker.tasks += 1
        try:
            while not (await asyncio.wait([answer], timeout=_SECONDS_BETWEEN_COUNTS))[0]:
                if self._workers.get(worker.address) is not worker:
                    return
                if not is_overdue and _since(began) > worker.allowed_seconds:
                    # The task runs on, so that its answer shows when the worker is back.
                    is_overdue = True
                    worker.overdue_tasks += 1
                    outcome.set_exception(WorkerLost())
            result = pickle.loads(answer.result())
            # One long freeze must not excuse the next.
            seconds = min(_since(began), worker.allowed_seconds)
            worker.slowest_task = max(worker.slowest_task, seconds)
            if not is_overdue:
                outcome.set_result(result)
        finally:
            answer.cancel()
            worker.tasks -= 1
            worker.overdue_tasks -= is_overdue


def _since(moment: float) -> float:
    return time.monotonic() - moment


def _packed(value: Any) -> bytes:
    """Bytes, which the scheduler passes on unopened whichever dopt it has."""
    import cloudpickle

    return bytes(cloudpickle.dumps(value, protocol=4))  # under 5, arrays arrive read-only


# Nested functions are sent whole, not by name, so they also run where dopt is absent.


def _unpacker() -> Callable[[bytes, Any], bytes]:
    def search_subtrees(task: bytes, context: object) -> bytes:
        return pickle.dumps(pickle.loads(task)(context), protocol=4)

    return search_subtrees


def _introduction() -> Callable[[], tuple[str, str]]:
    def introduce() -> tuple[str, str]:
        import importlib.metadata
        import importlib.util

        from distributed import get_worker

        name = str(get_worker().name)
        try:
            return name, importlib.import_module("dopt_core.search.cluster").build_name()
        except (ImportError, AttributeError) as error:
            if importlib.util.find_spec("dopt_core") is None:
                return name, "no dopt"
            try:
                return name, f"another dopt, version {importlib.metadata.version('dopt')}"
            except ImportError:
                return name, f"another dopt ({error})"

    return introduce
