"""Designs on a grid that is too large to list. No memory here grows with the grid."""

from dopt_core.search.unlisted.engine import GridSearch
from dopt_core.search.unlisted.problem import GridProblem

__all__ = ["GridProblem", "GridSearch"]
