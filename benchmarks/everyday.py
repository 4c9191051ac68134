"""The grids that experimenters bring: how soon the best design is found, and proven."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import print_table, print_target, read_csv, search, timed
from dopt_core.problem import Problem
from dopt_core.problem.conditioning import log_det
from dopt_core.search.result import efficiency

# The reference values have six decimals.
_ROUNDING = 1e-5
# pyDOE scores each candidate for each run in Python, so each heuristic has a limit on such pairs.
_PEERS = {"simple_exchange_wynn_mitchell": 100_000, "fedorov": 6000}


@dataclass(frozen=True)
class Case:
    kind: str
    levels: tuple[int, ...]
    model: str
    runs: int
    best_log_det: float

    @property
    def name(self) -> str:
        powers = [(count, len([*same])) for count, same in itertools.groupby(self.levels)]
        grid = " ".join(f"{count}^{power}" if power > 1 else f"{count}" for count, power in powers)
        return f"{self.kind} {grid}, {self.model}, s = {self.runs}"

    def matrix(self) -> np.ndarray:
        return model_matrix(self.kind, self.levels, self.model)

    def problem(self) -> Problem:
        return Problem.create(self.matrix(), self.runs, max_replicates=None)


def designs(shared: Path) -> None:
    rows, reached, beaten, least = [], 0, 0, math.inf
    for case in read_cases(shared):
        problem = case.problem()
        found = search(problem, time_limit=1).log_det or -math.inf
        share = math.exp((found - case.best_log_det) / problem.column_count)
        reached += found >= case.best_log_det - _ROUNDING
        beaten += found > case.best_log_det + _ROUNDING
        least = min(least, share)
        rows.append([case.name, f"{found:.6f}", f"{case.best_log_det:.6f}", f"{share:.2%}"])
    print_table(["problem", "log det at 1 s", "best known", "efficiency"], rows)
    measured = f"{reached} of {len(rows)}, {beaten} of them better than any known"
    print_target("the best known design within 1 s on 43", measured, reached >= 43)
    print_target("none below 99.5% efficient", f"the least is {least:.2%}", least >= 0.995)


def proofs(shared: Path) -> None:
    rows, proven = [], 0
    for case in read_cases(shared):
        result = search(case.problem(), time_limit=10)
        proven += result.status == "optimal"
        floor = f"{result.efficiency_bound:.2%}"
        rows.append([case.name, result.status.value, result.seconds, result.bound_calls, floor])
    print_table(["problem", "status", "seconds", "bound calls", "floor"], rows)
    print_target("30 proven within 10 s", f"{proven} of {len(rows)}", proven >= 30)


def against_pydoe(shared: Path) -> None:
    """pyDOE's quickest exchange and its Fedorov, each beside our search for as long as it took."""
    import pydoe

    rows, comparisons = [], []
    for case in read_cases(shared):
        problem, cells = case.problem(), list[object]([case.name])
        for name, most_pairs in _PEERS.items():
            if problem.row_count * case.runs > most_pairs:
                cells += ["too slow", ""]
                continue
            theirs, seconds = _peer_log_det(getattr(pydoe, name), problem)
            ours = search(problem, time_limit=seconds).log_det or -math.inf
            comparisons.append(ours < theirs - 1e-9)
            cells += [seconds, f"{efficiency(theirs, ours, problem.column_count):.1%}"]
        rows.append(cells)
    print_table(["problem", "Wynn–Mitchell, s", "of ours", "Fedorov, s", "of ours"], rows)
    measured = f"worse in {sum(comparisons)} of {len(comparisons)} runs"
    print_target("never a worse design in pyDOE's time", measured, not any(comparisons))


def _peer_log_det(heuristic: Callable[..., np.ndarray], problem: Problem) -> tuple[float, float]:
    """pyDOE adds an intercept, with which the other columns span the same model, mixtures too.
    They are orthonormalised, as its absolute tolerance stalls it on small determinants."""
    matrix = problem.candidates
    with_intercept = np.column_stack([np.ones(len(matrix)), matrix[:, 1:]])
    factors = np.linalg.qr(with_intercept)[0][:, 1:] * math.sqrt(len(matrix))
    design, seconds = timed(partial(heuristic, factors, problem.runs, degree=1, replicates=True))
    return log_det(matrix[[(factors == run).all(axis=1).argmax() for run in design]]), seconds


def read_cases(shared: Path) -> list[Case]:
    return [
        Case(
            row["kind"],
            tuple(map(int, row["levels"].split())),
            row["model"],
            int(row["runs"]),
            float(row["best_log_det"]),
        )
        for row in read_csv(shared / "reference/everyday.csv")
    ]


def model_matrix(kind: str, levels: tuple[int, ...], model: str) -> np.ndarray:
    """X on a full grid: numeric from −1 to 1, categorical as 0/1 indicators, or a mixture."""
    grid = np.indices(levels).reshape(len(levels), -1).T
    intercept = [np.ones(len(grid))]
    if kind == "categorical":
        indicators = [grid[:, [i]] == np.arange(1, count) for i, count in enumerate(levels)]
        return np.column_stack(intercept + indicators)
    if kind == "mixture":
        points, intercept = grid[grid.sum(axis=1) == levels[0] - 1] / (levels[0] - 1), []
    else:
        points = 2 * grid / (np.array(levels) - 1) - 1
    products = [] if model == "linear" else [a * b for a, b in itertools.combinations(points.T, 2)]
    squares = [points**2] if model == "quadratic" else []
    return np.column_stack([*intercept, points, *products, *squares])
