"""The best design so far, and the cutoff for bounds that follows from it."""

import math

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.problem import Problem
from dopt_core.search.kernels.loop import TIE
from dopt_core.search.lattice import MARGIN, Lattice, find_lattice
from dopt_core.search.result import OPTIMALITY_TOLERANCE
from dopt_core.search.settings import Settings


class Incumbent:
    """Values are true log dets, computed afresh from the user's entries, never by a kernel."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem = problem
        self.counts: Ints | None = None
        self.log_det = -math.inf
        self._paper = settings.method == "paper"
        self.lattice = Lattice() if self._paper else find_lattice(problem)
        self.allowed_gap = -problem.column_count * math.log1p(-settings.gap)
        self.target = -math.inf if settings.target is None else settings.target

    def offer(self, counts: np.ndarray, value: float | None = None) -> bool:
        """Take this design if it is better. Says whether it was."""
        if value is None:
            value = self.problem.log_det_of_counts(counts)
        if not value > self.log_det + TIE:
            return False
        self.counts, self.log_det = counts.astype(np.int64), value
        return True

    @property
    def reaches_target(self) -> bool:
        return self.log_det >= self.target - OPTIMALITY_TOLERANCE > -math.inf

    def is_good_enough(self, bound: float) -> bool:
        """Whether this bound on every design proves what was asked for."""
        gap = max(self.allowed_gap, OPTIMALITY_TOLERANCE)
        return bound - self.log_det <= gap or bound < self.target or self.reaches_target

    @property
    def cutoff(self) -> float:
        """A subproblem whose bound is below this need not be searched."""
        below_target = self.target - 2 * OPTIMALITY_TOLERANCE
        if self._paper:
            return max(self.log_det + TIE, below_target)
        # Half the tolerance goes to fathoming near-ties; the rest covers rounding errors.
        # The lattice may raise a bound by its margin, which must not take it out of the gap.
        close_enough = self.log_det + max(self.allowed_gap - 2 * MARGIN, OPTIMALITY_TOLERANCE / 2)
        return max(close_enough, self.lattice.next_above(self.log_det) - 2 * MARGIN, below_target)
