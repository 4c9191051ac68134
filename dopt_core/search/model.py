"""Turning a problem into what the kernels search."""

from dataclasses import dataclass

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.problem import Problem
from dopt_core.search.kernels.layout import BLOCK_ROWS, POLICY, Model
from dopt_core.search.settings import Settings

# Projections have no built-in margin, so they are used only where good designs are at least
# this far from singular; their error is then below 1e-10.
_SAFE_SINGULAR_VALUE = 1e-4
TUNE = [0.3, 4, 4, 0.5, 1, 1, 0, 0.7]


@dataclass(frozen=True, eq=False)
class Prepared:
    """The kernels' view of a problem. Rows equal up to sign may have pooled their limits."""

    problem: Problem
    model: Model
    lower: Ints
    upper: Ints
    first_twin: Ints
    """For each row, the row that holds its spare replicates."""

    def spread(self, counts: np.ndarray) -> Ints:
        """A design within the pooled limits, as one within the problem's own."""
        problem, spread = self.problem, counts.astype(np.int64)
        for row in np.flatnonzero(spread > problem.upper):
            twins = np.flatnonzero(self.first_twin == row)
            room = (problem.upper - problem.lower)[twins]
            extra = spread[row] - problem.lower[row]
            spread[twins] = problem.lower[twins] + np.clip(extra - (room.cumsum() - room), 0, room)
        return spread

    def pool(self, counts: Ints) -> Ints:
        """The reverse of `spread`."""
        return _pooled(counts, self.lower, self.first_twin)


def prepare(problem: Problem, settings: Settings) -> Prepared:
    rows = np.array(problem.whitened.rows, order="C")
    count, columns = problem.candidates.shape
    paper = settings.method == "paper"
    first_twin = np.arange(count) if paper else _first_twins(problem.candidates)
    upper = np.minimum(_pooled(problem.upper, problem.lower, first_twin), problem.runs)
    if not paper and problem.runs + len(problem.prior) == columns:
        upper = np.minimum(upper, 1)  # a saturated design with a replicate is singular

    policy = np.zeros(1, POLICY)
    policy["runs"] = problem.runs
    policy["surplus"] = problem.runs + len(problem.prior) - columns
    policy["alpha_ridge"] = max(settings.alpha / len(rows), 1e-300)
    policy["paper"] = paper
    policy["hadamard"] = "hadamard" in settings.bounds
    policy["spectral"] = "spectral" in settings.bounds
    policy["compare"] = settings.traced_nodes > 0
    policy["tune"] = TUNE
    may_project = not paper and len(rows) <= BLOCK_ROWS and _is_safely_nonsingular(problem)
    policy["may_project"] = may_project
    use_complement = may_project and upper.max() == 1 and int(TUNE[1]) & 8
    model = Model(
        rows=rows,
        prior=rows[count:].T @ rows[count:],
        complement=_complement(rows) if use_complement else np.zeros((0, 0)),
        symmetries=np.zeros((0, count), np.int32),
        policy=policy,
    )
    return Prepared(problem, model, problem.lower, upper, first_twin)


def fixed_rows(problem: Problem) -> Floats:
    """The forced and prior rows, whitened and weighted by their replicates."""
    counts = np.concatenate([problem.lower, np.ones(len(problem.prior))])
    return problem.whitened.rows[counts > 0] * np.sqrt(counts[counts > 0, None])


def _pooled(counts: Ints, lower: Ints, first_twin: Ints) -> Ints:
    return lower + np.bincount(first_twin, counts - lower, len(lower)).astype(np.int64)


def _first_twins(candidates: Floats) -> Ints:
    """For each row, the first that equals it up to sign. A hash proposes and the entries decide."""
    count, columns = candidates.shape
    keys = np.abs(candidates @ np.sin(np.arange(1.0, columns + 1)))
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    twin = first[group]
    later = np.flatnonzero(twin != np.arange(count))
    ours, theirs = candidates[later], candidates[twin[later]]
    mistaken = later[~((ours == theirs).all(axis=1) | (ours == -theirs).all(axis=1))]
    twin[mistaken] = mistaken
    return twin


def _is_safely_nonsingular(problem: Problem) -> bool:
    """Whether the fixed rows clearly span the dimensions that the free runs cannot."""
    needed = problem.column_count - (problem.runs - int(problem.lower.sum()))
    if needed <= 0:
        return True
    singular = np.linalg.svd(fixed_rows(problem), compute_uv=False)
    return bool(singular[needed - 1] > _SAFE_SINGULAR_VALUE)


def _complement(rows: Floats) -> Floats:
    return np.ascontiguousarray(np.linalg.qr(rows, mode="complete")[0][:, rows.shape[1] :])
