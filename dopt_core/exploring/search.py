"""The search of Ko, Lee and Wayne, in plain Python. Rows count from 0.

As in the paper, a row that may be used again is simply listed again among the free ones.
"""

import heapq
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.linalg import lapack

from dopt_core.arrays import Floats
from dopt_core.exploring.rules import Node, Rows, Rules
from dopt_core.problem import Problem, rows_from_counts

TIE = 1e-9
"""A bound must beat the incumbent by this much, so ties are fathomed."""
# In a basis where all the rows together give the identity, these sizes are absolute.
_SINGULAR_PIVOT, _ROUNDING, _NEARLY_SINGULAR, _DOUBT = 1e-10, 1e-14, -20.0, 1e-4


@dataclass(slots=True)
class Subproblem:
    """What is kept of each, for the table and the tree."""

    number: int
    parent: "Subproblem | None"
    row: int | None
    """Its parent was branched on this row."""
    fixed: Rows
    free: Rows
    incumbent: float
    bound: float = -math.inf
    bounds: dict[str, float] = field(default_factory=dict)
    """Empty if it holds at most one design."""
    depth: int = 0


class PlainSearch:
    def __init__(self, problem: Problem, rules: Rules, alpha: float, start: Rows) -> None:
        self.problem, self.rules = problem, rules
        self.rows, self.offset = problem.whitened.rows, problem.score_offset
        self.ridge = max(alpha / problem.row_count, _ROUNDING) * np.eye(problem.column_count)
        self.best, self.incumbent = start, problem.log_det(start)
        self.subproblems: list[Subproblem] = []
        self.active: list[tuple[Any, int, int, Floats]] = []
        self.bound_calls = self.max_active = 0

    def run(self) -> None:
        problem = self.problem
        forced = self.rows[list(problem.forced)]
        information = forced.T @ forced + _ROUNDING * np.eye(problem.column_count)
        free = rows_from_counts(problem.upper - problem.lower)
        self.visit(None, None, problem.forced, free, information)
        while self.active:
            self.max_active = max(self.max_active, len(self.active))
            _, number, row, information = heapq.heappop(self.active)
            parent = self.subproblems[number]
            fixed, free, place = parent.fixed, parent.free, parent.free.index(row)
            self.visit(
                parent, row, fixed, free[:place] + free[place + free.count(row) :], information
            )
            information = information + np.outer(self.rows[row], self.rows[row])
            self.visit(parent, row, (*fixed, row), free[:place] + free[place + 1 :], information)

    def visit(
        self,
        parent: Subproblem | None,
        row: int | None,
        fixed: Rows,
        free: Rows,
        information: Floats,
    ) -> None:
        """Fathom a new subproblem, or add it to the active ones. `information` is D(F)."""
        left = self.problem.runs - len(fixed)
        free = _at_most(left, free)
        depth = parent.depth + 1 if parent else 0
        new = Subproblem(
            len(self.subproblems), parent, row, fixed, free, self.incumbent, depth=depth
        )
        self.subproblems.append(new)
        if len(free) <= left:
            if len(free) == left:
                self.try_design(new, information)
            return
        self.bound_calls += 1
        factor = self.factorise(information)
        log_det = 2 * float(np.log(factor.diagonal()).sum()) + self.offset
        whitened = lapack.dtrtrs(factor, self.rows.take(free, axis=0).T, lower=True)[0].T
        ceiling = parent.bound if parent else self.bound_on_all()
        number, before = new.number, parent.number if parent else None
        node = Node(number, before, depth, fixed, free, left, log_det, whitened, ceiling)
        new.bounds = self.rules.bounds_at(node)
        new.bound = min(ceiling, *new.bounds.values())
        if min(new.bounds.values()) >= self.incumbent + TIE:
            node = node._replace(bound=new.bound)
            entry = self.rules.key_at(node), new.number, self.rules.row_at(node), information
            heapq.heappush(self.active, entry)

    def try_design(self, leaf: Subproblem, information: Floats) -> None:
        rest = self.rows[list(leaf.free)]
        leaf.fixed, leaf.free = leaf.fixed + leaf.free, ()
        leaf.bound = np.linalg.slogdet(information + rest.T @ rest)[1] + self.offset
        if not self.offset + _NEARLY_SINGULAR < leaf.bound < self.incumbent - _DOUBT:
            leaf.bound = self.problem.log_det(leaf.fixed)  # slower, and from the entries as given
        if leaf.bound > self.incumbent + TIE:
            self.best, self.incumbent = leaf.fixed, leaf.bound

    def factorise(self, information: Floats) -> Floats:
        """The Cholesky factor of D(F) or, if that is singular, of D_α(F)."""
        factor, has_failed = lapack.dpotrf(information, lower=True)
        if has_failed or factor.diagonal().min() ** 2 <= _SINGULAR_PIVOT:
            factor = lapack.dpotrf(information + self.ridge, lower=True)[0]
        return factor

    def bound_on_all(self) -> float:
        """No design beats every row at its cap."""
        return self.offset + self.problem.column_count * math.log(self.problem.upper.max())


def _at_most(count: int, rows: Rows) -> Rows:
    """No row is listed more often than it could be chosen. The rows are ascending."""
    if len(set(rows)) == len(rows) and count:
        return rows
    return tuple(
        row for place, row in enumerate(rows) if place < count or rows[place - count] != row
    )
