"""Holding a user's bound to every design in each subproblem."""

import math

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.errors import InputError
from dopt_core.exploring.rules import Node
from dopt_core.problem import Problem, rows_from_counts
from dopt_core.wording import listed

MOST_DESIGNS, MOST_ROWS = 200_000, 100
# Well within what `optimal` allows, and well above rounding.
_TOLERANCE = 1e-7
_BATCH_ENTRIES = 2_000_000


class Checker:
    def __init__(self, problem: Problem, designs: Ints) -> None:
        """`designs` is indexed [design, row]."""
        self._problem, log_dets = problem, _log_dets(problem, designs)
        best_first = np.argsort(-log_dets)
        self._designs, self._log_dets = designs[best_first].astype(np.int32), log_dets[best_first]
        self._inside: dict[int | None, Ints] = {None: np.arange(len(designs), dtype=np.int32)}

    def __call__(self, node: Node, name: str, bound: float) -> None:
        if node.number not in self._inside:
            count, outer = self._problem.row_count, self._inside[node.parent]
            lower = np.bincount(np.array(node.fixed, int), minlength=count)
            upper, designs = lower + np.bincount(node.free, minlength=count), self._designs[outer]
            self._inside[node.number] = outer[((lower <= designs) & (designs <= upper)).all(axis=1)]
        best = self._inside[node.number][0]
        if self._log_dets[best] <= bound + _TOLERANCE:
            return
        rows = rows_from_counts(self._designs[best])
        if (log_det := self._problem.log_det(rows)) > bound + _TOLERANCE:
            raise InputError(
                f"{name} is no bound. It gives {bound:.9g} at {node}, but the design "
                f"{[*rows]} there has a log det of {log_det:.9g}."
            )


def unchecked(names: list[str], *, was_asked: bool) -> str:
    advice = "Check it with check=True."
    if was_asked:
        advice = f"It cannot be checked past {MOST_DESIGNS:,} designs or {MOST_ROWS} rows."
    return f"This proof rests on your bound {listed(names)}. {advice}"


def all_designs(problem: Problem) -> Ints | None:
    """How often each uses each row. None past the stated size."""
    if problem.row_count > MOST_ROWS:
        return None
    designs, left = (
        problem.lower[None].copy(),
        np.array([problem.runs - problem.lower.sum()]),
    )
    rooms = problem.upper - problem.lower
    for row in np.flatnonzero(rooms):
        # Only such uses as can be completed, so that the list never shrinks.
        least, most = np.maximum(left - rooms[row + 1 :].sum(), 0), np.minimum(left, rooms[row])
        if (ways := most - least + 1).sum() > MOST_DESIGNS:
            return None
        uses = np.arange(ways.sum()) - np.repeat(ways.cumsum() - ways - least, ways)
        designs, left = np.repeat(designs, ways, axis=0), np.repeat(left, ways) - uses
        designs[:, row] += uses
    return designs


def _log_dets(problem: Problem, designs: Ints) -> Floats:
    rows, columns = problem.whitened.rows, problem.column_count
    products = np.einsum("ri,rj->rij", rows, rows).reshape(len(rows), -1)
    batches = np.array_split(designs, math.ceil(len(designs) * columns**2 / _BATCH_ENTRIES))
    found = [np.linalg.slogdet((d @ products).reshape(-1, columns, columns))[1] for d in batches]
    return np.concatenate(found) + problem.score_offset
