"""The one allowance from which every search on the server takes memory for its subproblems."""

import threading
from weakref import WeakKeyDictionary


class SharedMemory:
    """A queue that doubles must reserve its old and new self together, and then gives the old one
    back. So the last to grow leaves room, and a small search finds some beside large ones."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._lock = threading.Lock()
        self._held: WeakKeyDictionary[object, int] = WeakKeyDictionary()

    def reserve(self, holder: object, size: int) -> bool:
        """Let `holder` have `size` bytes in place of what it had; False if they are not free."""
        with self._lock:
            fits = sum(self._held.values()) - self._held.get(holder, 0) + size <= self._capacity
            if fits:
                self._held[holder] = size
            return fits

    def release(self, holder: object) -> None:
        with self._lock:
            self._held.pop(holder, None)
