"""The continuous relaxation, for any criterion: designs may use fractions of rows."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.blocks import clear, gather, project_out
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.criteria import Criterion, new_criterion
from dopt_core.search.kernels.lanes import padded
from dopt_core.search.kernels.long_list import Shortlist, new_shortlist, relax_long_list
from dopt_core.search.kernels.records import BLOCK_ROWS, HEAVIEST, Instance, Record, Role
from dopt_core.search.kernels.references import by_reference
from dopt_core.search.kernels.relax import Frame, new_frame, relax
from dopt_core.search.kernels.subproblem import Hand, fixed_information

if TYPE_CHECKING:
    from dopt_core.search.prepared import Prepared

ROLE = Role(urgency=HEAVIEST)


@by_reference
class Space(NamedTuple):
    criterion: Criterion
    frame: Frame
    shortlist: Shortlist
    prior_rows: Ints
    mirror: Floats


def new_space(prepared: "Prepared") -> Space:
    problem, instance = prepared.problem, prepared.instance
    dim, width = problem.column_count, min(len(instance.rows), BLOCK_ROWS)
    return Space(
        new_criterion(problem, width),
        new_frame(dim, width),
        new_shortlist(width, len(instance.group_limits)),
        np.arange(problem.row_count, len(instance.rows)),
        padded(dim),
    )


def opening_bound(prepared: "Prepared") -> float:
    """At equal weights, where the information is the identity."""
    problem, rows = prepared.problem, prepared.instance.rows
    loads = rows if problem.loss is None else rows @ problem.loss
    slopes, count = np.einsum("ij,ij->i", loads, loads), problem.row_count
    total = slopes[count:].sum() + prepared.greatest_total(slopes[:count])
    columns = problem.column_count
    return columns * math.log(max(total, 1e-300) / (columns if problem.loss is None else 1))


@kernel
def applies(space: Space, facts: Record, state: Record, is_preferred: bool) -> bool:
    return True


@kernel
def compute(space: Space, instance: Instance, limits: np.ndarray, hand: Hand) -> float:
    state, frame, rows = hand.state[0], space.frame, instance.rows
    dim, count = rows.shape[1], state.free
    if count > BLOCK_ROWS:
        return relax_long_list(space.criterion, frame, space.shortlist, instance, hand)
    gather(frame.block, 0, rows, hand.free, count)
    volume, terms = 0.0, 0
    if instance.facts[0].is_square:
        # The determinant is a volume, so the rows already picked can be projected out.
        priors = len(space.prior_rows)
        gather(frame.block, count, rows, hand.fixed, state.fixed)
        gather(frame.block, count + state.fixed, rows, space.prior_rows, priors)
        volume = project_out(frame.block, dim, count, state.fixed + priors, space.mirror)
        state.work += (dim - state.left) * (dim * count / 2 + 200)
        dim = state.left
        clear(frame.base, dim, dim)
    else:
        terms = fixed_information(frame.base, instance, hand, frame.packed)
    cutoff, patience = state.cutoff - volume, state.patience
    return volume + relax(space.criterion, frame, hand.choice, dim, terms, cutoff, patience, state)
