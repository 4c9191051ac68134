"""The problems that the solver is measured on."""

import itertools
from pathlib import Path

import numpy as np

from dopt_core.examples import Distribution
from dopt_core.problem import Problem

# The standard deviation of a phasor measurement unit's reading.
_SENSOR_NOISE = 0.0034907

DISTRIBUTIONS: tuple[Distribution, ...] = ("uniform", "normal")


def xu(path: Path, *, with_epsilon: bool = False) -> Problem:
    """An instance of lidingxu/D-optimal-design. Its objective adds ε·I, which is m prior rows."""
    rows, columns, runs, epsilon, *entries = map(float, path.read_text().split())
    matrix = np.reshape(entries, (int(rows), int(columns)))
    prior = np.sqrt(epsilon) * np.eye(int(columns)) if with_epsilon else None
    return Problem.create(matrix, int(runs), prior=prior)


def ieee118(shared: Path, sensors: int, noise: float = _SENSOR_NOISE) -> Problem:
    """Placing sensors on the IEEE 118-bus grid, whose information matrix is the prior."""
    path = shared / "data/ieee118/gain_matrix_118.csv"
    information = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:]
    candidates = np.eye(len(information)) / noise
    return Problem.create(candidates, sensors, prior=np.linalg.cholesky(information).T)


def entropy(shared: Path, order: int, size: int) -> tuple[Problem, float]:
    """Choosing variables for the highest log det C[S, S], and what to add to get that figure."""
    covariance = np.loadtxt(shared / f"data/entropy/C{order}.csv", delimiter=",")
    values, vectors = np.linalg.eigh(covariance)
    factor = vectors * np.sqrt(values / values[0] - 1)
    return Problem.create(factor, size, prior=np.eye(order)), size * np.log(values[0])


def pnod(shared: Path, name: str, runs: int, criterion: str) -> Problem:
    """An instance of liangling98/PNOD.jl, whose first column caps the replicates."""
    table = np.loadtxt(shared / f"data/pnod/{name}.csv", delimiter=",")
    return Problem.create(
        table[:, 1:], runs, max_replicates=table[:, 0].tolist(), criterion=criterion
    )


def in_blocks(terms: np.ndarray, sizes: list[int]) -> Problem:
    """A copy of the candidates for each block, whose indicators replace the intercept."""
    block, row = np.divmod(np.arange(len(sizes) * len(terms)), len(terms))
    rows, runs = np.column_stack([np.eye(len(sizes))[block], terms[row]]), dict(enumerate(sizes))
    return Problem.create(rows, sum(sizes), max_replicates=None, groups=block, group_runs=runs)


def wide_model() -> Problem:
    """(a + b + x + z)² with a square of x for each level of a and of b, in 1,200 runs."""
    a, b, x, z = np.indices((10, 10, 5, 2)).reshape(4, -1)
    mains = [np.eye(10)[a, 1:], np.eye(10)[b, 1:], x[:, None] / 2 - 1, 2.0 * z[:, None] - 1]
    pairs = [*itertools.combinations(mains, 2), *((main, mains[2] ** 2) for main in mains[:2])]
    products = [np.einsum("ia,ib->iab", *pair).reshape(len(a), -1) for pair in pairs]
    rows = np.column_stack([np.ones(len(a)), *mains, *products, mains[2] ** 2])
    return Problem.create(rows, 1200, max_replicates=None)


def grid_points() -> np.ndarray:
    return np.array(list(itertools.product((-1.0, 0.0, 1.0), repeat=3)))


def full_quadratic(points: np.ndarray) -> np.ndarray:
    pairs = itertools.combinations_with_replacement(points.T, 2)
    return np.column_stack([np.ones(len(points)), points, *(a * b for a, b in pairs)])


def quadratic_grid(runs: int, criterion: str = "D") -> Problem:
    """The full quadratic on {−1, 0, 1}³, with any replicates."""
    return Problem.create(
        full_quadratic(grid_points()), runs, max_replicates=None, criterion=criterion
    )


def gaussian(rows: int, columns: int, runs: int, seed: int = 0) -> Problem:
    return Problem.create(np.random.default_rng(seed).standard_normal((rows, columns)), runs)
