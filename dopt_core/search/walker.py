"""Running the compiled loop on one queue, and checking the designs that it meets."""

import numpy as np

from dopt_core.search.incumbent import Incumbent
from dopt_core.search.kernels.layout import LOWER, UPPER, Tally, new_nodes, new_scratch
from dopt_core.search.kernels.loop import Pause, count_fate, run_loop
from dopt_core.search.model import Prepared
from dopt_core.search.queue import Queue
from dopt_core.search.snapshot import Fate, Side

MAX_DEPTH = 256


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

    def add_root(self) -> None:
        prepared = self.prepared
        root = new_nodes(1, len(prepared.lower), self.queue.nodes.weights.size > 0)
        root.headers["pending"] = True
        # All rows are orthonormal, so D(S) is at most the identity times the most replicates.
        root.headers["bound"] = prepared.problem.column_count * np.log(prepared.upper.max()) + 1e-9
        root.headers["cause"] = Fate.SPECTRAL
        root.limits[0, LOWER], root.limits[0, UPPER] = prepared.lower, prepared.upper
        if root.weights.size and self.incumbent.counts is not None:
            root.weights[0] = prepared.pool(self.incumbent.counts)
        self.queue.extend(root)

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
            design = self.prepared.spread(queue.nodes.limits[-1, LOWER])
            fate = Fate.INCUMBENT if self.incumbent.offer(design) else Fate.FEASIBILITY
            self.state["fate"] = fate
            self.state["work"] += 5e5
            count_fate(queue.nodes.headers.view(np.recarray)[-1], fate, self.tally)
