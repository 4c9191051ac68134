"""Pages come first. Threads share one interpreter, so any other work slows a page as much."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

# Two or three pages' worth: a slow page must not stall other pages, or the searches.
PATIENCE_SECONDS = 0.15
# A page that has been drawn still needs the interpreter to be sent.
_SENDING_SECONDS = 0.008


class Foreground:
    """Pages that arrive together would all finish last. Drawn in turn, only one of them does."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._queue: list[int] = []
        self._brief: set[int] = set()
        self._sent_at = 0.0

    @contextmanager
    def drawing(self, *, brief: bool = False) -> Iterator[None]:
        """Wrap work that a visitor is waiting for.

        `brief` work, a small part of a page, waits only for its own kind.
        """
        thread = threading.get_ident()
        with self._changed:
            if brief:
                self._brief.add(thread)
        self._join()
        try:
            yield
        finally:
            with self._changed:
                self._leave()
                self._brief.discard(thread)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Wrap a wait, so that nothing waits in turn for the page that this thread may be."""
        was_drawing = self._leave()
        try:
            yield
        finally:
            if was_drawing:
                self._join()

    def give_way(self, patience: float = PATIENCE_SECONDS) -> bool:
        """Wait until no page is being drawn; False if patience ran out first.

        A page that is itself being drawn does not wait.
        """
        deadline = time.perf_counter() + patience
        with self._changed:
            if threading.get_ident() in self._queue:
                return True
            while self._changed.wait_for(lambda: not self._queue, deadline - time.perf_counter()):
                if (sending := min(self._sent_at, deadline) - time.perf_counter()) <= 0:
                    return True
                self._changed.wait(sending)
            return False

    def _join(self) -> None:
        thread = threading.get_ident()
        with self._changed:
            self._queue.append(thread)
            # Patience begins again whenever the queue moves, or a crowd would all give up at once.
            while ahead := self._ahead_of(thread):
                if not self._changed.wait_for(partial(self._has_moved, ahead), PATIENCE_SECONDS):
                    return

    def _ahead_of(self, thread: int) -> set[int]:
        ahead = set(self._queue[: self._queue.index(thread)])
        return ahead & self._brief if thread in self._brief else ahead

    def _has_moved(self, ahead: set[int]) -> bool:
        return not ahead.issubset(self._queue)

    def _leave(self) -> bool:
        thread = threading.get_ident()
        with self._changed:
            if was_drawing := thread in self._queue:
                self._queue.remove(thread)
                self._sent_at = time.perf_counter() + _SENDING_SECONDS
                self._changed.notify_all()
            return was_drawing


FOREGROUND = Foreground()
