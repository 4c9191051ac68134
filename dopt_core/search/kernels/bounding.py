"""Bounding one subproblem: which bounds are tried, in what order, and what follows from them."""

import math

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.kernels.algebra import factorise
from dopt_core.search.kernels.branching import bequeath_weights, choose_branch
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.continuous import augmenting_bound, projected_bound, relaxation_bound
from dopt_core.search.kernels.layout import BLOCK_ROWS, LOWER, Model, Record, Scratch
from dopt_core.search.kernels.paper_bounds import (
    factorise_fixed_rows,
    hadamard_bound,
    spectral_bound,
)
from dopt_core.search.kernels.selection import tighten
from dopt_core.search.kernels.subproblem import fixed_information, list_free_rows, warm_start
from dopt_core.search.snapshot import Fate, Side

BRANCHED, FEASIBILITY, BOTH = int(Fate.BRANCHED), int(Fate.FEASIBILITY), int(Fate.BOTH)
HADAMARD, SPECTRAL = int(Fate.HADAMARD), int(Fate.SPECTRAL)
RELAXATION, FACTORISATION = int(Fate.RELAXATION), int(Fate.FACTORISATION)
OUT = int(Side.OUT)
_SKIP = -1
_TURNS = 3

# A bound that cannot fathom is refined until its uncertainty is this share of its lead over the
# cutoff. A sweep's bounds, and above all the root's, are what the user is shown, so they get more.
_PATIENCE, _SWEEP_PATIENCE, _ROOT_PATIENCE = 1.0, 0.3, 1e-3
# The default method tries one of the paper's bounds while it is in credit. A try costs 1, and
# fathoming earns about what the skipped relaxation would have cost.
_HADAMARD_REWARD, _SPECTRAL_REWARD = 4.0, 2.0
_MAX_CREDIT, _INTEREST = 16.0, 1 / 64


@kernel
def bound_subproblem(
    model: Model, header: Record, limits: np.ndarray, inherited: np.ndarray, scratch: Scratch
) -> int:
    """Returns the cause of fathoming, or BRANCHED with the row to branch on in the header."""
    state, policy = scratch.state[0], model.policy[0]
    free, room, gains, weights = scratch.free, scratch.room, scratch.gains, scratch.weights
    state.tightened, state.perturbed, state.unfinished = 0, False, False
    state.fixed_log_det, state.on_complement = math.nan, False
    state.patience = _SWEEP_PATIENCE if state.breadth_first else _PATIENCE
    if header.depth == 0:
        state.patience = _ROOT_PATIENCE
    state.work += 20 * limits.shape[1] + 500
    for kind in range(len(scratch.bounds)):
        scratch.bounds[kind] = math.nan

    has_choice = list_free_rows(limits, policy.runs, free, room, state)
    is_bound_call, fate = has_choice, BRANCHED
    for turn in range(_TURNS):
        if not has_choice or (fate != BRANCHED and not (policy.compare and turn == 1)):
            break
        kind = _choose_bound(model, header.side, turn, scratch.credit, state)
        if kind == _SKIP:
            continue
        is_continuous = kind >= RELAXATION
        if is_continuous:
            warm_start(weights, inherited, limits[LOWER], free, room, state)
        bound = scratch.bounds[kind] = _compute(kind, model, limits, scratch)
        if bound < header.bound:
            header.bound, header.cause = bound, kind
        if bound < state.cutoff:
            fate = kind if fate == BRANCHED else BOTH
            reward = _HADAMARD_REWARD if kind == HADAMARD else _SPECTRAL_REWARD
            scratch.credit[kind, min(state.left, scratch.credit.shape[1] - 1)] += reward
        elif fate == BRANCHED and not policy.paper:
            if is_continuous:
                bequeath_weights(inherited, scratch.urgency, limits, free, weights, gains, state)
            narrowed = tighten(limits, free, gains, room, scratch.order, bound, state)
            if narrowed:
                state.tightened += narrowed
                state.fixed_log_det = math.nan
                has_choice = list_free_rows(limits, policy.runs, free, room, state)

    state.unfinished &= has_choice and fate == BRANCHED
    state.bound_calls += is_bound_call and not state.unfinished
    header.free, header.left = state.free, state.left
    if not has_choice:
        header.bound = _only_design_bound(model, limits[LOWER], scratch.squares[0])
        return FEASIBILITY
    choose_branch(header, limits, inherited, scratch.urgency, free, state.free, policy.paper)
    return fate


@kernel
def _choose_bound(model: Model, side: int, turn: int, credit: Floats, state: Record) -> int:
    """The paper's two bounds take the first two turns, and one continuous bound the last."""
    policy, columns = model.policy[0], model.rows.shape[1]
    if turn < 2:
        kind = SPECTRAL if (turn == 0) == (policy.paper and side == OUT) else HADAMARD
        if not (policy.hadamard if kind == HADAMARD else policy.spectral):
            return _SKIP
        if policy.paper:
            return kind
        if state.left > policy.surplus:  # D(F) is singular, and the α forms are weak
            return _SKIP
        account = min(state.left, credit.shape[1] - 1)
        in_credit = credit[kind, account] >= 0
        credit[kind, account] = min(credit[kind, account], _MAX_CREDIT)
        credit[kind, account] += -1.0 if in_credit else _INTEREST
        return kind if in_credit else _SKIP
    if policy.paper:
        return _SKIP
    left_out = state.free - state.left + policy.surplus / 2
    state.on_complement = len(model.complement) > 0 and left_out < min(state.left, columns)
    if policy.surplus == 0 and policy.may_project:
        return RELAXATION  # After projection the factorisation bound is the same.
    if state.on_complement or (state.left < columns and state.free <= BLOCK_ROWS):
        return FACTORISATION
    return RELAXATION


@kernel
def _compute(kind: int, model: Model, limits: np.ndarray, scratch: Scratch) -> float:
    """Every bound is registered here. Each returns a log det and leaves `scratch.gains`."""
    state, policy = scratch.state[0], model.policy[0]
    if kind >= RELAXATION and (state.on_complement or (policy.surplus == 0 and policy.may_project)):
        return projected_bound(model, limits, scratch)
    if kind == RELAXATION:
        return relaxation_bound(model, limits, scratch)
    if math.isnan(state.fixed_log_det):
        state.fixed_log_det = factorise_fixed_rows(model, limits, scratch)
    if kind == HADAMARD:
        return state.fixed_log_det + hadamard_bound(model.rows, scratch)
    if kind == SPECTRAL:
        return state.fixed_log_det + spectral_bound(model.rows, scratch)
    return state.fixed_log_det + augmenting_bound(model.rows, scratch)


@kernel
def _only_design_bound(model: Model, counts: np.ndarray, square: Floats) -> float:
    """Branching on an orbit can leave too few runs, and so no design at all."""
    runs = 0
    for row in range(len(counts)):
        runs += counts[row]
    if runs < model.policy[0].runs:
        return -math.inf
    terms = fixed_information(square, model.rows, model.prior, counts)
    return factorise(square, model.rows.shape[1], terms, 0.0)
