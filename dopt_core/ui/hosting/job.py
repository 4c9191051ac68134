"""One search, steered from a page's thread and advanced in short turns by the pool's."""

import logging
import math
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from dopt_core.errors import InputError
from dopt_core.problem import Problem
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Snapshot
from dopt_core.ui.hosting.caps import Caps
from dopt_core.ui.hosting.foreground import FOREGROUND

if TYPE_CHECKING:
    from dopt_core.planning.posing import Posed
    from dopt_core.search.driver import Driver

# A page that arrives shares the machine with a search until its turn ends.
TURN_SECONDS = 0.015
SLICE_SECONDS, BREATH_SECONDS = 0.002, 0.0001
# Snapshots are made in Python, which holds up pages, so they are made no faster than needed.
SNAPSHOT_SECONDS = 0.15
UNWATCHED_SNAPSHOT_SECONDS = 2.0
# A fast pace is kept by taking several subproblems a turn, not by taking more turns.
PACED_TURNS_PER_SECOND = 10
# A pace that keeps growing becomes full speed from here.
FASTEST_PACE = 2000.0
COMPILER_POLL_SECONDS = 0.25
AT_ONCE = -math.inf

_log = logging.getLogger(__name__)


class Job:
    """Only `take_turn` touches the search, and the pool calls it from one thread at a time."""

    def __init__(
        self,
        subject: "Problem | Posed",
        settings: Settings,
        caps: Caps,
        wake: Callable[[], None],
        *,
        pace: float | None = None,
        paused: bool = False,
    ) -> None:
        self.subject = subject
        self.settings = settings
        """As asked for, before the host's caps."""
        self.caps = caps
        self.pace = pace
        """Subproblems a second; None is full speed."""
        self.paused = paused
        self.finished = False
        self.error: str | None = None
        self._wake = wake
        self._changed = threading.Condition()
        self._search: Driver | None = None
        self._pace_growth = 1.0
        self._steps_owed = 0
        self._stopping = False
        self._in_turn = False
        self._last_turn = -math.inf
        self._snapshot: Snapshot | None = None
        self._snapshot_time = -math.inf
        self._snapshot_is_stale = True
        self._snapshot_was_read = False

    @property
    def problem(self) -> Problem:
        """An unlisted grid has none."""
        return self.subject if isinstance(self.subject, Problem) else self.subject.study.problem

    @property
    def snapshot(self) -> Snapshot | None:
        """The latest, or None before the first turn. Once `finished`, it is the last."""
        self._snapshot_was_read = True
        return self._snapshot

    @property
    def resting(self) -> bool:
        """Nothing will change until someone asks: it has finished, or is paused and up to date."""
        with self._changed:
            return not self._in_turn and self.due() is None

    @property
    def compiling_seconds(self) -> float | None:
        """How long it has waited for kernels, if that is what holds it up."""
        search, is_wanted = self._search, not self.paused or self._steps_owed
        return search.compiling_seconds if search and is_wanted else None

    def pause(self) -> None:
        self.paused = True
        self._wake()

    def resume(self) -> None:
        self.paused = False
        self._wake()

    def step(self) -> None:
        """Pause, and take one more subproblem."""
        with self._changed:
            self.paused = True
            self._steps_owed += 1
        self._wake()

    def stop(self) -> None:
        """End on the next turn, with the best design so far."""
        self._stopping = True
        self._wake()

    def set_pace(self, per_second: float | None, *, growth: float = 1.0) -> None:
        """The pace is multiplied by `growth` for every second that the search runs."""
        with self._changed:
            self.pace, self._pace_growth = per_second, growth
        self._wake()

    def wait(self, timeout: float) -> bool:
        """Block until the job is `resting`; False if that took more than `timeout` seconds."""
        with FOREGROUND.aside(), self._changed:
            return self._changed.wait_for(lambda: self.resting, timeout)

    def due(self) -> float | None:
        """When it next wants a turn, on `time.perf_counter`'s clock; None if it wants none."""
        pace = self.pace
        if self.finished:
            return None
        if self._stopping:
            return AT_ONCE
        if self.paused and not self._steps_owed:
            return AT_ONCE if self._snapshot_is_stale else None
        if (search := self._search) and search.is_idle:
            return self._last_turn + COMPILER_POLL_SECONDS
        if self._steps_owed or pace is None or not self._has_root or self.compiling_seconds:
            return AT_ONCE
        return self._last_turn + _seconds_per_turn(pace)

    def discard(self) -> None:
        """End without a result and free the search, whoever still holds the job."""
        with self._changed:
            if not self.finished:
                self.error = "This search was given up. Start it again."
                if not self._in_turn:
                    self._end()

    def take_turn(self) -> None:
        with self._changed:
            if self.finished:
                return
            self._in_turn = True
        try:
            finished = self._work()
        except Exception as error:
            self.error, finished = _as_sentence(error), True
        with self._changed:
            self._in_turn = False
            if finished or self.error:
                self._end()
            self._changed.notify_all()

    def _end(self) -> None:
        self._search, self.finished = None, True
        self.caps.shared_memory.release(self)

    def _work(self) -> bool:
        if self._search is None:
            self._search = _new_search(self.subject, self.caps, self.settings)
            self._search.share_memory(partial(self.caps.shared_memory.reserve, self))
        search = self._search
        self._last_turn = time.perf_counter()
        pace, had_root, stepping = self.pace, self._has_root, self._steps_owed > 0
        taken, was_waiting = search.taken, search.compiling_seconds is not None
        if self._stopping:
            search.stop()
        elif stepping:
            search.advance(subproblems=1, seconds=TURN_SECONDS)
        elif not self.paused:
            if pace is None:
                _advance_in_slices(search)
            else:
                search.advance(subproblems=_subproblems_per_turn(pace), seconds=TURN_SECONDS)
            if had_root and not was_waiting:
                self._quicken()
        self._snapshot_is_stale = True
        if search.finished or self.paused or not had_root or self._snapshot_is_due():
            self._snapshot = search.snapshot()
            self._snapshot_time = time.perf_counter()
            self._snapshot_is_stale = self._snapshot_was_read = False
        if stepping and self._has_root and search.taken > taken:
            with self._changed:
                self._steps_owed -= 1
        return search.finished

    @property
    def _has_root(self) -> bool:
        """Until then it is finding a first design, which may take many turns and is not paced."""
        return self._snapshot is not None and self._snapshot.subproblems > 0

    def _quicken(self) -> None:
        with self._changed:
            if self.pace is not None and self._pace_growth > 1:
                pace = self.pace * self._pace_growth ** _seconds_per_turn(self.pace)
                self.pace = pace if pace < FASTEST_PACE else None

    def _snapshot_is_due(self) -> bool:
        slow = self.pace is not None and self.pace < PACED_TURNS_PER_SECOND
        watched = slow or self._snapshot_was_read
        interval = SNAPSHOT_SECONDS if watched else UNWATCHED_SNAPSHOT_SECONDS
        return time.perf_counter() - self._snapshot_time >= interval


def _advance_in_slices(search: "Driver") -> None:
    """Short kernels let go of the interpreter too briefly for another thread to wake and take it,
    yet often enough that it is never taken by force. Without real pauses, pages would starve."""
    end, seconds = time.perf_counter() + TURN_SECONDS, min(SLICE_SECONDS, TURN_SECONDS)
    while not search.advance(seconds=seconds) and not search.is_idle and time.perf_counter() < end:
        time.sleep(BREATH_SECONDS)
        FOREGROUND.give_way()


def _subproblems_per_turn(pace: float) -> int:
    return math.ceil(pace / PACED_TURNS_PER_SECOND)


def _seconds_per_turn(pace: float) -> float:
    return _subproblems_per_turn(pace) / pace


def _new_search(subject: "Problem | Posed", caps: Caps, settings: Settings) -> "Driver":
    # Imported here so that no page waits for Numba.
    from dopt_core.search.engine import Search

    settings = caps.apply(settings)
    return Search(subject, settings) if isinstance(subject, Problem) else subject.start(settings)


def _as_sentence(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory for this search."
    _log.error("A search failed", exc_info=error)
    return "The search failed on our side, and the server's log has the details."
