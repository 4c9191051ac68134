"""The active subproblems, as Python sees the kernels' ring."""

from collections.abc import Callable

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.search.kernels.records import HEADER, Nodes, new_nodes
from dopt_core.search.kernels.ring import FRONT, SIZE

_LEAST_CAPACITY = 2
_SWEEP_BYTES = 64e6


class Queue:
    """Grows on demand, within a cap on its bytes. One slot past the ring is the kernel's hand."""

    def __init__(self, rows: int, weighted: bool, memory_limit: int) -> None:
        self._shape = (rows, weighted)
        self.node_bytes = HEADER.itemsize + rows * (13 if weighted else 8)
        # Growing holds the old ring and the new one at once.
        self._max_capacity = max(2 * memory_limit // (3 * self.node_bytes), _LEAST_CAPACITY)
        self._sweep_capacity = min(memory_limit / 4, _SWEEP_BYTES) / self.node_bytes
        self.reserve: Callable[[int], bool] = lambda size: True
        """Asked before the queue holds `size` bytes in all, where searches share their memory."""
        self.clear()

    def clear(self) -> None:
        self.nodes = new_nodes(_LEAST_CAPACITY + 1, *self._shape)
        self.ring = np.zeros(2, np.int64)

    def __len__(self) -> int:
        return int(self.ring[SIZE])

    @property
    def capacity(self) -> int:
        return len(self.nodes.headers) - 1

    @property
    def front_is_pending(self) -> bool:
        return len(self) > 0 and bool(self.nodes.headers["pending"][self.ring[FRONT]])

    def slots(self) -> Ints:
        return (self.ring[FRONT] + np.arange(len(self))) % self.capacity

    def column(self, field: str) -> np.ndarray:
        """One header field of every subproblem, front first. It may be a view: only read it."""
        values, (first, wrapped) = self.nodes.headers[field], self._spans()
        return np.concatenate([values[first], values[wrapped]]) if wrapped.stop else values[first]

    def grow(self) -> bool:
        """False where the cap, or the machine, allows no more."""
        capacity = self._max_capacity
        while capacity // 2 > max(self.capacity, 16):
            capacity //= 2
        both_rings = (self.capacity + capacity) * self.node_bytes
        if capacity <= self.capacity or not self.reserve(both_rings):
            return False
        has_grown = self._resize(capacity)
        self.reserve(self.capacity * self.node_bytes)
        return has_grown

    def extend(self, nodes: Nodes) -> None:
        """Put subproblems in front. They exist already, so the cap cannot turn them away."""
        count = len(nodes.headers)
        while len(self) + count > self.capacity:
            if not self.grow() and not self._resize(len(self) + count):
                raise MemoryError
        self.ring[FRONT] = (self.ring[FRONT] - count) % self.capacity
        self.ring[SIZE] += count
        slots = (self.ring[FRONT] + np.arange(count)) % self.capacity
        for array, added in zip(self.nodes, nodes, strict=True):
            array[slots] = added

    def take_front(self, count: int) -> Nodes:
        slots = (self.ring[FRONT] + np.arange(count)) % self.capacity
        self.ring[FRONT] = (self.ring[FRONT] + count) % self.capacity
        self.ring[SIZE] -= count
        return Nodes(*(array[slots] for array in self.nodes))

    def bring_best_to_front(self, count: int) -> None:
        """Swap the `count` highest bounds into the first places."""
        best = np.argpartition(-self.column("bound"), count - 1)[:count]
        is_in_place = np.isin(np.arange(count), best)
        places = np.concatenate([np.flatnonzero(~is_in_place), best[best >= count]])
        slots = (self.ring[FRONT] + places) % self.capacity
        for array in self.nodes:
            array[slots] = array[slots[::-1]]

    @property
    def has_room_to_sweep(self) -> bool:
        """Splitting the highest bounds first lengthens the queue, which dives do not."""
        return 0 < len(self) < self._sweep_capacity

    @property
    def is_over_cap(self) -> bool:
        return self.capacity > self._max_capacity

    def _spans(self) -> tuple[slice, slice]:
        first, capacity = int(self.ring[FRONT]), self.capacity
        end = first + len(self)
        return slice(first, min(end, capacity)), slice(0, max(end - capacity, 0))

    def _resize(self, capacity: int) -> bool:
        try:
            nodes = new_nodes(capacity + 1, *self._shape)
        except MemoryError:
            return False
        for new, old in zip(nodes, self.nodes, strict=True):
            np.concatenate([old[span] for span in self._spans()], out=new[: len(self)])
        self.nodes, self.ring[FRONT] = nodes, 0
        return True
