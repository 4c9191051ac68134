"""A design without replicates, seen from the rows that it leaves out.

If W spans what the rows do not, det D(S) = det D(E) · det (WWᵀ)[E \\ S, E \\ S].
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.problem.conditioning import triangular_factor
from dopt_core.search.kernels.blocks import gather, project_out
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.lanes import padded
from dopt_core.search.kernels.records import BLOCK_ROWS, LOWER, UPPER
from dopt_core.search.kernels.references import by_reference
from dopt_core.search.kernels.subproblem import Hand

if TYPE_CHECKING:
    from dopt_core.search.prepared import Prepared


@by_reference
class Complement(NamedTuple):
    basis: Floats
    """W, with a row for each of `optional`. Empty where it is never used."""
    optional: Ints
    """The root's free rows."""
    floor: Ints
    """Their lower limits there."""
    log_det: Floats
    """Of the root's D(E)."""
    order: Ints
    mirror: Floats


def new_complement(prepared: "Prepared") -> Complement:
    basis, optional, log_det = prepared.derived(_basis)
    order, mirror = np.zeros(len(optional), np.int64), padded(basis.shape[1])
    return Complement(basis, optional, prepared.lower[optional], np.array([log_det]), order, mirror)


def _basis(prepared: "Prepared") -> tuple[Floats, Ints, float]:
    problem, room = prepared.problem, prepared.upper - prepared.lower
    optional, columns = np.flatnonzero(room), problem.column_count
    left_out = int(prepared.upper.sum()) - problem.runs
    # It pays only where few rows are left out, which a long list never reaches.
    is_short = len(optional) <= BLOCK_ROWS and 0 < left_out <= 3 * columns
    if not (is_short and room.max() == 1 and prepared.may_project):
        return np.zeros((0, 0)), optional[:0], 0.0
    fixed = triangular_factor(problem.whitened_design(problem.lower))
    axes, triangle = np.linalg.qr(np.vstack([prepared.instance.rows[optional], fixed]), "complete")
    log_det = 2 * np.log(np.abs(triangle.diagonal())).sum()
    return np.array(axes[: len(optional), columns:], order="C"), optional, log_det


@kernel
def project_free_rows(
    block: Floats, complement: Complement, limits: np.ndarray, hand: Hand
) -> tuple[float, int]:
    """Make W's free rows the block's columns, projected off those already left out. Returns
    log det D(E) and the dimensions that remain."""
    state, optional, order = hand.state[0], complement.optional, complement.order
    count, width = 0, state.free
    for place in range(len(optional)):
        if limits[UPPER, optional[place]] == complement.floor[place]:
            order[width] = place
            width += 1
        elif limits[LOWER, optional[place]] == complement.floor[place]:
            order[count] = place
            count += 1
    dim = complement.basis.shape[1]
    gather(block, 0, complement.basis, order, width)
    volume = project_out(block, dim, count, width - count, complement.mirror)
    state.work += (width - count) * (dim * width / 3 + 200) + 2 * dim * width
    return complement.log_det[0] + volume, dim - (width - count)
