"""The home page's game: pick points in the plane and watch the confidence ellipse."""

import math
from dataclasses import dataclass

import numpy as np

from dopt_core.lessons.optimum import Optimum, enumerated_optimum
from dopt_core.lessons.scenario import Scenario
from dopt_core.problem import conditioning

# The points farthest from the origin lie along one line, so the greedy eye picks badly.
POINTS = (
    (2.6, 1.9),
    (1.9, 2.3),
    (2.5, 1.0),
    (1.2, 1.1),
    (0.3, 1.6),
    (-1.1, 1.4),
    (-0.8, 0.4),
    (-2.2, -0.6),
    (-2.4, -2.1),
    (-1.0, -1.3),
    (0.4, -0.7),
    (1.6, -0.9),
)
OPENING_PICKS = (0, 3, 4)

_SCENARIO = Scenario(POINTS, forced=())
# The 95% point of χ² with two degrees of freedom.
CHI_SQUARED = -2 * math.log(0.05)


@dataclass(frozen=True)
class Ellipse:
    """The 95% confidence region for the error in (β₁, β₂), when the noise has variance 1."""

    radii: tuple[float, float]
    """Longer first; infinite in a direction that the design does not measure."""
    degrees: float
    """Of the longer axis, anticlockwise, in [0, 180)."""

    @property
    def area(self) -> float:
        return math.pi * self.radii[0] * self.radii[1]


def confidence_ellipse(picks: tuple[int, ...]) -> Ellipse:
    rows = np.array(POINTS)[list(picks)]
    information, directions = np.linalg.eigh(rows.T @ rows)
    longer, shorter = (
        math.sqrt(CHI_SQUARED / value) if value > 1e-9 else math.inf for value in information
    )
    degrees = math.degrees(math.atan2(directions[1, 0], directions[0, 0])) % 180
    return Ellipse((longer, shorter), degrees)


def log_det(picks: tuple[int, ...]) -> float:
    return conditioning.log_det(np.array(POINTS)[list(picks)])


def best_of_size(size: int) -> Optimum | None:
    """None where there are too few points for any design to be nonsingular."""
    return enumerated_optimum(_SCENARIO, size) if size in _SCENARIO.extras else None


def parse_picks(text: str) -> tuple[int, ...]:
    """Point numbers from a link, counted from 1. Anything else in it is ignored."""
    names = {name.strip() for name in text.split(",")}
    return tuple(point for point in range(len(POINTS)) if str(point + 1) in names)


def format_picks(picks: tuple[int, ...]) -> str:
    return ",".join(str(point + 1) for point in picks)
