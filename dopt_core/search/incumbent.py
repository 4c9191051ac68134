"""The best design so far, and the cutoff for bounds that follows from it."""

import math

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.problem import Problem
from dopt_core.search.kernels.loop import TIE
from dopt_core.search.lattice import MARGIN, Lattice, find_lattice
from dopt_core.search.methods import method_for
from dopt_core.search.result import OPTIMALITY_TOLERANCE
from dopt_core.search.settings import Settings


class Incumbent:
    """Values are true scores, computed afresh from the user's entries, never by a kernel."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem = problem
        self.counts: Ints | None = None
        self.score = -math.inf
        self._log_det: float | None = None
        self._uses_structure = method_for(settings, problem.criterion).uses_structure
        self.lattice = find_lattice(problem) if self._uses_structure else Lattice()
        self.allowed_gap = settings.gap_in_score(problem.column_count)
        self.target = -math.inf if settings.target is None else settings.target

    def offer(self, counts: np.ndarray, value: float | None = None) -> bool:
        """Take this design if it is better. Says whether it was."""
        if not self.problem.admits_counts(counts):
            return False
        if value is None:
            value = self.problem.score_of_counts(counts)
        if not value > self.score + TIE:
            return False
        self.counts, self.score = counts.astype(np.int64), value
        self._log_det = value if self.problem.loss is None else None
        return True

    @property
    def log_det(self) -> float | None:
        """The design's own, whatever the criterion."""
        if self._log_det is None and self.counts is not None:
            self._log_det = self.problem.log_det_of_counts(self.counts)
        return self._log_det

    @property
    def cutoff(self) -> float:
        """A subproblem whose bound is below this need not be searched."""
        below_target = self.target - 2 * OPTIMALITY_TOLERANCE
        if not self._uses_structure:
            return max(self.score + TIE, below_target)
        # Half the tolerance goes to fathoming near-ties; the rest covers rounding errors.
        # The lattice may raise a bound by its margin, which must not take it out of the gap.
        close_enough = self.score + max(self.allowed_gap - 2 * MARGIN, OPTIMALITY_TOLERANCE / 2)
        return max(close_enough, self.lattice.next_above(self.score) - 2 * MARGIN, below_target)
