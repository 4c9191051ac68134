"""The ways to pose a subproblem to the relaxation and the factorisation bound."""

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.kernels.algebra import gather, project_out_last, set_all
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.factorisation import factorise_block
from dopt_core.search.kernels.layout import BLOCK_ROWS, LOWER, UPPER, Model, Scratch
from dopt_core.search.kernels.paper_bounds import whiten_free_rows
from dopt_core.search.kernels.relaxation import relax_block, relax_long_list
from dopt_core.search.kernels.subproblem import fixed_information


@kernel
def relaxation_bound(model: Model, limits: np.ndarray, scratch: Scratch) -> float:
    state, rows, lower = scratch.state[0], model.rows, limits[LOWER]
    dim, count, patience = rows.shape[1], state.free, state.patience
    if count > BLOCK_ROWS:
        terms = fixed_information(scratch.squares[1], rows, model.prior, lower)
        return relax_long_list(rows, scratch, terms, state.cutoff, patience)
    terms = fixed_information(scratch.squares[2], rows, model.prior, lower)
    state.work += terms * dim * dim / 2
    gather(scratch.blocks[0], rows, scratch.free, 0, count)
    weights, room, gains, runs = scratch.weights, scratch.room, scratch.gains, float(state.left)
    return relax_block(
        scratch, weights, room, gains, dim, count, terms, runs, state.cutoff, patience
    )


@kernel
def projected_bound(model: Model, limits: np.ndarray, scratch: Scratch) -> float:
    """Project out the rows already picked, then bound the volume that the rest can add.

    That needs no more picks than dimensions. A saturated design picks its rows from X. Any design
    without replicates picks the rows that it leaves out from the complement W, as
    det D(S) = det (WWᵀ)[N \\ S, N \\ S].
    """
    state, weights, gains = scratch.state[0], scratch.weights, scratch.gains
    complement, patience = state.on_complement, state.patience
    rows = model.complement if complement else model.rows
    count, picked, order = state.free, state.free, scratch.order
    for i in range(count):
        order[i] = scratch.free[i]
    for row in range(len(rows)):
        if row >= limits.shape[1]:
            is_picked = not complement
        else:
            is_picked = limits[UPPER, row] == 0 if complement else limits[LOWER, row] > 0
        if is_picked:
            order[picked] = row
            picked += 1
    gather(scratch.blocks[0], rows, order, 0, picked)
    dim, volume = rows.shape[1], 0.0
    for width in range(picked, count, -1):
        volume += project_out_last(
            scratch.blocks[0], dim, width, scratch.vectors[0], scratch.vectors[1]
        )
        state.work += 2 * dim * width
        dim -= 1

    runs, cutoff = count - state.left if complement else state.left, state.cutoff - volume
    if complement:
        _reflect(weights, 1.0, count)
    if runs < dim:
        bound = factorise_block(scratch, dim, runs, 0.0, cutoff)
    else:
        for a in range(dim):
            set_all(scratch.squares[2, a], dim, 0.0)
        bound = relax_block(
            scratch, weights, scratch.room, gains, dim, count, 0, float(runs), cutoff, patience
        )
    if complement:
        _reflect(weights, 1.0, count)
        _reflect(gains, 0.0, count)
    return volume + bound


@kernel
def augmenting_bound(rows: Floats, scratch: Scratch) -> float:
    """The factorisation bound on det D(S) / det D(F) for r < m, after `factorise_fixed_rows`."""
    state, dim = scratch.state[0], rows.shape[1]
    count = whiten_free_rows(rows, 0, scratch)
    for a in range(dim):
        for i in range(count):
            scratch.blocks[0, a, i] = scratch.blocks[1, a, i]
    return factorise_block(scratch, dim, state.left, 1.0, state.cutoff - state.fixed_log_det)


@kernel
def _reflect(vector: Floats, total: float, count: int) -> None:
    for i in range(count):
        vector[i] = total - vector[i]
