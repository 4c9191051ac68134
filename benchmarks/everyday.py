"""The grids that experimenters bring: how soon the best design is found, and proven."""

import csv
import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dopt_core.problem import Problem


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


def read_cases(shared: Path) -> list[Case]:
    with (shared / "reference/everyday.csv").open() as file:
        return [
            Case(
                row["kind"],
                tuple(map(int, row["levels"].split())),
                row["model"],
                int(row["runs"]),
                float(row["best_log_det"]),
            )
            for row in csv.DictReader(file)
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
