"""The problems that the solver is measured on."""

import itertools
from pathlib import Path

import numpy as np

from dopt_core.problem import Problem

# The standard deviation of a phasor measurement unit's reading.
_SENSOR_NOISE = 0.0034907


def xu(path: Path, *, with_epsilon: bool = False) -> Problem:
    """An instance of lidingxu/D-optimal-design. Its objective adds ε·I, which is m prior rows."""
    rows, columns, runs, epsilon, *entries = map(float, path.read_text().split())
    matrix = np.reshape(entries, (int(rows), int(columns)))
    prior = np.sqrt(epsilon) * np.eye(int(columns)) if with_epsilon else None
    return Problem.create(matrix, int(runs), prior=prior)


def ieee118(shared: Path, sensors: int) -> Problem:
    """Placing sensors on the IEEE 118-bus grid, whose information matrix is the prior."""
    path = shared / "data/ieee118/gain_matrix_118.csv"
    information = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:]
    candidates = np.eye(len(information)) / _SENSOR_NOISE
    return Problem.create(candidates, sensors, prior=np.linalg.cholesky(information).T)


def grid_points() -> np.ndarray:
    return np.array(list(itertools.product((-1.0, 0.0, 1.0), repeat=3)))


def full_quadratic(points: np.ndarray) -> np.ndarray:
    pairs = itertools.combinations_with_replacement(points.T, 2)
    return np.column_stack([np.ones(len(points)), points, *(a * b for a, b in pairs)])


def quadratic_grid(runs: int) -> Problem:
    """The full quadratic on {−1, 0, 1}³, with any replicates."""
    return Problem.create(full_quadratic(grid_points()), runs, max_replicates=None)


def gaussian(rows: int, columns: int, runs: int, seed: int = 0) -> Problem:
    return Problem.create(np.random.default_rng(seed).standard_normal((rows, columns)), runs)
