"""The paper's examples and problem families. Rows count from 0."""

import itertools
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from dopt_core.errors import InputError
from dopt_core.problem import Problem
from dopt_core.problem.checks import as_whole_number
from dopt_core.search.settings import check_choice

Distribution = Literal["uniform", "normal"]

EXAMPLE_3_2_ROWS = ((1, -1), (0, 1), (1, 1), (1, 0), (1, -1))
EXAMPLE_3_2_FORCED = (0, 1)
EXAMPLE_3_5_ROWS = ((1, 1), (-1, 1), (1, 0), (0, 1))
EXAMPLE_3_5_FORCED = (0,)

# Every problem of Section 4 has this many columns, and as many forced rows.
_SECTION_4_COLUMNS = 10
_MOST_RANDOM_ROWS = 100_000


def example_3_2(runs: int = 4) -> Problem:
    """The Hadamard bound is the tighter with 3 runs, the spectral bound with 4."""
    return Problem.create(EXAMPLE_3_2_ROWS, runs, forced=EXAMPLE_3_2_FORCED)


def example_3_3(k: int = 10, rows: ArrayLike = EXAMPLE_3_2_ROWS) -> Problem:
    """Every row once, then k more runs with any replication. The paper gives no matrix."""
    count = len(np.asarray(rows))
    return Problem.create(rows, count + k, forced=range(count), max_replicates=k + 1)


def example_3_5() -> Problem:
    """One forced row in two dimensions, so D(F) is singular."""
    return Problem.create(EXAMPLE_3_5_ROWS, 3, forced=EXAMPLE_3_5_FORCED)


def quadratic_response(runs: int) -> Problem:
    """The full quadratic on {0, 1, 2}³, with the ten points z₁ + z₂ + z₃ ≤ 2 forced."""
    levels = np.array(list(itertools.product(range(3), repeat=3)))
    products = [levels[:, i] * levels[:, j] for i, j in itertools.combinations(range(3), 2)]
    matrix = np.column_stack([np.ones(len(levels)), levels, levels**2, *products])
    return Problem.create(matrix, runs, forced=np.flatnonzero(levels.sum(axis=1) <= 2).tolist())


def two_factor_quadratic(levels: int, runs: int, criterion: str = "D") -> Problem:
    """The full quadratic on an even grid over [−1, 1]², with any replication."""
    x, y = np.array(list(itertools.product(np.linspace(-1, 1, levels), repeat=2))).T
    matrix = np.column_stack([np.ones(len(x)), x, y, x * y, x**2, y**2])
    return Problem.create(matrix, runs, max_replicates=None, criterion=criterion)


def random_family(distribution: Distribution, rows: int, seed: int) -> Problem:
    """Independent entries in 10 columns; the first 10 rows are forced and 10 rows are left out.

    The paper has 30 or 40 rows. Uniform means on [0, 1), as MATLAB's `rand` draws.
    """
    if distribution not in ("uniform", "normal"):
        raise InputError(f"The distribution must be uniform or normal, not {distribution!r}.")
    if (seed := as_whole_number(seed, "The seed")) < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    generator = np.random.default_rng(seed)
    draw = generator.random if distribution == "uniform" else generator.standard_normal
    matrix = draw((rows, _SECTION_4_COLUMNS))
    return Problem.create(matrix, rows - _SECTION_4_COLUMNS, forced=range(_SECTION_4_COLUMNS))


def paper_problem(name: str, s: int | None = None, *, n: int = 30, seed: int = 0) -> dict[str, Any]:
    """One of the paper's problems, as keywords for `solve` or `explore`.

    Args:
        name: "quadratic", the random families "uniform" and "normal", or the examples "3.2",
            "3.3" and "3.5".
        s: The number of runs, if not the usual one.
        n: The rows of a random problem. The paper has 30 or 40, and did not publish its matrices.
        seed: Which random problem.

    >>> paper_problem("3.2")["forced"]
    [0, 1]
    """
    makers: dict[str, Callable[[], Problem]] = {
        "quadratic": lambda: quadratic_response(18),
        "uniform": lambda: random_family("uniform", n, seed),
        "normal": lambda: random_family("normal", n, seed),
        "3.2": example_3_2,
        "3.3": example_3_3,
        "3.5": example_3_5,
    }
    check_choice(name, tuple(makers), "The problem's name")
    if not 2 * _SECTION_4_COLUMNS <= (n := as_whole_number(n, "n")) <= _MOST_RANDOM_ROWS:
        raise InputError(
            f"n must be from {2 * _SECTION_4_COLUMNS} to {_MOST_RANDOM_ROWS:,}, not {n}."
        )
    problem = makers[name]()
    return {
        "X": np.array(problem.candidates),
        "s": problem.runs if s is None else s,
        "forced": list(problem.forced),
        "max_replicates": None if name == "3.3" else 1,
    }
