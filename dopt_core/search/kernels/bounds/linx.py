"""Anstreicher's linx bound, for choosing t of the rows of a Gram matrix C. For any γ > 0,

    2 log det C[S, S] = log det(γ C Diag(x) C + Diag(1 − x)) − t log γ

where x marks S, and the right side is concave in x. It is the same for the rows to leave out,
whose C needs no nonsingular D(F). The weights climb by Newton's method.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.kernels.blocks import (
    add_columns,
    add_gram,
    add_strip,
    clear,
    copy_block,
    dot,
    factorise,
    place_of_highest,
    squared_lengths,
    whiten,
)
from dopt_core.search.kernels.choice import Choice, choose_taker, fill, move_weight, turn_inside_out
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.lanes import LANES, greater, lesser, load, padded, store
from dopt_core.search.kernels.left_out import Complement, new_complement, project_free_rows
from dopt_core.search.kernels.records import HEAVIEST, WORK_SLICE, Instance, Record, Role
from dopt_core.search.kernels.references import by_reference
from dopt_core.search.kernels.relax import is_settled
from dopt_core.search.kernels.subproblem import Hand

if TYPE_CHECKING:
    from dopt_core.search.prepared import Prepared

ROLE = Role(urgency=HEAVIEST, may_reverse=True, is_on_demand=True)

_ROUNDS, _PATIENT_ROUNDS = 6, 30
_SCALE_LIMIT = 1e12


@by_reference
class Space(NamedTuple):
    complement: Complement
    gram: Floats
    factor: Floats
    inside: Floats
    """C's columns, whitened: what a row brings when it is chosen."""
    outside: Floats
    """The identity's: what it brings when it is not."""
    curvature: Floats
    products: Floats
    diagonal: Floats
    scale: Floats
    """γ, as the last subproblem left it."""


def new_space(prepared: "Prepared") -> Space:
    complement = new_complement(prepared)
    size = len(complement.basis)
    gram, factor, inside, outside, curvature, products = (padded(size, size) for _ in range(6))
    vectors = padded(size), np.zeros(1)
    return Space(complement, gram, factor, inside, outside, curvature, products, *vectors)


def contends(prepared: "Prepared") -> bool:
    """It is weak unless the fixed rows alone are nonsingular, or as good as."""
    problem = prepared.problem
    fixed = int(np.count_nonzero(problem.lower)) + len(problem.prior)
    return fixed >= problem.column_count and len(new_complement(prepared).basis) > 0


@kernel
def applies(space: Space, facts: Record, state: Record, is_preferred: bool) -> bool:
    return is_preferred and len(space.complement.basis) > 0


@kernel
def compute(space: Space, instance: Instance, limits: np.ndarray, hand: Hand) -> float:
    state, choice, gram = hand.state[0], hand.choice, space.gram
    log_det, dim = project_free_rows(space.inside, space.complement, limits, hand)
    count = state.free
    clear(gram, count, count)
    for a in range(0, count, LANES):
        add_strip(gram, 1.0, space.inside, space.inside, dim, a, 0, count)
    turn_inside_out(choice)
    bound = _climb(space, choice, state.cutoff - log_det, state)
    turn_inside_out(choice)
    return log_det + bound


@kernel
def _climb(space: Space, choice: Choice, cutoff: float, state: Record) -> float:
    count, runs = choice.size[0].count, choice.size[0].runs
    weights, gains, diagonal = choice.weights, choice.gains, space.diagonal
    scale = space.scale[0]
    if scale == 0:
        for i in range(count):
            scale += space.gram[i, i] / count
        scale = min(1 / (scale * scale), _SCALE_LIMIT)
    rounds_left = _ROUNDS if state.patience > 0.01 else _PATIENT_ROUNDS
    stop_work = min(state.work + WORK_SLICE, state.last_work)
    while True:
        value = (_whiten(space, choice, scale) - runs * math.log(scale)) / 2
        squared_lengths(gains, space.inside, count, count)
        squared_lengths(diagonal, space.outside, count, count)
        share = scale * dot(weights, gains, count)
        for i in range(0, count, LANES):
            store(gains, i, 0.5 * (scale * load(gains, i) - load(diagonal, i)))
        bound = value + max(fill(choice) - dot(weights, gains, count), 0.0)
        state.work += count * count * (count / 3 + 20)
        rounds_left -= 1
        out_of_work = rounds_left == 0 or state.work > stop_work
        is_done = out_of_work or is_settled(value, bound, cutoff, state.patience)
        if not is_done:
            _take_curvature(space, scale, count)
            _newton_step(space, choice)
            state.work += count * count * (count / 2 + 20)
        # The bound is convex in log γ, and least where the chosen rows' share is their number.
        scale = min(scale * runs / max(share, runs / 2), _SCALE_LIMIT)
        if is_done:
            space.scale[0] = scale
            return bound


@kernel
def _whiten(space: Space, choice: Choice, scale: float) -> float:
    """Factorise γ C Diag(x) C + Diag(1 − x), and return its log det."""
    count, factor, weights = choice.size[0].count, space.factor, choice.weights
    clear(factor, count, count)
    clear(space.outside, count, count)
    for i in range(count):
        choice.amounts[i] = scale * weights[i]
        factor[i, i], space.outside[i, i] = 1 - weights[i], 1.0
    add_columns(factor, space.gram, choice.amounts, count, count, space.products)
    log_det = factorise(factor, count, count + 1, 0.0)
    copy_block(space.inside, space.gram, count, count)
    whiten(space.inside, factor, count, count)
    whiten(space.outside, factor, count, count)
    return log_det


@kernel
def _take_curvature(space: Space, scale: float, count: int) -> None:
    """Minus the Hessian: ½(γ² P∘P + Q∘Q − γ R∘R − γ Rᵀ∘Rᵀ), from the whitened blocks' products."""
    curvature, alike, unlike = space.curvature, space.factor, space.products
    for square in (curvature, alike, unlike):
        clear(square, count, count)
    add_gram(curvature, space.inside, count, count)
    add_gram(alike, space.outside, count, count)
    for a in range(0, count, LANES):
        add_strip(unlike, 1.0, space.inside, space.outside, count, a, 0, count)
    for i in range(count):
        for j in range(i, count):
            p, q, r, t = scale * curvature[i, j], alike[i, j], unlike[i, j], unlike[j, i]
            curvature[i, j] = curvature[j, i] = (p * p + q * q - scale * (r * r + t * t)) / 2
        space.diagonal[i] = curvature[i, i]


@kernel
def _newton_step(space: Space, choice: Choice) -> None:
    """Maximise the quadratic model by pair steps, each of which costs only one pass."""
    count, curvature, diagonal = choice.size[0].count, space.curvature, space.diagonal
    gains, amounts, rise = choice.gains, choice.amounts, 0.0
    for _ in range(3 * count):
        taker = choose_taker(choice)
        if taker < 0:
            break
        for i in range(0, count, LANES):
            slope = greater(gains[taker] - load(gains, i), 0.0)
            bend = diagonal[taker] + load(diagonal, i) - 2.0 * load(curvature, taker, i)
            amount = lesser(slope / greater(bend, 1e-300), load(amounts, i))
            store(amounts, i, amount)
            store(choice.merits, i, amount * (slope - 0.5 * amount * bend))
        giver = place_of_highest(choice.merits, count)
        if not choice.merits[giver] > 1e-5 * rise:
            break
        rise += choice.merits[giver]
        moved = amounts[giver]
        move_weight(choice, taker, giver, moved)
        for i in range(0, count, LANES):
            change = load(curvature, taker, i) - load(curvature, giver, i)
            store(gains, i, load(gains, i) - moved * change)
