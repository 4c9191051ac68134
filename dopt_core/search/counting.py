"""How many designs subproblems hold."""

import numpy as np
from scipy.special import gammaln, logsumexp

from dopt_core.search.kernels.layout import LOWER, UPPER

# Counting with replicates is left undone past this many additions.
_MAX_STEPS = 3e6


def log_subset_count(free: np.ndarray, left: np.ndarray) -> float:
    """log Σ C(free, left), for subproblems without replicates."""
    return float(logsumexp(gammaln(free + 1) - gammaln(left + 1) - gammaln(free - left + 1)))


def is_countable(subproblems: int, rows: int, runs: int) -> bool:
    return rows * (subproblems * (runs + 1) + 2000) <= _MAX_STEPS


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
