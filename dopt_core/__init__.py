"""Provably D-optimal designs. Only the names exported here are public."""

from dopt_core.api import solve
from dopt_core.errors import InputError
from dopt_core.search.result import Result

__all__ = ["InputError", "Result", "solve"]
