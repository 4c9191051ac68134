"""One browser tab's searches."""

import threading
from collections.abc import Callable
from typing import Protocol

MAX_TASKS = 16
# Long enough to ride out a dropped connection, short enough to free a closed tab within a minute.
GRACE_SECONDS = 20.0


class Task(Protocol):
    def due(self) -> float | None:
        """When it next wants a turn, on `time.perf_counter`'s clock; None if it wants none."""

    def take_turn(self) -> None:
        """Work briefly. Never raises."""

    def discard(self) -> None:
        """End at once and free what it holds."""


class Visitor:
    def __init__(self, is_connected: Callable[[], bool]) -> None:
        self._is_connected = is_connected
        self._missing_since: float | None = None
        self._lock = threading.RLock()
        self._tasks: dict[str, Task] = {}

    def tasks(self) -> list[Task]:
        with self._lock:
            return list(self._tasks.values())

    def get(self, name: str) -> Task | None:
        with self._lock:
            if name in self._tasks:
                self._tasks[name] = self._tasks.pop(name)
            return self._tasks.get(name)

    def put(self, name: str, task: Task) -> None:
        """Replace the task of that name. With too many, the least recently asked for goes."""
        with self._lock:
            self.drop(name)
            self._tasks[name] = task
            if len(self._tasks) > MAX_TASKS:
                self.drop(next(iter(self._tasks)))

    def drop(self, name: str) -> None:
        with self._lock:
            if task := self._tasks.pop(name, None):
                task.discard()

    def drop_all_if_gone(self, now: float) -> None:
        if self._is_connected():
            self._missing_since = None
        elif self._missing_since is None:
            self._missing_since = now
        elif now - self._missing_since >= GRACE_SECONDS:
            with self._lock:
                for name in list(self._tasks):
                    self.drop(name)
