"""Proven optima: by trying every design where there are few, otherwise from the search."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, combinations_with_replacement

import numpy as np

from dopt_core.lessons.scenario import Scenario
from dopt_core.problem import rows_from_counts
from dopt_core.search.result import Result, Status

_MAX_DESIGNS = 1500
_MAX_ENUMERATED_EXTRA = 12
# Designs this near the best in log det are measured again, in extended precision.
_SHORTLIST = 1e-2
_TIE = 1e-10


@dataclass(frozen=True)
class Optimum:
    rows: tuple[int, ...]
    """Ascending and counted from 0, a replicate listed again."""
    log_det: float


def design_count(scenario: Scenario, extra: int) -> int:
    if scenario.replicated:
        return math.comb(len(scenario.rows) + extra - 1, extra)
    return math.comb(len(scenario.rows) - len(scenario.forced), extra)


def can_enumerate(scenario: Scenario, extra: int) -> bool:
    """Always true without replicates."""
    return extra <= _MAX_ENUMERATED_EXTRA and design_count(scenario, extra) <= _MAX_DESIGNS


@lru_cache(maxsize=1024)
def enumerated_optimum(scenario: Scenario, extra: int) -> Optimum:
    """The best of all designs; of tied ones, the first in lexicographic order."""
    return _tied_optima(scenario, extra)[0]


def fewest_rows_used(scenario: Scenario, extra: int) -> list[int]:
    """The runs that are added to each row, by a best design that adds to the fewest."""
    rows = range(len(scenario.rows))
    designs = (design.rows for design in _tied_optima(scenario, extra))
    added = ([design.count(row) - (row in scenario.forced) for row in rows] for design in designs)
    return max(added, key=lambda runs: runs.count(0))


def _tied_optima(scenario: Scenario, extra: int) -> list[Optimum]:
    problem = scenario.problem(extra)
    free = np.flatnonzero(problem.upper > problem.lower).tolist()
    choose = combinations_with_replacement if scenario.replicated else combinations
    choices = np.array(list(choose(free, extra)), dtype=np.int64)
    counts = problem.lower + (choices[:, :, None] == np.arange(problem.row_count)).sum(axis=1)
    designs = np.sqrt(counts)[:, :, None] * problem.whitened.rows
    with np.errstate(divide="ignore"):
        log_dets = 2 * np.log(np.linalg.svd(designs, compute_uv=False)).sum(axis=1)
    shortlist = map(rows_from_counts, counts[log_dets >= log_dets.max() - _SHORTLIST])
    measured = [Optimum(rows, problem.log_det(rows)) for rows in shortlist]
    highest = max(design.log_det for design in measured)
    return [design for design in measured if design.log_det >= highest - _TIE]


def enumerated_optima(scenario: Scenario) -> dict[int, Optimum]:
    """By s − f, wherever there are few enough designs."""
    return {
        extra: enumerated_optimum(scenario, extra)
        for extra in scenario.extras
        if can_enumerate(scenario, extra)
    }


def proven_optimum(result: Result) -> Optimum | None:
    """None unless the search finished its proof."""
    if result.status is not Status.OPTIMAL or result.log_det is None:
        return None
    return Optimum(tuple(result.rows), result.log_det)
