"""The bound that a balanced incomplete block design meets.

With one categorical factor of v levels in blocks of fixed sizes, the trace of the treatments'
information matrix C is capped by the sizes, and its v − 1 eigenvalues are at best equal.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.problem import conditioning

if TYPE_CHECKING:
    from dopt_core.search.prepared import Prepared

_SAME = 1e-9


def opening_bound(prepared: "Prepared") -> float:
    problem, groups = prepared.problem, prepared.problem.groups
    if groups is None or len(problem.prior) or (groups.least != groups.most).any():
        return math.inf
    usable = problem.upper > 0
    basis = prepared.instance.rows[usable]
    used, block_of = np.unique(groups.of_row[usable], return_inverse=True)
    sizes, columns = groups.least[used], problem.column_count
    levels = columns - len(sizes) + 1
    if levels < 2 or (treatment_of := _treatments(basis, block_of)).max() != levels - 1:
        return math.inf
    indicators = np.column_stack([np.eye(len(sizes))[block_of], np.eye(levels)[treatment_of, :-1]])
    change = basis.T @ indicators
    if not conditioning.lies_in_span(indicators, basis).all() or np.linalg.cond(change) > 1e4:
        return math.inf

    # The trace is greatest where each block's runs are spread evenly over the treatments.
    each, over = np.divmod(sizes, levels)
    trace = float((sizes - (levels * each**2 + over * (2 * each + 1)) / sizes).sum())
    if trace <= 0:
        return math.inf
    if problem.loss is None:
        log_det = np.log(sizes).sum() + (levels - 1) * math.log(trace / (levels - 1))
        return log_det - math.log(levels) - 2 * np.linalg.slogdet(change)[1]
    return -columns * math.log(_least_loss(change.T @ problem.loss, sizes, trace))


def _treatments(basis: Floats, block_of: Ints) -> Ints:
    """A guess, which the caller verifies: rows that lie alike about their blocks' means."""
    keys = basis @ np.random.default_rng(0).standard_normal(basis.shape[1])
    keys -= (np.bincount(block_of, keys) / np.bincount(block_of))[block_of]
    ascending = np.sort(keys)
    return np.searchsorted(ascending[:-1][np.diff(ascending) > _SAME], keys)


def _least_loss(loss: Floats, sizes: Ints, trace: float) -> float:
    """Block means cost the same in every design. What involves no block is a set of contrasts H,
    which costs tr(HᵀC⁺H) ≥ (the sum of H's singular values)² / tr C. The rest costs 0 or more."""
    on_blocks, on_treatments = loss[: len(sizes)], loss[len(sizes) :]
    _, singular, axes = np.linalg.svd(on_blocks)
    free_of_blocks = axes[np.count_nonzero(singular > 1e-12 * np.linalg.norm(loss)) :].T
    contrasts = np.vstack([on_treatments, -on_treatments.sum(axis=0)]) @ free_of_blocks
    spread = np.linalg.norm(contrasts, "nuc") if contrasts.size else 0.0
    return float((on_blocks**2).sum(axis=1) @ (1 / sizes) + spread**2 / trace)
