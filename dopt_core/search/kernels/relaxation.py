"""The continuous relaxation: log det ≤ log det D(w) + m log(T/m) at any weights w."""

import math

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.algebra import (
    add_information,
    copy_square,
    dot,
    factorise,
    gather,
    squared_lengths,
    whiten,
)
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.layout import BLOCK_ROWS, WORK_SLICE, Scratch
from dopt_core.search.kernels.paper_bounds import measure_free_rows
from dopt_core.search.kernels.selection import fill
from dopt_core.search.kernels.subproblem import add_row_information
from dopt_core.search.kernels.weights import exchange_weights

# Updates may magnify rounding errors this much before the factor is computed afresh.
_MAX_STRAIN = 1e4
_STEPS_BETWEEN_CHECKS = 4
_CONVERGED = 1e-8


@kernel
def is_settled(value: float, bound: float, cutoff: float, patience: float) -> bool:
    """Whether iterating further can change little: `value` ≤ the relaxation's optimum ≤ `bound`."""
    return bound < cutoff or bound - value < max(patience * (value - cutoff), _CONVERGED)


@kernel
def _excess(
    lengths: Floats, weights: Floats, room: Floats, dim: int, count: int, runs: float, order: Ints
) -> float:
    """T/m. Over all rows, fixed ones included, Σ wᵢgᵢ = m."""
    best = fill(lengths, room, count, runs, order)[0]
    return 1 + max(best - dot(weights, lengths, count), 0.0) / dim


@kernel
def relax_block(
    scratch: Scratch,
    weights: Floats,
    room: Floats,
    gains: Floats,
    dim: int,
    count: int,
    terms: int,
    runs: float,
    cutoff: float,
    patience: float,
) -> float:
    """The bound for spending `runs` on the columns of blocks[0], on top of squares[2].

    squares[2] is a sum of `terms` outer products. The weights are improved in place.
    """
    state, vectors, order = scratch.state[0], scratch.vectors, scratch.order
    block, white, factor = scratch.blocks[0], scratch.blocks[1], scratch.squares[0]
    stop_work = state.work + WORK_SLICE / 4
    checks_left = 25 * count
    while True:
        copy_square(factor, scratch.squares[2], dim)
        add_information(factor, block, weights, dim, count, vectors[0])
        value = factorise(factor, dim, terms + count, 0.0)
        whiten(white, block, factor, dim, count)
        squared_lengths(gains, white, dim, count)
        state.work += dim * dim * (count + dim)
        strain = 0.0
        while strain < _MAX_STRAIN:
            excess = _excess(gains, weights, room, dim, count, runs, order)
            bound = value + dim * math.log(excess)
            out_of_work = state.work > stop_work and strain > 0
            if is_settled(value, bound, cutoff, patience) or checks_left <= 0 or out_of_work:
                for i in range(count):
                    gains[i] /= excess
                return bound
            rise, added_strain = exchange_weights(
                white,
                gains,
                weights,
                room,
                dim,
                count,
                _STEPS_BETWEEN_CHECKS,
                vectors[0],
                vectors[1],
            )
            value += rise
            strain += added_strain
            checks_left = checks_left - 1 if added_strain > 0 else 0
            state.work += _STEPS_BETWEEN_CHECKS * (count + 8) * (4 * dim + 20)


@kernel
def relax_long_list(
    rows: Floats, scratch: Scratch, terms: int, cutoff: float, patience: float
) -> float:
    """The same bound for more free rows than a block holds, on top of squares[1].

    Each round prices every row, then improves the weights of the block that promises most.
    """
    state, gains, weights, room = scratch.state[0], scratch.gains, scratch.weights, scratch.room
    dim, count, runs = rows.shape[1], state.free, float(state.left)
    stop_work = state.work + WORK_SLICE
    while True:
        copy_square(scratch.squares[0], scratch.squares[1], dim)
        support = 0
        for i in range(count):
            if weights[i] > 0:
                add_row_information(scratch.squares[0], rows[scratch.free[i]], weights[i])
                support += 1
        copy_square(scratch.squares[2], scratch.squares[0], dim)
        value = factorise(scratch.squares[0], dim, terms + support, 0.0)
        measure_free_rows(rows, scratch)
        state.work += support * dim * dim / 2 + 60 * count
        excess = _excess(gains, weights, room, dim, count, runs, scratch.order)
        bound = value + dim * math.log(excess)
        for i in range(count):
            gains[i] /= excess
        if is_settled(value, bound, cutoff, patience):
            return bound
        if not _improve_best_block(rows, scratch, terms + support, value, bound - value):
            return bound
        if state.work > stop_work:
            state.unfinished = True
            return bound


@kernel
def _improve_best_block(
    rows: Floats, scratch: Scratch, terms: int, value: float, gap: float
) -> bool:
    """Relax over the weakest rows in use and the strongest with room. False if that is in vain."""
    state, gains, weights, room = scratch.state[0], scratch.gains, scratch.weights, scratch.room
    chosen, keys = scratch.vectors[5].view(np.int64), scratch.vectors[6]
    block_weights, block_room = scratch.vectors[7], scratch.vectors[8]
    givers = _keep_highest(chosen, keys, 0, BLOCK_ROWS * 3 // 4, gains, weights, state.free, True)
    count = _keep_highest(chosen, keys, givers, BLOCK_ROWS, gains, weights, state.free, False)
    runs = 0.0
    for j in range(count):
        i = chosen[j]
        block_weights[j], block_room[j], scratch.order[j] = weights[i], room[i], scratch.free[i]
        runs += weights[i]
        if weights[i] > 0:
            add_row_information(scratch.squares[2], rows[scratch.free[i]], -weights[i])
    gather(scratch.blocks[0], rows, scratch.order, 0, count)
    dim = rows.shape[1]
    relax_block(scratch, block_weights, block_room, keys, dim, count, 2 * terms, runs, value, 0.05)
    rise = 0.0
    for j in range(count):
        rise += (block_weights[j] - weights[chosen[j]]) * gains[chosen[j]]
        weights[chosen[j]] = block_weights[j]
    return rise > 1e-4 * gap


@kernel
def _keep_highest(
    chosen: np.ndarray,
    keys: Floats,
    first: int,
    end: int,
    gains: Floats,
    weights: Floats,
    count: int,
    in_use: bool,
) -> int:
    """Insert into chosen[first:end] the rows in use with the lowest gains, or the unused with the
    highest. Returns where the list ends."""
    size = first
    for i in range(count):
        key = -gains[i] if in_use else gains[i]
        if (weights[i] > 0) != in_use or (size == end and key <= keys[end - 1]):
            continue
        size = min(size + 1, end)
        j = size - 1
        while j > first and keys[j - 1] < key:
            keys[j], chosen[j] = keys[j - 1], chosen[j - 1]
            j -= 1
        keys[j], chosen[j] = key, i
    return size
