"""What the paper's two bounds share: the free rows, whitened by D(F), or by D_α(F) if singular."""

import math
from typing import NamedTuple

from dopt_core.arrays import Floats
from dopt_core.search.kernels.blocks import factorise, gather, whiten
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.lanes import padded
from dopt_core.search.kernels.records import BLOCK_ROWS, Instance
from dopt_core.search.kernels.references import by_reference
from dopt_core.search.kernels.subproblem import Hand, fixed_information

# D(N) is the identity, so a pivot of D(F) this small means singular, or as good as.
_SINGULAR_PIVOT = 1e-10


@by_reference
class Whitening(NamedTuple):
    factor: Floats
    white: Floats
    packed: Floats


def new_whitening(instance: Instance) -> Whitening:
    dim, width = instance.rows.shape[1], min(len(instance.rows), BLOCK_ROWS)
    return Whitening(padded(dim, dim), padded(dim, width), padded(width, dim))


@kernel
def factorise_fixed_rows(space: Whitening, instance: Instance, hand: Hand) -> float:
    """Returns log det D(F), or log det D_α(F)."""
    state, factor, dim = hand.state[0], space.factor, instance.rows.shape[1]
    ridge = 0.0
    while True:
        terms = fixed_information(factor, instance, hand, space.packed)
        if terms < dim:
            ridge = instance.facts[0].alpha_ridge
        log_det = factorise(factor, dim, terms, ridge)
        state.work += dim * dim * (dim / 16 + 6)
        state.perturbed = ridge > 0
        smallest = math.inf
        for a in range(dim):
            smallest = min(smallest, factor[a, a] * factor[a, a])
        if state.perturbed or smallest > _SINGULAR_PIVOT:
            return log_det
        ridge = instance.facts[0].alpha_ridge


@kernel
def whiten_free_rows(space: Whitening, rows: Floats, hand: Hand, first: int) -> int:
    """Leave one block of free rows in `white`. Returns its width."""
    state, dim = hand.state[0], rows.shape[1]
    count = min(BLOCK_ROWS, state.free - first)
    gather(space.white, 0, rows, hand.free[first:], count)
    whiten(space.white, space.factor, dim, count)
    state.work += count * dim * (dim / 10 + 3)
    return count
