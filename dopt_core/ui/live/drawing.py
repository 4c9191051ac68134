"""A search's tree as last sent. It is large and soon stops changing, so it is sent once."""

import json
import time
from uuid import uuid4

from dopt_core.figures.search.proof import proof_data
from dopt_core.figures.search.scale import DETERMINANT, Scale
from dopt_core.figures.search.tree import tree_traces
from dopt_core.figures.search.tree_layout import place
from dopt_core.search.snapshot import Snapshot
from dopt_core.ui.hosting.foreground import FOREGROUND
from dopt_core.ui.live.record import packed_record

# A growing tree takes at most this share of the time, so on a busy server it is redrawn less often.
_SHARE_OF_TIME = 0.08


class Drawing:
    def __init__(self, snapshot: Snapshot, *, by_bound: bool, scale: Scale = DETERMINANT) -> None:
        self.run = uuid4().hex
        self._scale = scale
        self.record_was_sent = False
        self._record = ""
        self._draw(snapshot, by_bound)

    def update(self, snapshot: Snapshot, *, by_bound: bool, urgent: bool) -> bool:
        """Follow the search, unless that can wait. Returns whether the traces have changed."""
        if self._version_of(snapshot, by_bound) == self.version:
            self.snapshot = snapshot
            return False
        if not urgent and by_bound == self._by_bound and time.perf_counter() < self._next_due:
            return False
        self._draw(snapshot, by_bound)
        return True

    def record(self) -> str:
        """For a replay. Empty until the search has finished."""
        if self.snapshot.moments and not self._record:
            self._record = packed_record(self.snapshot, self._scale)
        return self._record

    def _draw(self, snapshot: Snapshot, by_bound: bool) -> None:
        began = time.thread_time()
        self.placement = place(snapshot.nodes, by_bound=by_bound, scale=self._scale)
        FOREGROUND.give_way()
        traces = tree_traces(snapshot.nodes, self.placement)
        FOREGROUND.give_way()
        self.traces_json = json.dumps(traces, separators=(",", ":"))
        FOREGROUND.give_way()
        self.proof_json = json.dumps(proof_data(snapshot, self.placement), separators=(",", ":"))
        FOREGROUND.give_way()
        self.snapshot = snapshot
        self._by_bound: bool = by_bound
        self.version: str = self._version_of(snapshot, by_bound)
        self._next_due: float = time.perf_counter() + (time.thread_time() - began) / _SHARE_OF_TIME

    def _version_of(self, snapshot: Snapshot, by_bound: bool) -> str:
        waiting = sum(node.settled_at is None for node in snapshot.nodes)
        return f"{self.run}-{len(snapshot.nodes)}-{waiting}-{by_bound}"
