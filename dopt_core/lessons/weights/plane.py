"""Seven points in the plane, and the weights on them that a link describes."""

from functools import cache

import numpy as np

from dopt_core import bounds
from dopt_core.arrays import Floats
from dopt_core.problem import Problem

# With no caps three points share the weight. With caps one is full, three are fractional, and
# tightening removes the other three.
POINTS = ((3.0, 0.2), (1.5, 2.3), (-0.2, 1.1), (-1.6, 0.6), (-3.3, -1.0), (-0.7, -2.4), (1.2, -1.0))
RUNS = 3
EVEN, BEST = "even", "best"

# A link's weights have three decimals, so their sum is a little off.
_SUM_TOLERANCE = 0.01


@cache
def problem(capped: bool) -> Problem:
    return Problem.create(POINTS, RUNS, max_replicates=1 if capped else None)


@cache
def optimum(capped: bool) -> bounds.Relaxation:
    return bounds.relaxation(problem(capped), tolerance=1e-12)


def rounded_design() -> tuple[int, ...]:
    """The heaviest rows of the capped optimum."""
    return tuple(sorted(np.argsort(-optimum(True).weights, kind="stable")[:RUNS].tolist()))


def named_weights(capped: bool) -> dict[str, Floats]:
    return {EVEN: np.full(len(POINTS), RUNS / len(POINTS)), BEST: optimum(capped).weights}


def parse_weights(text: str, capped: bool) -> Floats | None:
    """A name, or a number for each point. None unless they keep to the limits."""
    if text in (named := named_weights(capped)):
        return named[text]
    try:
        weights = np.array([float(word) for word in text.split(",")])
    except ValueError:
        return None
    upper = problem(capped).upper
    if weights.shape != upper.shape or not ((weights >= 0) & (weights <= upper)).all():
        return None
    if abs(excess := weights.sum() - RUNS) > _SUM_TOLERANCE:
        return None
    # The rounding error goes to the row that is farthest from its limits.
    weights[np.argmax(np.minimum(weights, upper - weights))] -= excess
    return np.clip(weights, 0, upper)
