"""Pages come first. Threads share one interpreter, so any other work slows a page as much."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Two or three pages' worth: a slow page must not stall the searches or their charts.
PATIENCE_SECONDS = 0.15


class Foreground:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._pages = 0

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """Wrap work that a visitor is waiting for."""
        with self._changed:
            self._pages += 1
        try:
            yield
        finally:
            with self._changed:
                self._pages -= 1
                self._changed.notify_all()

    def give_way(self, patience: float = PATIENCE_SECONDS) -> bool:
        """Wait until no page is being drawn; False if patience ran out first."""
        with self._changed:
            return self._changed.wait_for(lambda: not self._pages, patience)


FOREGROUND = Foreground()
