"""The task that threads and Dask workers run: search some subproblems for a while."""

import copy
from dataclasses import dataclass, replace

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.search.blas import one_blas_thread
from dopt_core.search.incumbent import Incumbent
from dopt_core.search.kernels.records import Nodes
from dopt_core.search.methods import Method
from dopt_core.search.prepared import Prepared
from dopt_core.search.steering import UNLIMITED
from dopt_core.search.walker import Walker


@dataclass(frozen=True, eq=False)
class Context:
    """What every task of one search shares."""

    prepared: Prepared
    incumbent: Incumbent
    memory_limit: int


@dataclass(frozen=True, eq=False)
class Outcome:
    active: Nodes
    """What is left to search. With the rest of this record, it replaces what was lent."""
    design: Ints | None
    """A design better than the incumbent that the task was given."""
    state: np.ndarray
    fathomed: Ints
    out_of_memory: bool


@one_blas_thread()
def search_subtrees(
    context: Context, method: Method, nodes: Nodes, score: float, work: float, sweep: bool
) -> Outcome:
    """Dive, after splitting each subproblem once if asked to `sweep`.

    It changes none of its arguments, so it can be run again if a worker is lost.
    """
    incumbent = copy.copy(context.incumbent)
    incumbent.counts, incumbent.score = None, score
    walker = Walker(replace(context.prepared, method=method), incumbent, 0, context.memory_limit)
    walker.queue.extend(nodes)
    sweep_end = 2 * len(walker.queue) if sweep else 0
    while walker.queue and walker.work < work and not walker.out_of_memory:
        to_sweep = sweep_end - walker.subproblems
        walker.state["breadth_first"] = to_sweep > 0
        walker.run(to_sweep if to_sweep > 0 else UNLIMITED, work - walker.work)
    return Outcome(
        active=walker.queue.take_front(len(walker.queue)),
        design=incumbent.counts,
        state=walker.hand.state,
        fathomed=walker.tally.by_depth,
        out_of_memory=walker.out_of_memory,
    )


def absorb(walker: Walker, outcome: Outcome) -> None:
    """Add a task's outcome to the search that lent it the subproblems."""
    if outcome.design is not None:
        walker.incumbent.offer(outcome.design)
    for counter in ("work", "subproblems", "bound_calls"):
        walker.state[counter] += outcome.state[counter][0]
    walker.state["discarded"] = max(walker.state["discarded"], outcome.state["discarded"][0])
    walker.tally.by_depth[...] += outcome.fathomed
    walker.queue.extend(outcome.active)
    walker.out_of_memory |= outcome.out_of_memory or walker.queue.is_over_cap
