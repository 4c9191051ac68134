"""Turning a problem into what the kernels search."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.problem import Problem
from dopt_core.search.fates import Fate
from dopt_core.search.kernels.lanes import padded
from dopt_core.search.kernels.orbits import Symmetries, no_symmetries
from dopt_core.search.kernels.records import BLOCK_ROWS, FACTS, Instance
from dopt_core.search.methods import Method, bounds_with, method_for, module_of
from dopt_core.search.runners import COMPILED, Runner
from dopt_core.search.settings import Settings
from dopt_core.search.symmetry import symmetries_of

T = TypeVar("T")

# Projections and symmetries have no built-in margin, so they are used only where good designs
# are this far from singular. Their errors then stay far below the optimality tolerance.
_SAFE_FOR_PROJECTION, _SAFE_FOR_SYMMETRY = 1e-4, 1e-2
# More than whitening can be out by, in a score.
_MARGIN = 1e-9


@dataclass(frozen=True, eq=False)
class Prepared:
    """The kernels' view of a problem. Rows equal up to sign may have pooled their limits."""

    problem: Problem
    method: Method
    instance: Instance
    symmetries: Symmetries
    lower: Ints
    upper: Ints
    first_twin: Ints
    """For each row, the row that holds its spare replicates."""
    weakest_direction: float
    """How clearly the fixed rows span the dimensions that the free runs cannot. No design's
    whitened rows have a least singular value above this."""
    runner: Runner = COMPILED
    _derived: dict[Any, Any] = field(default_factory=dict)

    @property
    def may_project(self) -> bool:
        return self.method.uses_structure and self.weakest_direction > _SAFE_FOR_PROJECTION

    @property
    def pooled_upper(self) -> Ints:
        """`upper`, before replicates are barred from a design that has no run to spare."""
        return _pooled_upper(self.problem, self.first_twin)

    def derived(self, derive: Callable[["Prepared"], T]) -> T:
        """`derive(self)`, worked out once for all threads."""
        if derive not in self._derived:
            self._derived[derive] = derive(self)
        return self._derived[derive]

    def opening_bound(self) -> tuple[float, Fate]:
        """The least of the bounds on the whole problem, which cost no bound call."""
        offered = bounds_with("opening_bound", self.problem.criterion)
        used = offered if self.method.uses_structure else (Fate.SPECTRAL,)
        return min((module_of(bound).opening_bound(self) + _MARGIN, bound) for bound in used)

    def greatest_total(self, gains: Floats) -> float:
        """The most that a design's rows can add up to, whatever the groups."""
        best_first, left = np.argsort(-gains), self.problem.runs - self.lower.sum()
        extra = _filled((self.upper - self.lower)[best_first], left)
        return float(self.lower @ gains + extra @ gains[best_first])

    def spread(self, counts: np.ndarray) -> Ints:
        """A design within the pooled limits, as one within the problem's own."""
        problem, spread = self.problem, counts.astype(np.int64)
        for row in np.flatnonzero(spread > problem.upper):
            twins = np.flatnonzero(self.first_twin == row)
            room = (problem.upper - problem.lower)[twins]
            extra = spread[row] - problem.lower[row]
            spread[twins] = problem.lower[twins] + _filled(room, extra)
        return spread

    def pool(self, counts: Ints) -> Ints:
        """The reverse of `spread`."""
        return np.minimum(_pooled(counts, self.lower, self.first_twin), self.upper)

    def with_symmetries(self) -> "Prepared":
        if self.weakest_direction < _SAFE_FOR_SYMMETRY:
            return self
        return replace(self, symmetries=symmetries_of(self.problem, self.lower, self.upper))


def prepare(problem: Problem, settings: Settings) -> Prepared:
    method = method_for(settings, problem.criterion)
    rows, groups = np.array(problem.whitened.rows, order="C"), problem.groups
    count, columns = problem.candidates.shape
    group_of = np.array(groups.of_row) if groups else np.zeros(count, np.int64)
    limits = np.column_stack([groups.least, groups.most]) if groups else [[problem.runs] * 2]
    surplus = problem.runs + len(problem.prior) - columns
    first_twin = np.arange(count)
    if method.uses_structure:
        first_twin = first_twins(problem.usable_candidates, group_of)
    upper = _pooled_upper(problem, first_twin)
    is_saturated = method.uses_structure and surplus == 0
    if is_saturated:
        upper = np.minimum(upper, 1)  # with a replicate, the design is singular

    facts, prior = np.zeros(1, FACTS), padded(columns, columns)
    prior[:columns, :columns] = rows[count:].T @ rows[count:]
    instance = Instance(rows, prior, group_of, np.array(limits, float), facts)
    weakest = _weakest_fixed_direction(problem)
    prepared = Prepared(
        problem, method, instance, no_symmetries(count), problem.lower, upper, first_twin, weakest
    )
    facts["runs"], facts["columns"], facts["surplus"] = problem.runs, columns, surplus
    facts["alpha_ridge"] = max(settings.alpha / len(rows), 1e-300)
    is_volume = is_saturated and problem.loss is None
    facts["is_square"] = is_volume and prepared.may_project and len(rows) <= BLOCK_ROWS
    return prepared


def _filled(room: Ints, total: int) -> Ints:
    """`total` shared out in order, to each as much as it has room for."""
    return np.clip(total - (room.cumsum() - room), 0, room)


def _pooled(counts: Ints, lower: Ints, first_twin: Ints) -> Ints:
    return lower + np.bincount(first_twin, counts - lower, len(lower)).astype(np.int64)


def _pooled_upper(problem: Problem, first_twin: Ints) -> Ints:
    return np.minimum(_pooled(problem.upper, problem.lower, first_twin), problem.runs)


def first_twins(candidates: Floats, group_of: Ints) -> Ints:
    """For each row, the first in its group that equals it up to sign. A hash proposes and the
    entries decide."""
    count, columns = candidates.shape
    with np.errstate(over="ignore", invalid="ignore"):
        keys = np.abs(np.einsum("ij,j->i", candidates, np.sin(np.arange(1.0, columns + 1))))
        keys *= 1 + group_of / math.pi
    _, first, alike = np.unique(keys, return_index=True, return_inverse=True)
    twin = first[alike]
    later = np.flatnonzero(twin != np.arange(count))
    ours, theirs = candidates[later], candidates[twin[later]]
    are_equal = (ours == theirs).all(axis=1) | (ours == -theirs).all(axis=1)
    mistaken = later[~are_equal | (group_of[later] != group_of[twin[later]])]
    twin[mistaken] = mistaken
    return twin


def _weakest_fixed_direction(problem: Problem) -> float:
    needed = problem.column_count - (problem.runs - int(problem.lower.sum()))
    if needed <= 0:
        return 1.0
    fixed = problem.whitened_design(problem.lower)
    return float(np.linalg.svd(fixed, compute_uv=False)[needed - 1])
