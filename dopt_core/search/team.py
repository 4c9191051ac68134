"""Lending subproblems to workers. A loan stays on the books until its outcome is in, so no
subtree is lost and the upper bound holds at every moment."""

import copy
import math
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from dopt_core.search.kernels.layout import Nodes
from dopt_core.search.subtree import Context, Outcome, absorb, search_subtrees
from dopt_core.search.walker import TURN_WORK, Walker
from dopt_core.search.workers import Workers

# With a second task waiting, a worker never idles while its first one is being taken in.
_LOANS_PER_WORKER = 2
_MOST_NODES_LENT = 200
_WAIT_SECONDS = 0.05


class Team:
    def __init__(self, walker: Walker, workers: Workers, memory_limit: int) -> None:
        self._walker, self._workers, self._memory_limit = walker, workers, memory_limit
        self._loans: dict[Future[Outcome], Nodes] = {}
        self._context: Any = None
        self.failure: str | None = None
        """Why the workers were given up, if they were."""

    @property
    def lent_count(self) -> int:
        return sum(len(nodes.headers) for nodes in self._loans.values())

    @property
    def lent_bound(self) -> float:
        bounds = (nodes.headers["bound"].max() for nodes in self._loans.values())
        return float(max(bounds, default=-math.inf))

    def take_turn(self) -> bool:
        """Lend and collect. False where the search has to do this turn's work itself."""
        if self.failure or self._walker.work < TURN_WORK or self._walker.subproblems < 2:
            return False
        try:
            slots = _LOANS_PER_WORKER * self._workers.count()
            self._lend(slots)
            done = wait(self._loans, _WAIT_SECONDS, FIRST_COMPLETED).done
            outcomes = {future: future.result() for future in done}
        except Exception as error:  # Whatever a worker or the network raises, the search goes on.
            self.failure = f"The workers failed, so the search went on without them: {error!r}"
            slots, outcomes = 0, {}
        for future, outcome in outcomes.items():
            del self._loans[future]
            absorb(self._walker, outcome)
        state = self._walker.state
        state["max_active"] = max(state["max_active"], len(self._walker.queue) + self.lent_count)
        if slots == 0:
            self._recall()
        return slots > 0

    def dismiss(self) -> None:
        self._recall()
        self._workers.close()

    def _lend(self, slots: int) -> None:
        walker, queue = self._walker, self._walker.queue
        if self._context is None:
            context = Context(walker.prepared, copy.copy(walker.incumbent), self._memory_limit)
            self._context = self._workers.share(context)
        # Early tasks are short, so that the first few subproblems soon spread to every worker.
        work = min(walker.work / 8, self._workers.task_work)
        while queue and (open_slots := slots - len(self._loans)) > 0:
            count = min(math.ceil(len(queue) / open_slots), _MOST_NODES_LENT)
            if sweep := queue.has_room_to_sweep:
                queue.bring_best_to_front(count)
            nodes = queue.take_front(count)
            try:
                future = self._workers.executor.submit(
                    search_subtrees, self._context, nodes, walker.incumbent.log_det, work, sweep
                )
            except BaseException:
                queue.extend(nodes)
                raise
            self._loans[future] = nodes

    def _recall(self) -> None:
        while self._loans:
            future, nodes = self._loans.popitem()
            future.cancel()
            self._walker.queue.extend(nodes)
