"""What a search has found and proven."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

# `optimal` means that no design's score is more than this much higher.
OPTIMALITY_TOLERANCE = 1e-6
# A gap that is reported in place of a proof that must not yet be claimed.
NO_PROOF = 2 * OPTIMALITY_TOLERANCE


class Status(StrEnum):
    OPTIMAL = "optimal"
    GAP_REACHED = "gap_reached"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    STOPPED = "stopped"


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best design found, and a proven bound on the best there is."""

    status: Status
    rows: list[int]
    """Ascending and counted from 0, forced rows included, a replicate listed again."""
    log_det: float | None
    log_det_bound: float | None
    """None under A and I."""
    efficiency_bound: float | None
    """The design is at least this efficient, by its criterion."""
    bound_calls: int
    max_active: int
    seconds: float
    warnings: tuple[str, ...] = ()
    criterion: str = "D"
    value: float | None = None
    """log det M for D, trace M⁻¹ for A, and the mean prediction variance for I."""
    value_bound: float | None = None
    """The proven limit on the optimum's value: above it for D, below it for A and I."""
    efficiency_bound_on_ranges: float | None = None
    """From `design`: a floor against every design within the ranges, between the levels too."""

    def __post_init__(self) -> None:
        if self.criterion == "D":  # They are the same figures, however the result was made.
            object.__setattr__(self, "value", self.log_det)
            object.__setattr__(self, "value_bound", self.log_det_bound)


Points = tuple[tuple[int, ...], ...]
"""For each run, the number of each factor's level, and then of its block."""


@dataclass(frozen=True, kw_only=True)
class GridResult(Result):
    """From an unlisted grid, which has no rows."""

    points: Points


Coordinates = tuple[tuple[float, ...], ...]


class Added(NamedTuple):
    """Settings between the plain levels, which follow the other candidates."""

    points: Coordinates
    plain_value: float | None = None
    """Of the best design found without them."""


@dataclass(frozen=True, kw_only=True)
class WidenedResult(Result):
    added: Added


def efficiency(score: float, reference_score: float, columns: int) -> float:
    """One design's efficiency against another, or against a bound. For D, scores are log dets."""
    return math.exp((score - reference_score) / columns)


class Merit(NamedTuple):
    """Orders the results for one problem."""

    is_proven: bool
    score: float
    floor: float


def merit(result: Result) -> Merit:
    if result.value is None or not result.rows:
        return Merit(False, -math.inf, 0.0)
    score = result.value if result.criterion == "D" else -math.log(result.value)
    return Merit(result.status == Status.OPTIMAL, round(score, 9), result.efficiency_bound or 0.0)


def result_as_json(result: Result) -> dict[str, Any]:
    """The object that `dopt solve --json` prints, with rows counted from 1."""
    shared = {key: v for key, v in vars(result).items() if key != "efficiency_bound_on_ranges"}
    return shared | {
        "status": result.status.value,
        "rows": [row + 1 for row in result.rows],
        "warnings": list(result.warnings),
    }
