"""Live charts share a fixed part of the server's time, however many searches are watched."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from dopt_core.ui.hosting.foreground import FOREGROUND

# A lone search needs less than this, so only a crowd's charts slow down.
SHARE_OF_TIME = 0.12
PATIENCE_SECONDS = 3.0
# One long update, such as a whole tree, must not freeze every chart.
_LONGEST_REST_SECONDS = 0.3
_SENDING_SECONDS = 0.1


class Ration:
    """Updates go one at a time, behind pages, and each is followed by a rest in proportion."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._rested_at = 0.0

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wrap an update that a timer asked for. It goes ahead anyway once patience runs out."""
        asked = time.perf_counter()
        has_turn = self._turn.acquire(timeout=PATIENCE_SECONDS)
        began = time.thread_time()
        try:
            time.sleep(max(self._rested_at - time.perf_counter(), 0))
            FOREGROUND.give_way()
            yield
        finally:
            rest = (time.thread_time() - began) * (1 / SHARE_OF_TIME - 1)
            self._rested_at = time.perf_counter() + min(rest, _LONGEST_REST_SECONDS)
            if has_turn:
                self._turn.release()
        if time.perf_counter() - asked > _LONGEST_REST_SECONDS:
            # The next update is probably waiting, and its start would discard this one if unsent.
            time.sleep(_SENDING_SECONDS)


LIVE_CHARTS = Ration()
