"""Several searches, one after another, that take turns as one."""

from collections.abc import Sequence

from dopt_core.search.result import Result
from dopt_core.search.snapshot import Snapshot
from dopt_core.ui.hosting.job import Job


class Batch:
    def __init__(self, jobs: Sequence[Job]) -> None:
        self.snapshots: list[Snapshot] = []
        """Of the searches that have ended, in order. After `stop`, the last may be cut short."""
        self.error: str | None = None
        self._remaining = list(jobs)
        self._stopping = False

    @property
    def results(self) -> list[Result]:
        return [snapshot.result for snapshot in self.snapshots]

    @property
    def finished(self) -> bool:
        return not self._remaining

    @property
    def resting(self) -> bool:
        """As for a job. A batch cannot be paused."""
        return self.finished

    @property
    def current(self) -> Snapshot | None:
        """The search under way."""
        remaining = self._remaining
        return remaining[0].snapshot if remaining else None

    @property
    def compiling_seconds(self) -> float | None:
        remaining = self._remaining
        return remaining[0].compiling_seconds if remaining else None

    def stop(self) -> None:
        self._stopping = True

    def discard(self) -> None:
        for job in self._remaining:
            job.discard()
        self._stopping, self._remaining = True, []

    def due(self) -> float | None:
        remaining = self._remaining
        return remaining[0].due() if remaining else None

    def take_turn(self) -> None:
        if not (remaining := self._remaining):
            return
        job, *later = remaining
        if self._stopping:
            job.stop()
        job.take_turn()
        if not job.finished:
            return
        # The lists are replaced, not changed, because a page may be reading them.
        if job.error and not self._stopping:
            self.error = job.error
        if not job.error and job.snapshot is not None:
            self.snapshots = [*self.snapshots, job.snapshot]
        self._remaining = [] if self._stopping or job.error else later
