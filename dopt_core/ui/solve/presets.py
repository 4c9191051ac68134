"""Ready-made inputs: the built-in examples, and problems that come from other pages or files."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from dopt_core import examples
from dopt_core.graphs.drawing import Drawing
from dopt_core.graphs.incidence import incidence_matrix
from dopt_core.models.terms import MATRIX
from dopt_core.planning.study import Study
from dopt_core.problem import Problem
from dopt_core.space.grid import build_grid
from dopt_core.tables.table import Column, Role, Table, pack_cells, table_from_matrix
from dopt_core.wording import counted


@dataclass(frozen=True, eq=False)
class Preset:
    table: Table
    runs: int | None
    model: str = MATRIX
    forced: tuple[int, ...] = ()
    max_replicates: int | None = 1
    prior: Table | None = None
    criterion: str = "D"
    title: str = ""
    """Of a problem from another page."""
    drawing: Drawing | None = None
    """The graph whose edges its rows are."""


def preset_from_problem(problem: Problem, title: str = "") -> Preset:
    if problem.upper.min() != problem.upper.max():
        raise ValueError("The Solve page has one cap on replicates for all rows.")
    if problem.groups or problem.predict_at is not None:
        raise ValueError("The Solve page has no groups, and predicts at the candidates.")
    return Preset(
        table_from_matrix(problem.candidates),
        problem.runs,
        forced=problem.forced,
        max_replicates=int(problem.upper[0]),
        prior=table_from_matrix(problem.prior) if len(problem.prior) else None,
        criterion=problem.criterion.value,
        title=title,
    )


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
    return Preset(table, len(names), title=f"A graph of {size}", drawing=drawing)


def preset_from_study(study: Study) -> Preset:
    model, problem = study.model, study.problem
    return Preset(
        model.table,
        problem.runs,
        model.name,
        problem.forced,
        study.max_replicates,
        model.prior_table,
        study.criterion.value,
    )


def _on_grid(factors: str, model: str, runs: int, max_replicates: int | None = 1) -> Preset:
    return Preset(build_grid(factors), runs, model, max_replicates=max_replicates)


def _quadratic_response() -> Preset:
    problem = examples.quadratic_response(16)
    grid = build_grid("z1: 0, 1, 2\nz2: 0, 1, 2\nz3: 0, 1, 2")
    return Preset(grid, problem.runs, "quadratic", problem.forced)


def _reaction() -> Preset:
    factors = (
        "temperature: 150, 175, 200\nminutes: 10, 20, 30\ncatalyst: nickel, palladium, platinum"
    )
    return _on_grid(factors, "quadratic", 14)


# Each example's name in links, which must not change, its title and its inputs.
_EXAMPLES: tuple[tuple[str, str, Callable[[], Preset]], ...] = (
    ("quadratic", "The paper's quadratic response", _quadratic_response),
    ("3.2", "Example 3.2: five rows", lambda: preset_from_problem(examples.example_3_2())),
    ("3.3", "Example 3.3: heavy replication", lambda: preset_from_problem(examples.example_3_3())),
    ("3.5", "Example 3.5: the singular case", lambda: preset_from_problem(examples.example_3_5())),
    (
        "random",
        "30 random rows",
        lambda: preset_from_problem(examples.random_family("normal", 30, seed=0)),
    ),
    (
        "parabola",
        "A parabola, with replicates",
        lambda: _on_grid("x: -1 to 1 by 0.1", "quadratic", 9, None),
    ),
    ("catalysts", "A reaction with three catalysts", _reaction),
)
EXAMPLES = {title: cache(make) for _, title, make in _EXAMPLES}
LINK_NAMES = {title: name for name, title, _ in _EXAMPLES}
OPENING_EXAMPLE = next(iter(EXAMPLES))
