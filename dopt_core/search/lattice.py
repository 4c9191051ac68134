"""The values that a determinant can take, where X makes that known."""

import math
from dataclasses import dataclass

import numpy as np

from dopt_core.problem import Problem

# Bounds are trusted to this much in the log, so they are raised by it before rounding down.
MARGIN = 2e-7
# Above this log, whole numbers lie closer together than the optimality tolerance.
_DENSE = 16.0


class Lattice:
    """Any positive value."""

    def floor(self, log_det: float) -> float:
        """The highest possible log det that a bound of `log_det` admits."""
        return log_det

    def next_above(self, log_det: float) -> float:
        """The least possible log det above one that is attained."""
        return log_det


@dataclass(frozen=True)
class WholePowers(Lattice):
    """Integer X has a whole determinant; a perfect square when the design's matrix is square."""

    power: int

    def floor(self, log_det: float) -> float:
        root = (log_det + MARGIN) / self.power
        if root > _DENSE:
            return log_det
        return self.power * math.log(math.floor(math.exp(root))) if root >= 0 else -math.inf

    def next_above(self, log_det: float) -> float:
        if log_det / self.power > _DENSE:
            return log_det
        return self.power * math.log(round(math.exp(log_det / self.power)) + 1)


@dataclass(frozen=True)
class PowersOfFour(Lattice):
    """A graph's m × m incidence matrix gives 0 or 4^q for q odd cycles (Lemma 2.4), so q ≤ m/3."""

    highest: int

    def floor(self, log_det: float) -> float:
        cycles = min((log_det + MARGIN) / math.log(4), self.highest)
        return math.floor(cycles) * math.log(4) if cycles >= 1 else -math.inf

    def next_above(self, log_det: float) -> float:
        return max(log_det, 0.0) + math.log(4)


def find_lattice(problem: Problem) -> Lattice:
    parts = (problem.usable_candidates, problem.prior)
    if problem.loss is not None or not all(np.array_equal(part, np.rint(part)) for part in parts):
        return Lattice()
    if problem.runs + len(problem.prior) > problem.column_count:
        return WholePowers(1)
    if all(np.isin(part, (0, 1)).all() and (part.sum(axis=1) == 2).all() for part in parts):
        return PowersOfFour(problem.column_count // 3)
    return WholePowers(2)
