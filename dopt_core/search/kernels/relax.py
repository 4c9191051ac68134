"""The continuous relaxation on one block: score ≤ score(w) + m log(T/m) at any weights w."""

import math
from typing import Any, NamedTuple

from dopt_core.arrays import Floats
from dopt_core.search.kernels import criteria
from dopt_core.search.kernels.blocks import add_columns, copy_block, dot, factorise, rescale, whiten
from dopt_core.search.kernels.choice import Choice, choose_taker, fill
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.lanes import padded
from dopt_core.search.kernels.records import WORK_SLICE, Record
from dopt_core.search.kernels.references import by_reference

# Updates may magnify rounding errors this much before the factor is computed afresh.
_MAX_STRAIN = 1e4
_STEPS_BETWEEN_CHECKS = 4
_CONVERGED = 1e-8
# A run of steps ends at one that adds less than this share of their rise.
_LEAST_SHARE = 5e-3


@by_reference
class Frame(NamedTuple):
    """Columns to spend runs on, and the information that they add to."""

    block: Floats
    base: Floats
    white: Floats
    square: Floats
    packed: Floats
    """Rows on their way into a sum of outer products."""


def new_frame(dim: int, width: int) -> Frame:
    return Frame(
        padded(dim, width),
        padded(dim, dim),
        padded(dim, width),
        padded(dim, dim),
        padded(width, dim),
    )


@kernel
def is_settled(value: float, bound: float, cutoff: float, patience: float) -> bool:
    """Whether iterating further can change little: `value` ≤ the relaxation's optimum ≤ `bound`."""
    return bound < cutoff or bound - value < max(patience * (value - cutoff), _CONVERGED)


@kernel
def excess(choice: Choice, dim: int) -> float:
    """T/m. Over all rows, fixed ones included, Σ wᵢgᵢ = m."""
    return (
        1 + max(fill(choice) - dot(choice.weights, choice.gains, choice.size[0].count), 0.0) / dim
    )


@kernel
def take_steps(
    criterion: Any, white: Floats, choice: Choice, dim: int, steps: int, state: Record
) -> tuple[float, float]:
    """Move weight between pairs of rows. Returns the rise in score, and the strain."""
    rise, strain = 0.0, 0.0
    for _ in range(steps):
        taker = choose_taker(choice)
        if taker < 0:
            break
        step_rise, step_strain = criteria.step(criterion, white, choice, taker, dim)
        state.work += (choice.size[0].count + 8) * (0.8 * dim + 10) + 500
        if step_strain == 0:
            break
        rise += step_rise
        strain += step_strain
        if step_rise < _LEAST_SHARE * rise:
            break
    return rise, strain


@kernel
def relax(
    criterion: Any,
    frame: Frame,
    choice: Choice,
    dim: int,
    terms: int,
    cutoff: float,
    patience: float,
    state: Record,
) -> float:
    """The bound, where the frame's base is a sum of `terms` outer products. The weights improve."""
    count, white = choice.size[0].count, frame.white
    stop_work = min(state.work + WORK_SLICE / 4, state.last_work)
    checks_left = 25 * count
    while True:
        copy_block(frame.square, frame.base, dim, dim)
        add_columns(frame.square, frame.block, choice.weights, dim, count, frame.packed)
        log_det = factorise(frame.square, dim, terms + count, 0.0)
        value = criteria.score(criterion, frame.square, log_det, dim)
        copy_block(white, frame.block, dim, count)
        whiten(white, frame.square, dim, count)
        criteria.price(criterion, white, choice.gains, dim, count)
        state.work += (dim + 16) * dim * (count + dim) / 6
        strain = 0.0
        while strain < _MAX_STRAIN:
            ratio = excess(choice, dim)
            bound = value + dim * math.log(ratio)
            state.work += 20 * count
            out_of_work = state.work > stop_work and strain > 0
            if is_settled(value, bound, cutoff, patience) or checks_left <= 0 or out_of_work:
                rescale(choice.gains, 1 / ratio, 0.0, count)
                return bound
            rise, added_strain = take_steps(
                criterion, white, choice, dim, _STEPS_BETWEEN_CHECKS, state
            )
            value += rise
            strain += added_strain
            checks_left = checks_left - 1 if added_strain > 0 else 0
