"""What a search is given: the candidates, the criterion and the limits, all checked."""

from dopt_core.problem.problem import Problem, rows_from_counts

__all__ = ["Problem", "rows_from_counts"]
