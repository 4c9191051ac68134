"""The two ways to run a kernel: as machine code or, until there is some, as plain Python."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from dopt_core.problem import Problem

# The interpreter does about 2 × 10⁶ multiply-adds a second, a thousandth of the machine code's.
ALLOWANCE = 6e6
_INTERPRETED_TURN = 2e4
# In rows times columns squared. Beyond this, the root alone takes much of the allowance.
_SMALL_PASS, _FEW_ROWS = 1.5e4, 100


class OutOfWork(Exception):
    """Raised between turns, so what the search has proven still holds."""


class InterpreterFailed(Exception):
    """Python raises where machine code goes on with ∞ or NaN. The search is left half done."""


class Runner:
    is_interpreted = False
    turn_work = work_left = math.inf

    def call(self, entry_point: Callable[..., Any], *arguments: Any) -> Any:
        return entry_point(*arguments)

    def spend(self, work: float) -> None:
        pass


class Interpreter(Runner):
    """It holds the interpreter lock, so its turns are short."""

    is_interpreted = True
    turn_work = _INTERPRETED_TURN

    def __init__(self, allowance: float) -> None:
        self.work_left = allowance

    def call(self, entry_point: Any, *arguments: Any) -> Any:
        try:
            with np.errstate(all="ignore"):  # The padding holds rubbish.
                return entry_point.__wrapped__(*arguments)
        except Exception as error:
            raise InterpreterFailed from error

    def spend(self, work: float) -> None:
        self.work_left -= work


COMPILED = Runner()


def is_small(problem: Problem) -> bool:
    rows = problem.row_count + len(problem.prior)
    return rows <= _FEW_ROWS and rows * problem.column_count**2 <= _SMALL_PASS
