"""One small problem on which the D, A and I optima differ, and what each buys."""

import math
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from dopt_core import examples
from dopt_core.problem import Problem
from dopt_core.problem.criteria import Criterion

LEVELS, RUNS = 3, 18
PURPOSES = {
    Criterion.D: "the smallest joint confidence region for the coefficients",
    Criterion.A: "the least total variance of the coefficients",
    Criterion.I: "the least variance of a prediction, averaged over the candidates",
}
Designs = Mapping[Criterion, Sequence[int]]


@cache
def problems() -> dict[Criterion, Problem]:
    return {name: examples.two_factor_quadratic(LEVELS, RUNS, name) for name in Criterion}


def points() -> np.ndarray:
    """Each candidate's two factors."""
    return problems()[Criterion.D].candidates[:, 1:3]


def efficiencies(optima: Designs) -> dict[Criterion, dict[Criterion, float]]:
    """For each criterion's optimum, its efficiency under every criterion."""
    return {
        chosen_by: {
            judge: math.exp(
                (problem.score(rows) - problem.score(optima[judge])) / problem.column_count
            )
            for judge, problem in problems().items()
        }
        for chosen_by, rows in optima.items()
    }
