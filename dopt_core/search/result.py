"""What a search has found and proven."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

# `optimal` means that no design's log det is more than this much higher.
OPTIMALITY_TOLERANCE = 1e-6


class Status(StrEnum):
    OPTIMAL = "optimal"
    GAP_REACHED = "gap_reached"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    STOPPED = "stopped"


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best design found, and a proven upper bound on the best there is."""

    status: Status
    rows: list[int]
    """Ascending and counted from 0, forced rows included, a replicate listed again."""
    log_det: float | None
    log_det_bound: float | None
    efficiency_bound: float | None
    """The design is at least this D-efficient."""
    bound_calls: int
    max_active: int
    seconds: float
    warnings: tuple[str, ...] = ()


def efficiency(log_det: float, reference_log_det: float, columns: int) -> float:
    """D-efficiency of one design against another, or against a bound."""
    return math.exp((log_det - reference_log_det) / columns)


def result_as_json(result: Result) -> dict[str, Any]:
    """The object that `dopt solve --json` prints, with rows counted from 1."""
    return vars(result) | {
        "status": result.status.value,
        "rows": [row + 1 for row in result.rows],
        "warnings": list(result.warnings),
    }
