"""A fixed number of threads on which every visitor's searches take turns."""

import itertools
import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from weakref import WeakKeyDictionary

from dopt_core.ui.hosting.foreground import FOREGROUND
from dopt_core.ui.hosting.visitor import Task, Visitor

SWEEP_SECONDS = 2.0
# A shorter turn was a step or a paced subproblem, which costs pages little and should keep time.
LONG_TURN_SECONDS = 0.01
RETRY_SECONDS = 0.5

_log = logging.getLogger(__name__)


class Pool:
    """Turns go round the visitors, then round each one's tasks: more tasks buy no more time."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._turn_numbers = itertools.count(1)
        self._visitors_last_turn: WeakKeyDictionary[Visitor, int] = WeakKeyDictionary()
        self._tasks_last_turn: WeakKeyDictionary[Task, int] = WeakKeyDictionary()
        self._in_turn: set[Task] = set()

    def start(self, workers: int) -> None:
        for name, step in [("dopt-search", self._work)] * workers + [
            ("dopt-sweep", self._wait_and_sweep)
        ]:
            threading.Thread(target=_repeat, args=(step,), name=name, daemon=True).start()

    def admit(self, visitor: Visitor) -> None:
        """Serve this visitor for as long as something else refers to it."""
        with self._changed:
            self._visitors_last_turn[visitor] = 0

    def wake(self) -> None:
        """Call when a task may have become due."""
        with self._changed:
            self._changed.notify_all()

    def run_one_turn(self, *, wait: bool = False) -> bool:
        """Give a turn to the task that is next; False if none was due.

        With `wait`, False is returned only once a task may have become due.
        """
        with self._changed:
            task, seconds_to_next = self._claim(time.perf_counter())
            if task is None:
                if wait:
                    self._changed.wait(min(seconds_to_next, threading.TIMEOUT_MAX))
                return False
        try:
            task.take_turn()
        finally:
            with self._changed:
                self._in_turn.remove(task)
        return True

    def sweep(self, now: float) -> None:
        """Drop the tasks of visitors who have gone."""
        with self._changed:
            visitors = list(self._visitors_last_turn)
        for visitor in visitors:
            visitor.drop_all_if_gone(now)

    def _claim(self, now: float) -> tuple[Task | None, float]:
        soonest = math.inf
        for visitor in sorted(self._visitors_last_turn, key=self._visitors_last_turn.__getitem__):
            for task in sorted(visitor.tasks(), key=lambda t: self._tasks_last_turn.get(t, 0)):
                if task in self._in_turn or (due := task.due()) is None:
                    continue
                if due <= now:
                    turn = next(self._turn_numbers)
                    self._visitors_last_turn[visitor] = self._tasks_last_turn[task] = turn
                    self._in_turn.add(task)
                    # A sleeping worker must take over the wait for any paced task.
                    self._changed.notify()
                    return task, 0.0
                soonest = min(soonest, due)
        return None, soonest - now

    def _work(self) -> None:
        began = time.perf_counter()
        if self.run_one_turn(wait=True) and time.perf_counter() - began > LONG_TURN_SECONDS:
            FOREGROUND.give_way()

    def _wait_and_sweep(self) -> None:
        time.sleep(SWEEP_SECONDS)
        self.sweep(time.perf_counter())


def _repeat(step: Callable[[], None]) -> None:
    """Memory can run out on any line, and a thread that ended would stall every search for good."""
    while True:
        try:
            step()
        except Exception:
            with suppress(MemoryError):
                _log.exception("The pool failed, and goes on")
            time.sleep(RETRY_SECONDS)
