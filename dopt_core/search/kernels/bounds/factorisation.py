"""The factorisation bound on what fewer than m runs can add to the fixed rows.

With Y whitened by the root's D(F), a design's determinant is det D(F) · det(I + Y(S)Y(S)ᵀ).
Further fixed rows are taken in by reflections, which never square Y, so a faint prior or very
precise candidates cost no accuracy.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.problem.conditioning import triangular_factor
from dopt_core.search.kernels.blocks import align_last, gather, rescale, swap_rows
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.envelope import Envelope, envelope_bound, new_envelope
from dopt_core.search.kernels.lanes import LANES, padded
from dopt_core.search.kernels.left_out import new_complement
from dopt_core.search.kernels.records import (
    BLOCK_ROWS,
    HEAVIEST,
    Instance,
    Record,
    Role,
    record_type,
)
from dopt_core.search.kernels.references import by_reference
from dopt_core.search.kernels.subproblem import Hand

if TYPE_CHECKING:
    from dopt_core.search.prepared import Prepared

ROLE = Role(urgency=HEAVIEST)

# Directions that the fixed rows miss get this share of the weakest singular value that a design
# can have. It raises a log det by about its square.
_RIDGE = 3e-5
# Adding this share of a row's length to the diagonal covers its rounding, to 1e-9 in a log det.
_ROUNDING_COVER = 3e-10
# Below this singular value the relaxation's own allowance for rounding blunts it, so this bound
# is worth its cost on more than a block of rows.
_FAINT, _MOST_ENTRIES = 1e-5, 4_000_000
# A search on a longer list seldom gets down to one block.
_LONG = 20_000
# Below this share of that weakest singular value, the fixed rows as good as miss a direction.
_MISSED = 1e-3
_FACTS = record_type([("log_det", "f8"), ("most_free", "i8"), ("large", "i8")])


@by_reference
class Space(NamedTuple):
    envelope: Envelope
    rows: Floats
    """Y. Empty where the bound is never used."""
    lower: Ints
    """The root's limits, which Y has taken in."""
    facts: np.ndarray
    mirror: Floats


def new_space(prepared: "Prepared") -> Space:
    rows, log_det, large = prepared.derived(_conditioned)
    is_faint = prepared.weakest_direction < _FAINT
    most_free, dim = len(rows) if is_faint else min(len(rows), BLOCK_ROWS), rows.shape[1]
    # The fixed rows stand beside the free ones, and a row can be both. Later the identity does.
    width = most_free + max(min(len(rows), prepared.problem.runs), dim + LANES)
    facts = np.array([(log_det, most_free, large)], _FACTS)
    return Space(new_envelope(dim, width), rows, np.array(prepared.lower), facts, padded(dim))


def _conditioned(prepared: "Prepared") -> tuple[Floats, float, int]:
    """Y, the log det that it leaves out, and how many of its first columns F all but misses."""
    problem = prepared.problem
    dim = problem.column_count
    is_faint = prepared.weakest_direction < _FAINT
    is_long = problem.candidates.size > _MOST_ENTRIES or (
        problem.row_count > _LONG and not is_faint
    )
    if is_long or prepared.instance.facts["is_square"][0]:
        return np.zeros((0, 1)), 0.0, 0
    fixed = np.vstack([problem.whitened_design(problem.lower), np.zeros((dim, dim))])
    _, singular, axes = np.linalg.svd(triangular_factor(fixed))
    weakest = min(prepared.weakest_direction, problem.row_count**-0.5)
    singular = np.hypot(singular, _RIDGE * weakest + _ROUNDING_COVER * singular[0] + 1e-140)
    rows = prepared.instance.rows[: problem.row_count] @ (axes.T / singular)[:, ::-1]
    left = problem.runs - int(problem.lower.sum())
    longest = np.linalg.norm(rows[prepared.upper > prepared.lower], axis=1).max(initial=0.0)
    shift = math.hypot(1.0, _ROUNDING_COVER * math.sqrt(left) * longest)
    log_det = 2 * (np.log(singular).sum() + min(left, dim) * math.log(shift))
    return rows / shift, log_det, int(np.count_nonzero(singular < _MISSED * weakest))


def contends(prepared: "Prepared") -> bool:
    """Worth a trial of its own only where the complement might otherwise take its place."""
    return len(prepared.derived(_conditioned)[0]) > 0 and len(new_complement(prepared).basis) > 0


@kernel
def applies(space: Space, facts: Record, state: Record, is_preferred: bool) -> bool:
    return state.left < space.rows.shape[1] and state.free <= space.facts[0].most_free


@kernel
def compute(space: Space, instance: Instance, limits: np.ndarray, hand: Hand) -> float:
    state, block, rows = hand.state[0], space.envelope.frame.block, space.rows
    dim, count, log_det = rows.shape[1], state.free, space.facts[0].log_det
    gather(block, 0, rows, hand.free, count)
    width, large = count, space.facts[0].large
    for j in range(state.fixed):
        row = hand.fixed[j]
        if hand.copies[j] > space.lower[row]:
            scale = math.sqrt(hand.copies[j] - space.lower[row])
            for a in range(dim):
                block[a, width] = scale * rows[row, a]
            width += 1
    for last in range(width, count, -1):
        squared, axis = align_last(block, dim, last, space.mirror)
        rescale(block[axis], 1 / math.sqrt(1 + squared), 0.0, last - 1)
        log_det += math.log1p(squared)
        if axis < large:
            large -= 1
            swap_rows(block, axis, large, last - 1)
        state.work += dim * last / 2 + 200
    cutoff, large = state.cutoff - log_det, large if large < state.left else 0
    return log_det + envelope_bound(space.envelope, hand.choice, dim, large, 1.0, cutoff, state)
