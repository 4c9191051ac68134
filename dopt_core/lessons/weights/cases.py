"""Small problems that each show one thing about a bound."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from dopt_core import bounds
from dopt_core.arrays import Floats
from dopt_core.lessons.optimum import Optimum, enumerated_optimum
from dopt_core.lessons.scenario import NEITHER_WINS, Scenario
from dopt_core.problem import Problem


@dataclass(frozen=True)
class Case:
    """Its figures are log dets."""

    scenario: Scenario
    extra: int

    @cached_property
    def problem(self) -> Problem:
        return self.scenario.problem(self.extra)

    @cached_property
    def relaxed(self) -> bounds.Relaxation:
        return bounds.relaxation(self.problem)

    @cached_property
    def spectral(self) -> float:
        return bounds.spectral_limit(self.problem).log_bound

    @property
    def best(self) -> Optimum:
        return enumerated_optimum(self.scenario, self.extra)

    @property
    def optimum(self) -> float:
        return self.best.log_det


RELAXATION_WINS = Case(NEITHER_WINS, 2)
# One run can go only one way, but its fractions go both.
SPECTRAL_WINS = Case(Scenario(((1, 0), (0, 1), (-2, 0), (0, -2)), (0, 1)), 1)
# An intercept and three two-level factors in six runs, which cannot be orthogonal.
TWO_LEVELS = Case(Scenario(tuple((1, *levels) for levels in product((-1, 1), repeat=3)), ()), 6)

# Seven treatments in seven blocks of three: every pair meets once.
BALANCED_BLOCKS = tuple(tuple((start + step) % 7 for step in (0, 1, 3)) for start in range(7))


def treatment_eigenvalues(blocks: tuple[tuple[int, ...], ...]) -> Floats:
    """Of the treatments' information matrix, without the zero that belongs to their mean."""
    incidence = np.array([np.bincount(block, minlength=np.max(blocks) + 1) for block in blocks])
    information = np.diag(incidence.sum(axis=0)) - incidence.T @ incidence / len(blocks[0])
    return np.linalg.eigvalsh(information)[1:]


def complement_identity(problem: Problem, left_out: tuple[int, ...]) -> tuple[float, float]:
    """log det D(N), and log det (I − H)[R, R] for the hat matrix H and the rows R left out."""
    rows = problem.whitened.rows[list(left_out)]
    residual = np.eye(len(rows)) - rows @ rows.T
    return problem.whitened.log_det_offset, float(np.linalg.slogdet(residual)[1])
