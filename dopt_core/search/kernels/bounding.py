"""Bounding one subproblem: the method's bounds in turn, and what follows from them."""

import math
from typing import Any, NamedTuple

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.fates import Fate
from dopt_core.search.kernels.branching import (
    bequeath_weights,
    choose_branch,
    inherit_weights,
    row_by_length,
)
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.dispatch import by_slot
from dopt_core.search.kernels.judge import Judge, score_only_design
from dopt_core.search.kernels.perturbed import Whitening
from dopt_core.search.kernels.records import Instance, Record, record_type
from dopt_core.search.kernels.references import by_reference
from dopt_core.search.kernels.subproblem import (
    MANY_DESIGNS,
    NO_DESIGN,
    Hand,
    take_in_hand,
    tighten,
)

BRANCHED, FEASIBILITY, BOTH = int(Fate.BRANCHED), int(Fate.FEASIBILITY), int(Fate.BOTH)

_SWITCHES = (
    "compares",
    "tightens",
    "ignores_weights",
    "keeps_one_order",
    "takes_oldest",
    "takes_best",
)
RULES = record_type([("by_length", "f8"), *((name, "?") for name in _SWITCHES)])
STEP = record_type(
    [("slot", "i8"), ("fate", "i8"), ("reward", "f8"), ("urgency", "f8"), ("is_preferred", "?")],
)

# A bound that cannot fathom is refined until its uncertainty is this share of its lead over the
# cutoff. A sweep's bounds, and above all the root's, are what the user is shown, so they get more.
_PATIENCE, _SWEEP_PATIENCE, _ROOT_PATIENCE = 1.0, 0.3, 1e-3
# A screen is tried while it is in credit, in an account for each number of runs left.
CREDIT_ACCOUNTS, FIRST_CREDIT = 64, 2.0
_MAX_CREDIT, _INTEREST = 16.0, 1 / 64

_applies, _compute = by_slot("applies"), by_slot("compute")


@by_reference
class Plan(NamedTuple):
    """A method as the kernels follow it, with one thread's workspaces."""

    rules: np.ndarray
    steps: np.ndarray
    """Indexed [Side, turn]."""
    spaces: tuple[Any, ...]
    judge: Judge
    credit: Floats
    """How each screen has paid, indexed [Fate, runs left]."""
    bounds: Floats
    """Those of the last subproblem, indexed by Fate; NaN where not computed."""
    urgency: Floats
    """Indexed by row: the highest is branched on."""
    whitening: Whitening
    """For branching by length."""


@kernel
def bound_subproblem(
    instance: Instance,
    plan: Plan,
    hand: Hand,
    header: Record,
    limits: np.ndarray,
    inherited: np.ndarray,
) -> int:
    """Returns the cause of fathoming, or BRANCHED with the row to branch on in the header."""
    state, rules, facts = hand.state[0], plan.rules[0], instance.facts[0]
    state.tightened, state.perturbed, state.unfinished = 0, False, False
    state.patience = _SWEEP_PATIENCE if state.breadth_first else _PATIENCE
    if header.depth == 0:
        state.patience = _ROOT_PATIENCE
    state.work += 50 * limits.shape[1] + 2000
    for kind in range(len(plan.bounds)):
        plan.bounds[kind] = math.nan

    designs = take_in_hand(instance, limits, hand)
    is_bound_call, fate = designs == MANY_DESIGNS, BRANCHED
    for turn in range(plan.steps.shape[1]):
        step = plan.steps[header.side, turn]
        if designs != MANY_DESIGNS or (fate != BRANCHED and not rules.compares):
            break
        if not _applies(plan.spaces, step.slot, facts, state, step.is_preferred):
            continue
        account = min(state.left, CREDIT_ACCOUNTS - 1)
        if step.reward and not _pay_for_try(plan.credit[step.fate], account):
            continue
        if step.urgency:
            inherit_weights(inherited, limits, hand)
        bound = plan.bounds[step.fate] = _compute(plan.spaces, step.slot, instance, limits, hand)
        if bound < header.bound:
            header.bound, header.cause = bound, step.fate
        if bound < state.cutoff:
            fate = step.fate if fate == BRANCHED else BOTH
            plan.credit[step.fate, account] += step.reward
        elif rules.tightens:
            if step.urgency:
                bequeath_weights(inherited, plan.urgency, step.urgency, limits, hand)
            narrowed = tighten(limits, hand, bound)
            if narrowed:
                state.tightened += narrowed
                designs = take_in_hand(instance, limits, hand)
        if step.urgency:
            break

    state.unfinished &= designs == MANY_DESIGNS and fate == BRANCHED
    state.bound_calls += is_bound_call and not state.unfinished
    if designs == MANY_DESIGNS:
        row = hand.free[0]
        if rules.by_length and fate == BRANCHED:
            row = row_by_length(plan.whitening, instance, hand, rules.by_length)
        choose_branch(
            header, limits, inherited, plan.urgency, hand, row if rules.ignores_weights else -1
        )
        return fate
    header.bound = (
        -math.inf if designs == NO_DESIGN else score_only_design(plan.judge, instance, hand)
    )
    return FEASIBILITY


@kernel
def _pay_for_try(credit: Floats, account: int) -> bool:
    is_in_credit = credit[account] >= 0
    credit[account] = min(credit[account], _MAX_CREDIT) + (-1.0 if is_in_credit else _INTEREST)
    return is_in_credit
