"""Counting the designs in subproblems, and booking those that are ruled out to their causes.

Counts are natural logarithms. A share is of the nearest traced ancestor's designs, so it stays
within floating point however many there are.
"""

import math

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.fates import SYMMETRY, TIGHTENING
from dopt_core.search.kernels.compiler import entry_point, kernel
from dopt_core.search.kernels.records import LOWER, UPPER, Record, Tally

# Two counts of one set of designs differ by less than this.
_ROUNDING = 1e-11


@kernel
def log_designs(limits: np.ndarray, ways: Floats) -> float:
    """The designs within these limits. `ways` is scratch, with one entry more than the runs."""
    lower, upper, left = limits[LOWER], limits[UPPER], len(ways) - 1
    for row in range(len(lower)):
        left -= lower[row]
    free = total = 0
    for row in range(len(lower)):
        room = min(upper[row] - lower[row], left)
        free += room > 0
        total += room
    if left < 0 or total < left:
        return -math.inf
    if total == free:
        return _log_choose(free, left)

    # Choosing the places to leave empty is the same, and keeps clear of the tail's cancellation.
    left = min(left, total - left)
    uncapped = 0
    for row in range(len(lower)):
        uncapped += upper[row] - lower[row] >= left
    log_scale = _log_choose(uncapped + left - 1, left) if uncapped else 0.0
    if uncapped >= free:
        return log_scale
    # ways[t] · exp(log_scale) counts the ways to put t runs on the rows so far.
    way = 1.0
    for t in range(left, -1, -1):
        ways[t] = way if uncapped or t == 0 else 0.0
        if uncapped and t:
            way *= t / (uncapped + t - 1)
    for row in range(len(lower)):
        room = upper[row] - lower[row]
        if 0 < room < left:
            for t in range(left):
                ways[t + 1] += ways[t]
            whole = ways[left]
            for t in range(left, -1, -1):
                ways[t] = (ways[t] - (ways[t - room - 1] if t > room else 0.0)) / whole
            log_scale += math.log(whole)
    return log_scale + math.log(ways[left])


@entry_point
def count_designs(limits: np.ndarray, ways: Floats) -> float:
    """`log_designs`, compiled for Python to call."""
    return log_designs(limits, ways)


@kernel
def _log_choose(count: int, chosen: int) -> float:
    return math.lgamma(count + 1.0) - math.lgamma(chosen + 1.0) - math.lgamma(count - chosen + 1.0)


@kernel
def recount(header: Record, limits: np.ndarray, tally: Tally) -> None:
    """After its limits may have been narrowed."""
    designs = log_designs(limits, tally.ways)
    if designs < header.designs - _ROUNDING:
        header.designs = designs


@kernel
def book_narrowing(header: Record, distinct: float, tally: Tally) -> None:
    """Of a subproblem that was just bounded, and had `distinct` designs left by symmetry."""
    if header.traced:
        tally.held[header.anchor] = header.designs
    elif header.designs < header.made:
        shares, whole = tally.shares[header.anchor], tally.held[header.anchor]
        between = math.exp(distinct - whole)
        shares[SYMMETRY] += math.exp(header.made - whole) - between
        shares[TIGHTENING] += between - math.exp(header.designs - whole)
