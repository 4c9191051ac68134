"""How many designs the root and the waiting subproblems hold. kernels/shares.py counts the rest."""

import math

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.shares import count_designs
from dopt_core.search.prepared import Prepared
from dopt_core.search.queue import Queue

# A count may take this many additions, beyond about what a bound takes.
_FREE_STEPS = 20_000
# Branching puts caps on about this many rows, even where the problem has none.
_ROWS_BRANCHED_ON = 10


def is_countable(prepared: Prepared) -> bool:
    """Not where groups decide what is a design, nor where counting would dwarf bounding."""
    problem = prepared.problem
    room, left = problem.upper - problem.lower, problem.runs - int(problem.lower.sum())
    if problem.groups is not None:
        return False
    if prepared.pooled_upper.max() <= 1:
        return True
    capped = max(int(((room > 0) & (room < left)).sum()), _ROWS_BRANCHED_ON)
    return bool(capped * left <= _FREE_STEPS + len(room) * problem.column_count**2)


def root_designs(prepared: Prepared, ways: Floats) -> tuple[float, float]:
    """The logarithms of all the problem's designs, and of those left once equal rows are one."""

    def count(upper: Ints) -> float:
        limits = np.array([prepared.lower, upper], np.int32)
        return float(prepared.runner.call(count_designs, limits, ways))

    whole = count(prepared.problem.upper)
    has_twins = (prepared.first_twin != np.arange(len(prepared.lower))).any()
    return whole, min(count(prepared.pooled_upper), whole) if has_twins else whole


def waiting_designs(queue: Queue) -> Floats:
    """What symmetry took from a subproblem is booked only once that has been bounded."""
    return np.where(queue.column("pending"), queue.column("made"), queue.column("designs"))


def share_ruled_out(waiting: Floats, whole: float) -> float:
    return max(1 - float(np.exp(waiting - whole).sum()), 0.0) if whole > -math.inf else 1.0
