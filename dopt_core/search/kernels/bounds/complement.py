"""The factorisation bound on the rows to leave out, which is stronger where those are few."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dopt_core.search.kernels.blocks import clear
from dopt_core.search.kernels.choice import turn_inside_out
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.envelope import Envelope, envelope_bound, new_envelope
from dopt_core.search.kernels.left_out import Complement, new_complement, project_free_rows
from dopt_core.search.kernels.records import LIGHTEST, Instance, Record, Role
from dopt_core.search.kernels.references import by_reference
from dopt_core.search.kernels.relax import relax
from dopt_core.search.kernels.subproblem import Hand

if TYPE_CHECKING:
    from dopt_core.search.prepared import Prepared

ROLE = Role(urgency=LIGHTEST)


@by_reference
class Space(NamedTuple):
    complement: Complement
    envelope: Envelope


def new_space(prepared: "Prepared") -> Space:
    complement = new_complement(prepared)
    return Space(complement, new_envelope(*complement.basis.shape[::-1]))


def contends(prepared: "Prepared") -> bool:
    return len(new_complement(prepared).basis) > 0


@kernel
def applies(space: Space, facts: Record, state: Record, is_preferred: bool) -> bool:
    are_few = state.free - state.left + facts.surplus / 2 < min(state.left, facts.columns)
    return len(space.complement.basis) > 0 and (are_few or is_preferred)


@kernel
def compute(space: Space, instance: Instance, limits: np.ndarray, hand: Hand) -> float:
    state, choice, envelope = hand.state[0], hand.choice, space.envelope
    log_det, dim = project_free_rows(envelope.frame.block, space.complement, limits, hand)
    cutoff, frame = state.cutoff - log_det, envelope.frame
    turn_inside_out(choice)
    if choice.size[0].runs < dim:
        bound = envelope_bound(envelope, choice, dim, 0, 0.0, cutoff, state)
    else:  # With as many picks as dimensions it is the relaxation, which needs no eigenvalues.
        clear(frame.base, dim, dim)
        bound = relax(envelope.determinant, frame, choice, dim, 0, cutoff, state.patience, state)
    turn_inside_out(choice)
    return log_det + bound
