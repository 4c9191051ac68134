"""Turning a problem into what the kernels search."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.problem import Problem
from dopt_core.search.kernels.layout import BLOCK_ROWS, POLICY, Model
from dopt_core.search.kernels.orbits import no_symmetries
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Fate
from dopt_core.search.symmetry import symmetries_of

# Projections and symmetries have no built-in margin, so they are used only where good designs
# are this far from singular. Their errors then stay far below the optimality tolerance.
_SAFE_FOR_PROJECTION, _SAFE_FOR_SYMMETRY = 1e-4, 1e-2
# More than whitening can be out by, in a log det.
_MARGIN = 1e-9


@dataclass(frozen=True, eq=False)
class Prepared:
    """The kernels' view of a problem. Rows equal up to sign may have pooled their limits."""

    problem: Problem
    model: Model
    lower: Ints
    upper: Ints
    first_twin: Ints
    """For each row, the row that holds its spare replicates."""

    def opening_bound(self) -> tuple[float, Fate]:
        """A bound that costs no bound call, for a search that stops before its root."""
        problem, rows = self.problem, self.model.rows
        columns, count = problem.column_count, problem.row_count
        # The whitened columns are orthonormal, so D(S) is at most I times the most replicates.
        bound = columns * math.log(self.upper.max()) + _MARGIN, Fate.SPECTRAL
        if self.model.policy["paper"][0]:
            return bound
        # The relaxation at equal weights: a determinant is at most (trace / m)ᵐ.
        lengths = np.einsum("ij,ij->i", rows, rows)
        longest_first = np.argsort(-lengths[:count])
        extra = _filled((self.upper - self.lower)[longest_first], problem.runs - self.lower.sum())
        trace = (
            lengths[count:].sum() + self.lower @ lengths[:count] + extra @ lengths[longest_first]
        )
        return min(bound, (columns * math.log(trace / columns) + _MARGIN, Fate.RELAXATION))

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
        if _weakest_fixed_direction(self.problem) < _SAFE_FOR_SYMMETRY:
            return self
        symmetries = symmetries_of(self.problem, self.lower, self.upper)
        return replace(self, model=self.model._replace(**symmetries._asdict()))


def prepare(problem: Problem, settings: Settings) -> Prepared:
    rows = np.array(problem.whitened.rows, order="C")
    count, columns = problem.candidates.shape
    paper = settings.method == "paper"
    surplus = problem.runs + len(problem.prior) - columns
    first_twin = np.arange(count) if paper else _first_twins(problem.usable_candidates)
    upper = np.minimum(_pooled(problem.upper, problem.lower, first_twin), problem.runs)
    if not paper and surplus == 0:
        upper = np.minimum(upper, 1)  # a saturated design with a replicate is singular
    may_project = (
        not paper
        and len(rows) <= BLOCK_ROWS
        and _weakest_fixed_direction(problem) > _SAFE_FOR_PROJECTION
    )

    policy = np.zeros(1, POLICY)
    policy["runs"], policy["surplus"] = problem.runs, surplus
    policy["alpha_ridge"] = max(settings.alpha / len(rows), 1e-300)
    policy["paper"], policy["may_project"] = paper, may_project
    policy["hadamard"] = "hadamard" in settings.bounds
    policy["spectral"] = "spectral" in settings.bounds
    policy["compare"] = paper and settings.traced_nodes > 0
    # The complement pays only where few rows are left out, which a long list never reaches.
    has_complement = may_project and upper.max() == 1 and len(rows) <= 4 * columns + surplus
    model = Model(
        rows=rows,
        prior=rows[count:].T @ rows[count:],
        complement=_complement(rows) if has_complement else np.zeros((0, 0)),
        policy=policy,
        **no_symmetries(count)._asdict(),
    )
    return Prepared(problem, model, problem.lower, upper, first_twin)


def _filled(room: Ints, total: int) -> Ints:
    """`total` shared out in order, to each as much as it has room for."""
    return np.clip(total - (room.cumsum() - room), 0, room)


def _pooled(counts: Ints, lower: Ints, first_twin: Ints) -> Ints:
    return lower + np.bincount(first_twin, counts - lower, len(lower)).astype(np.int64)


def _first_twins(candidates: Floats) -> Ints:
    """For each row, the first that equals it up to sign. A hash proposes and the entries decide."""
    count, columns = candidates.shape
    with np.errstate(over="ignore", invalid="ignore"):
        keys = np.abs(np.einsum("ij,j->i", candidates, np.sin(np.arange(1.0, columns + 1))))
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    twin = first[group]
    later = np.flatnonzero(twin != np.arange(count))
    ours, theirs = candidates[later], candidates[twin[later]]
    mistaken = later[~((ours == theirs).all(axis=1) | (ours == -theirs).all(axis=1))]
    twin[mistaken] = mistaken
    return twin


def _weakest_fixed_direction(problem: Problem) -> float:
    """How clearly the fixed rows span the dimensions that the free runs cannot."""
    needed = problem.column_count - (problem.runs - int(problem.lower.sum()))
    if needed <= 0:
        return 1.0
    fixed = problem.whitened_design(problem.lower)
    return float(np.linalg.svd(fixed, compute_uv=False)[needed - 1])


def _complement(rows: Floats) -> Floats:
    return np.array(np.linalg.qr(rows, mode="complete")[0][:, rows.shape[1] :], order="C")
