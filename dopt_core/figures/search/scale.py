"""A search's scores as the values that its criterion speaks of."""

import math
from dataclasses import dataclass

from dopt_core.diagnostics.verdict import VALUE_NAMES
from dopt_core.formatting import format_det
from dopt_core.problem import Problem
from dopt_core.problem.criteria import Criterion

_LARGEST_LOG = 709.0


@dataclass(frozen=True)
class Scale:
    """A higher score is always better. Under A and I it stands for a lower value."""

    criterion: Criterion = Criterion.D
    columns: int = 1

    @classmethod
    def of(cls, problem: Problem) -> "Scale":
        return cls(problem.criterion, problem.column_count)

    @property
    def is_variance(self) -> bool:
        return self.criterion != Criterion.D

    @property
    def name(self) -> str:
        return VALUE_NAMES[self.criterion]

    @property
    def bound_name(self) -> str:
        return "Lower bound" if self.is_variance else "Upper bound"

    @property
    def axis_name(self) -> str:
        """Short enough for the height of a small chart."""
        return {"D": "Determinant", "A": "A: total variance", "I": "I: mean variance"}[
            self.criterion
        ]

    @property
    def bound_axis_name(self) -> str:
        return f"Lower bound on log {self.criterion}" if self.is_variance else "Bound on log det"

    def log_value(self, score: float) -> float:
        return -score / self.columns if self.is_variance else score

    def value(self, score: float) -> float:
        """As in `Result.value`: a variance, or under D the log of the determinant."""
        if not self.is_variance:
            return score
        return math.exp(log) if (log := self.log_value(score)) < _LARGEST_LOG else math.inf

    def score_text(self, score: float) -> str:
        return self.value_text(self.value(score))

    def value_text(self, value: float | None) -> str:
        if not self.is_variance:
            return format_det(value)
        return "–" if value is None else "∞" if value == math.inf else f"{value:,.6g}"


DETERMINANT = Scale()
