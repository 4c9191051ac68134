"""How many designs subproblems hold."""

import math

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.search.kernels.records import LOWER, UPPER
from dopt_core.search.prepared import Prepared
from dopt_core.search.queue import Queue

# Counting with replicates is left undone past this many additions.
_MAX_STEPS = 3e6


def share_ruled_out(prepared: Prepared, queue: Queue) -> float | None:
    """The share of all designs that no queued subproblem holds.

    None if too costly to count, as it is where limits on groups decide what is a design.
    """
    runs, whole = prepared.problem.runs, np.array([[prepared.lower, prepared.upper]])
    if not queue:
        return 1.0
    if prepared.problem.groups is not None:
        return None
    if (prepared.upper - prepared.lower).max() <= 1:
        free, left, pending = queue.column("free"), queue.column("left"), queue.column("pending")
        unread = queue.nodes.limits[queue.slots()[pending]]
        free[pending], left[pending] = _free_and_left(unread, runs)
        log_share = log_subset_count(free, left) - log_subset_count(*_free_and_left(whole, runs))
    elif len(prepared.lower) * (len(queue) * (runs + 1) + 2000) <= _MAX_STEPS:
        limits = queue.nodes.limits[queue.slots()]
        log_share = log_design_count(limits, runs) - log_design_count(whole, runs)
    else:
        return None
    return max(-math.expm1(log_share), 0.0)


def _free_and_left(limits: np.ndarray, runs: int) -> tuple[Ints, Ints]:
    return (limits[:, UPPER] > limits[:, LOWER]).sum(axis=1), runs - limits[:, LOWER].sum(axis=1)


def log_subset_count(free: Ints, left: Ints) -> float:
    """log Σ C(free, left), for subproblems without replicates."""
    free, left = free[left <= free], left[left <= free]
    if free.size == 0:
        return -math.inf
    log_factorial = np.log(np.arange(free.max() + 1).clip(min=1)).cumsum()
    terms = log_factorial[free] - log_factorial[left] - log_factorial[free - left]
    return float(terms.max() + np.log(np.exp(terms - terms.max()).sum()))


def log_design_count(limits: np.ndarray, runs: int) -> float:
    """log of the total number of designs within each pair of limits, replicates allowed."""
    room = limits[:, UPPER] - limits[:, LOWER]
    left = runs - limits[:, LOWER].sum(axis=1)
    totals = np.arange(left.max() + 1)
    ways = np.broadcast_to((totals == 0).astype(float), (len(limits), len(totals)))
    log_scale = 0.0
    for row in np.flatnonzero(room.any(axis=0)):
        running = np.pad(ways.cumsum(axis=1), ((0, 0), (1, 0)))
        too_few = np.maximum(totals - room[:, row, None], 0)
        ways = running[:, 1:] - np.take_along_axis(running, too_few, axis=1)
        log_scale += np.log(largest := ways.max())
        ways /= largest
    total = ways[np.arange(len(limits)), left].sum()
    return float(log_scale + np.log(total)) if total > 0 else -np.inf
