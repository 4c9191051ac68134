"""Ready-made inputs: the built-in examples, and problems that come from other pages or files."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from dopt_core import examples
from dopt_core.graphs.drawing import Drawing
from dopt_core.graphs.incidence import incidence_matrix
from dopt_core.problem import Problem
from dopt_core.request.request import Request, for_solve
from dopt_core.space.grid import build_grid
from dopt_core.tables.table import Column, Role, Table, pack_cells, table_from_matrix
from dopt_core.wording import counted


@dataclass(frozen=True, eq=False)
class Preset:
    request: Request
    """For `solve`, so with a table."""
    title: str = ""
    """Of a problem from another page."""
    drawing: Drawing | None = None
    """The graph whose edges its rows are."""

    @property
    def table(self) -> Table:
        assert self.request.table is not None
        return self.request.table


def preset_from_problem(problem: Problem, title: str = "") -> Preset:
    if problem.upper.min() != problem.upper.max():
        raise ValueError("The Solve page has one cap on replicates for all rows.")
    if problem.groups or problem.predict_at is not None:
        raise ValueError("The Solve page has no groups, and predicts at the candidates.")
    request = for_solve(
        table_from_matrix(problem.candidates),
        runs=problem.runs,
        forced=problem.forced,
        max_replicates=int(problem.upper[0]),
        prior=table_from_matrix(problem.prior) if len(problem.prior) else None,
        criterion=problem.criterion.value,
    )
    return Preset(request, title)


def preset_from_drawing(drawing: Drawing) -> Preset:
    """A column for each vertex, after one that names each edge."""
    names, edges = drawing.structure
    table = table_from_matrix(incidence_matrix(names, edges).astype(float), names)
    cells = pack_cells([f"{u}–{v}" for u, v in edges])
    numbers = np.full(len(edges), np.nan)
    label = Column(table.unused_name("edge"), numbers, cells, Role.LABEL, Role.CATEGORICAL)
    # Under a header, X would be taken for factors that have forgotten their intercept.
    table = Table((label, *table.columns), has_header=False)
    size = f"{counted(len(names), 'vertex', 'vertices')} and {counted(len(edges), 'edge')}"
    return Preset(for_solve(table, runs=len(names)), f"A graph of {size}", drawing)


def _quadratic(factors: str, runs: int, **options: Any) -> Preset:
    return Preset(for_solve(build_grid(factors), model="quadratic", runs=runs, **options))


def _quadratic_response() -> Preset:
    problem = examples.quadratic_response(16)
    grid = "z1: 0, 1, 2\nz2: 0, 1, 2\nz3: 0, 1, 2"
    return _quadratic(grid, problem.runs, forced=problem.forced)


@lru_cache(maxsize=64)
def random_example(seed: int) -> Preset:
    return preset_from_problem(examples.random_family("normal", 30, seed))


RANDOM_EXAMPLE = "30 random rows"
_REACTION = "temperature: 150, 175, 200\nminutes: 10, 20, 30\ncatalyst: nickel, palladium, platinum"
# Each example's name in links, which must not change, its title and its inputs.
_EXAMPLES: tuple[tuple[str, str, Callable[[], Preset]], ...] = (
    ("quadratic", "The paper's quadratic response", _quadratic_response),
    ("3.2", "Example 3.2: five rows", lambda: preset_from_problem(examples.example_3_2())),
    ("3.3", "Example 3.3: heavy replication", lambda: preset_from_problem(examples.example_3_3())),
    ("3.5", "Example 3.5: the singular case", lambda: preset_from_problem(examples.example_3_5())),
    ("random", RANDOM_EXAMPLE, lambda: random_example(0)),
    (
        "parabola",
        "A parabola, with replicates",
        lambda: _quadratic("x: -1 to 1 by 0.1", 9, max_replicates=None),
    ),
    ("catalysts", "A reaction with three catalysts", lambda: _quadratic(_REACTION, 14)),
)
EXAMPLES = {title: cache(make) for _, title, make in _EXAMPLES}
LINK_NAMES = {title: name for name, title, _ in _EXAMPLES}
OPENING_EXAMPLE = next(iter(EXAMPLES))
