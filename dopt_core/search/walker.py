"""Running the compiled loop on one queue, and checking the designs that it meets."""

import math

import numpy as np

from dopt_core.search.counting import is_countable, root_designs, waiting_designs
from dopt_core.search.fates import CAUSES, Fate
from dopt_core.search.incumbent import Incumbent
from dopt_core.search.kernels.loop import Pause, count_fate, run_loop
from dopt_core.search.kernels.orbits import new_orbit_space
from dopt_core.search.kernels.records import LOWER, UPPER, Tally, new_nodes
from dopt_core.search.kernels.subproblem import new_hand
from dopt_core.search.prepared import Prepared
from dopt_core.search.queue import Queue
from dopt_core.search.snapshot import Side
from dopt_core.search.workspace import new_plan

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
        self.offset = prepared.problem.score_offset
        """Add this to a kernel's score to get the true one."""
        self.queue = Queue(len(prepared.lower), prepared.method.has_weights, memory_limit)
        self.plan = new_plan(prepared)
        self.hand = new_hand(prepared.instance)
        self.state = self.hand.state[0]
        self._orbits = new_orbit_space(len(prepared.lower))
        anchors, rows = max(traced_nodes, 1), len(prepared.lower)
        self.counts_designs = traced_nodes > 0 and is_countable(prepared)
        self.log_designs = 0.0
        """Of the whole problem, if they are counted."""
        self.tally = Tally(
            np.zeros((MAX_DEPTH, len(Side), len(Fate)), np.int64),
            np.zeros((anchors, 2, len(Fate)), np.int64),
            np.zeros((anchors, CAUSES)),
            np.zeros(anchors),
            np.zeros(prepared.problem.runs + 1 if self.counts_designs else 0),
            np.zeros((2, rows if traced_nodes else 0), np.int32),
            np.zeros((MAX_DEPTH, 3), np.int64),
        )
        self.out_of_memory = False

    @property
    def subproblems(self) -> int:
        return int(self.state["subproblems"])

    @property
    def work(self) -> float:
        return float(self.state["work"])

    def follow(self, prepared: Prepared) -> None:
        """Go on with another method."""
        if prepared.method != self.prepared.method:
            self.prepared, self.plan = prepared, new_plan(prepared)

    def add_root(self) -> None:
        prepared = self.prepared
        root = new_nodes(1, len(prepared.lower), self.queue.nodes.weights.size > 0)
        root.headers["pending"] = True
        root.headers["bound"], root.headers["cause"] = prepared.opening_bound()
        root.limits[0, LOWER], root.limits[0, UPPER] = prepared.lower, prepared.upper
        if self.counts_designs:
            self.log_designs, root.headers["designs"] = root_designs(prepared, self.tally.ways)
            root.headers["made"] = self.tally.held[0] = self.log_designs
        self.queue.extend(root)

    def start_root_from_incumbent(self) -> None:
        weights, counts = self.queue.nodes.weights, self.incumbent.counts
        if weights.size and counts is not None:
            weights[self.queue.slots()[0]] = self.prepared.pool(counts)

    def run(self, subproblems: int, work: float, number: int = -1) -> None:
        """One call of the loop; it may return early, when the incumbent could change."""
        self.state["incumbent"] = self.incumbent.score - self.offset
        self.state["cutoff"] = self.incumbent.cutoff - self.offset
        queue, runner, before = self.queue, self.prepared.runner, self.work
        self.state["last_work"] = before + runner.work_left
        pause = runner.call(
            run_loop,
            self.prepared.instance,
            self.prepared.symmetries,
            self.plan,
            self.hand,
            self._orbits,
            queue.nodes,
            queue.ring,
            self.tally,
            subproblems,
            min(work, runner.turn_work),
            number,
        )
        runner.spend(self.work - before)
        if pause == Pause.FULL:
            self.out_of_memory = not queue.grow()
        elif pause == Pause.DESIGN:
            self._check_design()

    def _check_design(self) -> None:
        header = self.queue.nodes.headers[-1]
        design = self.prepared.spread(self.queue.nodes.limits[-1, LOWER])
        problem = self.prepared.problem
        value = problem.score_of_counts(design)
        if value == -math.inf:
            # Singular up to rounding. It cannot be chosen, but the bound must still cover it.
            ceiling = problem.score_ceiling(design) - self.offset
            self.state["discarded"] = max(self.state["discarded"], min(ceiling, header.bound))
        fate = Fate.INCUMBENT if self.incumbent.offer(design, value) else Fate.FEASIBILITY
        self.state["fate"] = fate
        self.state["work"] += _DESIGN_WORK
        count_fate(header, fate, self.tally)

    def fathom_queue(self) -> None:
        """Once the incumbent is proven, each waiting subproblem falls to the bound that it has."""
        designs = waiting_designs(self.queue)
        headers = self.queue.take_front(len(self.queue)).headers
        headers["designs"] = designs
        self.state["discarded"] = headers["bound"].max(initial=self.state["discarded"])
        self.state["subproblems"] += headers["pending"].sum()
        for header in headers:
            count_fate(header, header.cause, self.tally)
