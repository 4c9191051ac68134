"""Ready-made inputs: the built-in examples, and problems that come from other pages or files."""

from collections.abc import Callable
from dataclasses import dataclass

from dopt_core import examples
from dopt_core.planning.grid import build_grid
from dopt_core.planning.models.terms import MATRIX
from dopt_core.planning.study import Study
from dopt_core.problem import Problem
from dopt_core.tables.table import Table, table_from_matrix


@dataclass(frozen=True, eq=False)
class Preset:
    table: Table
    runs: int
    model: str = MATRIX
    forced: tuple[int, ...] = ()
    max_replicates: int | None = 1
    prior: Table | None = None


def preset_from_problem(problem: Problem) -> Preset:
    if problem.upper.min() != problem.upper.max():
        raise ValueError("The Solve page has one cap on replicates for all rows.")
    return Preset(
        table_from_matrix(problem.candidates),
        problem.runs,
        forced=problem.forced,
        max_replicates=int(problem.upper[0]),
        prior=table_from_matrix(problem.prior) if len(problem.prior) else None,
    )


def preset_from_study(study: Study) -> Preset:
    model, problem = study.model, study.problem
    return Preset(
        model.table,
        problem.runs,
        model.name,
        problem.forced,
        study.max_replicates,
        model.prior_table,
    )


def _on_grid(factors: str, model: str, runs: int, max_replicates: int | None = 1) -> Preset:
    return Preset(build_grid(factors), runs, model, max_replicates=max_replicates)


def _quadratic_response() -> Preset:
    problem = examples.quadratic_response(16)
    grid = build_grid("z1: 0, 1, 2\nz2: 0, 1, 2\nz3: 0, 1, 2")
    return Preset(grid, problem.runs, "quadratic", problem.forced)


EXAMPLES: dict[str, Callable[[], Preset]] = {
    "The paper's quadratic response": _quadratic_response,
    "Example 3.2: five rows": lambda: preset_from_problem(examples.example_3_2()),
    "Example 3.3: heavy replication": lambda: preset_from_problem(examples.example_3_3()),
    "Example 3.5: the singular case": lambda: preset_from_problem(examples.example_3_5()),
    "30 random rows": lambda: preset_from_problem(examples.random_family("normal", 30, seed=0)),
    "A parabola, with replicates": lambda: _on_grid("x: -1 to 1 by 0.1", "quadratic", 9, None),
    "A reaction with three catalysts": lambda: _on_grid(
        "temperature: 150, 175, 200\nminutes: 10, 20, 30\ncatalyst: nickel, palladium, platinum",
        "quadratic",
        14,
    ),
}
