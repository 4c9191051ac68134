"""A model together with the limits on its runs: the Problem, and what it means to the user."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dopt_core.errors import InputError
from dopt_core.planning.models.model import Model
from dopt_core.planning.refusals import after_warnings
from dopt_core.problem import Problem
from dopt_core.search.result import Result

USER_SETTINGS = ("method", "bounds", "alpha", "gap", "time_limit")
"""The settings that belong to a run wherever it is repeated."""
_SPARE_RUNS = 4


@dataclass(frozen=True, eq=False)
class Study:
    model: Model
    problem: Problem
    max_replicates: int | None

    @classmethod
    def create(
        cls, model: Model, runs: int, forced: Sequence[int] = (), max_replicates: int | None = 1
    ) -> "Study":
        with after_warnings(model.warnings):
            problem = Problem.create(
                model.candidates,
                runs,
                forced=forced,
                max_replicates=max_replicates,
                prior=model.prior,
                count_from=1,
            )
        return cls(model, problem, max_replicates)

    def with_warnings(self, result: Result) -> Result:
        """The result, with what was assumed on the way from the file to X."""
        warnings = dict.fromkeys([*self.model.warnings, *result.warnings])
        return replace(result, warnings=tuple(warnings))

    def over_run_counts(self, run_counts: range) -> list[Problem]:
        """The same problem at each of these sizes that has a design."""
        problems = []
        for runs in run_counts:
            try:
                study = Study.create(self.model, runs, self.problem.forced, self.max_replicates)
            except InputError:
                continue
            problems.append(study.problem)
        return problems


def suggested_runs(model: Model) -> int:
    """A first value for s: a few more than the model needs, and if possible not every row."""
    needed = _fewest_runs(model)
    return max(needed, min(needed + _SPARE_RUNS, model.table.row_count - 1))


def fits(model: Model, runs: int) -> bool:
    """Whether s is neither plainly too few for the model nor more than the table's rows."""
    return _fewest_runs(model) <= runs <= model.table.row_count


def _fewest_runs(model: Model) -> int:
    return max(1, model.matrix.shape[1] - len(model.prior))
