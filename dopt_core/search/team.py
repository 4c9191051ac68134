"""Lending subproblems to workers. A loan stays on the books until its outcome is in, so no
subtree is lost and the upper bound holds at every moment."""

import copy
import math
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from typing import Any

from dopt_core.search.cluster import WorkerLost
from dopt_core.search.kernels.records import Nodes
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
        self._is_assigned = False
        self._given_up: str | None = None
        self.failure: str | None = None
        """What went wrong with the workers, once they are dismissed."""

    @property
    def lent_count(self) -> int:
        return sum(len(nodes.headers) for nodes in self._loans.values())

    @property
    def lent_bound(self) -> float:
        bounds = (nodes.headers["bound"].max() for nodes in self._loans.values())
        return float(max(bounds, default=-math.inf))

    def take_turn(self) -> bool:
        """Lend and collect. False where the search has to do this turn's work itself."""
        if self._given_up or self._walker.work < TURN_WORK or self._walker.subproblems < 2:
            return False
        try:
            self._assign()
            slots = _LOANS_PER_WORKER * self._workers.count()
            self._lend(slots)
            outcomes = self._collect() if slots else {}
        except Exception as error:  # Whatever a worker or the network raises, the search goes on.
            self._given_up = f"The workers failed, so the search went on without them: {error!r}"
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
        self.failure = " ".join(filter(None, [self._given_up, *self._workers.warnings])) or None
        self._workers.close()

    def _assign(self) -> None:
        """Send the problem, with a short task that has a worker compile this search's kernels."""
        walker, queue = self._walker, self._walker.queue
        if queue and not self._is_assigned:
            sample = Nodes(*(array[queue.slots()[:1]] for array in queue.nodes))
            context = Context(walker.prepared, copy.copy(walker.incumbent), self._memory_limit)
            self._workers.assign(context, self._task(sample, TURN_WORK, sweep=False))
            self._is_assigned = True

    def _task(self, nodes: Nodes, work: float, sweep: bool) -> Callable[[Context], Outcome]:
        method, score = self._walker.prepared.method, self._walker.incumbent.score
        return partial(_with_context, (method, nodes, score, work, sweep))

    def _collect(self) -> dict[Future[Outcome], Outcome]:
        done = wait(self._loans, _WAIT_SECONDS, FIRST_COMPLETED).done
        lost = {future for future in done if isinstance(future.exception(), WorkerLost)}
        for future in lost:
            self._walker.queue.extend(self._loans.pop(future))
        return {future: future.result() for future in done - lost}

    def _lend(self, slots: int) -> None:
        walker, queue = self._walker, self._walker.queue
        # Early tasks are short, so that the first few subproblems soon spread to every worker.
        work = min(walker.work / 8, self._workers.task_work)
        while queue and (open_slots := slots - len(self._loans)) > 0:
            count = min(math.ceil(len(queue) / open_slots), _MOST_NODES_LENT)
            if sweep := queue.has_room_to_sweep:
                queue.bring_best_to_front(count)
            nodes = queue.take_front(count)
            try:
                future = self._workers.submit(self._task(nodes, work, sweep))
            except BaseException:
                queue.extend(nodes)
                raise
            self._loans[future] = nodes

    def _recall(self) -> None:
        while self._loans:
            future, nodes = self._loans.popitem()
            future.cancel()
            self._walker.queue.extend(nodes)


def _with_context(arguments: tuple[Any, ...], context: Context) -> Outcome:
    return search_subtrees(context, *arguments)
