"""Provably optimal designs. Only the names exported here are public."""

from dopt_core.api import solve
from dopt_core.designing import design
from dopt_core.errors import InputError
from dopt_core.examples import paper_problem
from dopt_core.exploring import explore
from dopt_core.search.result import Result

__all__ = ["InputError", "Result", "design", "explore", "paper_problem", "solve"]
