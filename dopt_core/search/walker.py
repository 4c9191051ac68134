"""Running the compiled loop on one queue, and checking the designs that it meets."""

import math

import numpy as np

from dopt_core.conditioning import log_det_ceiling
from dopt_core.search.incumbent import Incumbent
from dopt_core.search.kernels.layout import LOWER, UPPER, Tally, new_nodes, new_scratch
from dopt_core.search.kernels.loop import Pause, count_fate, run_loop
from dopt_core.search.model import Prepared
from dopt_core.search.queue import Queue
from dopt_core.search.snapshot import Fate, Side

MAX_DEPTH = 256
# Multiply-adds between looks at the clock: about 10 ms.
TURN_WORK = 3e7
# Checking one design in Python, on the same clock.
_DESIGN_WORK = 5e5


class Walker:
    def __init__(
        self, prepared: Prepared, incumbent: Incumbent, traced_nodes: int, memory_limit: int
    ) -> None:
        self.prepared = prepared
        self.incumbent = incumbent
        self.offset = prepared.problem.whitened.log_det_offset
        """Add this to a kernel's log det to get the true one."""
        weighted = not prepared.model.policy["paper"][0]
        self.queue = Queue(len(prepared.lower), weighted, memory_limit)
        self.scratch = new_scratch(prepared.model)
        self.state = self.scratch.state[0]
        self.tally = Tally(
            np.zeros((MAX_DEPTH, len(Side), len(Fate)), np.int64),
            np.zeros((max(traced_nodes, 1), 2, len(Fate)), np.int64),
        )
        self.out_of_memory = False

    @property
    def subproblems(self) -> int:
        return int(self.state["subproblems"])

    @property
    def work(self) -> float:
        return float(self.state["work"])

    def add_root(self) -> None:
        prepared = self.prepared
        root = new_nodes(1, len(prepared.lower), self.queue.nodes.weights.size > 0)
        root.headers["pending"] = True
        root.headers["bound"], root.headers["cause"] = prepared.opening_bound()
        root.limits[0, LOWER], root.limits[0, UPPER] = prepared.lower, prepared.upper
        self.queue.extend(root)

    def start_root_from_incumbent(self) -> None:
        weights, counts = self.queue.nodes.weights, self.incumbent.counts
        if weights.size and counts is not None:
            weights[self.queue.slots()[0]] = self.prepared.pool(counts)

    def run(self, subproblems: int, work: float, number: int = -1) -> None:
        """One call of the loop; it may return early, when the incumbent could change."""
        self.state["incumbent"] = self.incumbent.log_det - self.offset
        self.state["cutoff"] = self.incumbent.cutoff - self.offset
        queue = self.queue
        pause = run_loop(
            self.prepared.model,
            queue.nodes,
            queue.ring,
            self.scratch,
            self.tally,
            subproblems,
            work,
            number,
        )
        if pause == Pause.FULL:
            self.out_of_memory = not queue.grow()
        elif pause == Pause.DESIGN:
            self._check_design()

    def _check_design(self) -> None:
        header = self.queue.nodes.headers.view(np.recarray)[-1]
        design = self.prepared.spread(self.queue.nodes.limits[-1, LOWER])
        problem = self.prepared.problem
        value = problem.log_det_of_counts(design)
        if value == -math.inf:
            # Singular up to rounding. It cannot be chosen, but the bound must still cover it.
            ceiling = log_det_ceiling(problem.exact_design(design)) - self.offset
            self.state["discarded"] = max(self.state["discarded"], min(ceiling, header.bound))
        fate = Fate.INCUMBENT if self.incumbent.offer(design, value) else Fate.FEASIBILITY
        self.state["fate"] = fate
        self.state["work"] += _DESIGN_WORK
        count_fate(header, fate, self.tally)

    def fathom_queue(self) -> None:
        """Once the incumbent is proven, each waiting subproblem falls to the bound that it has."""
        headers = self.queue.take_front(len(self.queue)).headers
        self.state["discarded"] = headers["bound"].max(initial=self.state["discarded"])
        self.state["subproblems"] += headers["pending"].sum()
        for header in headers.view(np.recarray):
            count_fate(header, header.cause, self.tally)
