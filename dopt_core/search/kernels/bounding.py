"""Bounding one subproblem: which bounds are tried, in what order, and what follows from them."""

import math

import numpy as np

from dopt_core.search.kernels.algebra import factorise
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.continuous import augmenting_bound, projected_bound, relaxation_bound
from dopt_core.search.kernels.layout import BLOCK_ROWS, LOWER, UPPER, Model, Record, Scratch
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


@kernel
def bound_subproblem(
    model: Model, header: Record, limits: np.ndarray, inherited: np.ndarray, scratch: Scratch
) -> int:
    """Returns the cause of fathoming, or BRANCHED with the row to branch on in the header."""
    state, policy = scratch.state[0], model.policy[0]
    state.tightened, state.perturbed, state.unfinished = 0, False, False
    for kind in range(len(scratch.bounds)):
        scratch.bounds[kind] = math.nan
    state.work += 20 * limits.shape[1] + 500
    if list_free_rows(limits, policy.runs, scratch.free, scratch.room, state):
        if policy.paper:
            fate = _bound_as_the_paper(model, header, limits, scratch)
        else:
            fate = _bound_by_default(model, header, limits, inherited, scratch)
        state.bound_calls += not state.unfinished
        if fate != FEASIBILITY:
            header.free, header.left = state.free, state.left
            return fate
    square = scratch.squares[0]
    terms = fixed_information(square, model.rows, model.prior, limits[LOWER])
    header.bound = factorise(square, model.rows.shape[1], terms, 0.0)
    return FEASIBILITY


@kernel
def _note(header: Record, bounds: np.ndarray, kind: int, bound: float) -> None:
    bounds[kind] = bound
    if bound < header.bound:
        header.bound, header.cause = bound, kind


@kernel
def _bound_as_the_paper(model: Model, header: Record, limits: np.ndarray, scratch: Scratch) -> int:
    state, policy = scratch.state[0], model.policy[0]
    fixed = factorise_fixed_rows(model, limits, scratch)
    fate = BRANCHED
    for turn in range(2):
        kind = SPECTRAL if (turn == 0) == (header.side == OUT) else HADAMARD
        if kind == HADAMARD and policy.hadamard:
            bound = fixed + hadamard_bound(model.rows, scratch)
        elif kind == SPECTRAL and policy.spectral:
            bound = fixed + spectral_bound(model.rows, scratch)
        else:
            continue
        _note(header, scratch.bounds, kind, bound)
        if bound < state.cutoff:
            fate = kind if fate == BRANCHED else BOTH
            if not policy.compare:
                break
    header.row = scratch.free[0]
    header.split = limits[LOWER, header.row] + 1
    return fate


@kernel
def _bound_by_default(
    model: Model, header: Record, limits: np.ndarray, inherited: np.ndarray, scratch: Scratch
) -> int:
    state, policy = scratch.state[0], model.policy[0]
    free, room, gains, weights = scratch.free, scratch.room, scratch.gains, scratch.weights
    tune = policy.tune
    patience = 1e-3 if header.depth == 0 else tune[0]
    mask = int(tune[1])
    for turn in range(5):
        if not (mask >> turn) & 1:
            continue
        warm_start(weights, inherited, limits[LOWER], free, room, state)
        if turn < 2:
            kind = HADAMARD if turn == 0 else SPECTRAL
            bound = factorise_fixed_rows(model, limits, scratch)
            bound += (
                hadamard_bound(model.rows, scratch)
                if turn == 0
                else spectral_bound(model.rows, scratch)
            )
        elif turn == 2:
            kind = RELAXATION
            if policy.surplus == 0 and policy.may_project and tune[5]:
                bound = projected_bound(model, limits, scratch, patience, False)
            else:
                bound = relaxation_bound(model, limits, scratch, patience)
        elif turn == 3:
            kind = FACTORISATION
            bound = projected_bound(model, limits, scratch, patience, True)
        else:
            kind = FACTORISATION
            if (
                state.left < model.rows.shape[1]
                and policy.runs - state.left + len(model.rows) - limits.shape[1]
                > tune[6] + policy.surplus
            ):
                bound = augmenting_bound(model, limits, scratch, patience)
            else:
                bound = relaxation_bound(model, limits, scratch, patience)
        _note(header, scratch.bounds, kind, bound)
        if bound < state.cutoff:
            return kind
        for row in range(limits.shape[1]):
            inherited[row] = limits[LOWER, row]
        for i in range(state.free):
            inherited[free[i]] += weights[i]
        narrowed = tighten(limits, free, gains, room, scratch.order, bound, state)
        state.tightened += narrowed
        best = -math.inf
        for i in range(state.free):
            row = free[i]
            if limits[LOWER, row] < limits[UPPER, row]:
                w = weights[i]
                part = w - math.floor(w + 1e-6)
                rule = tune[4]
                if rule == 0:
                    score = min(part, 1 - part) + 1e-4 * w
                elif rule == 1:
                    score = part + 1e-4 * w
                elif rule == 2:
                    score = w + 1e-3 * gains[i]
                elif rule == 3:
                    score = gains[i]
                elif rule == 4:
                    score = -abs(part - tune[7]) + 1e-4 * w
                else:
                    score = -w + 1e-3 * gains[i] * -1
                if score > best:
                    best = score
                    header.row = row
                    header.split = min(
                        max(math.ceil(inherited[row] - 1e-6), limits[LOWER, row] + 1),
                        limits[UPPER, row],
                    )
        if narrowed and not list_free_rows(limits, policy.runs, free, room, state):
            return FEASIBILITY
    if limits[LOWER, header.row] >= header.split or limits[UPPER, header.row] < header.split:
        header.row = free[0]
        header.split = limits[LOWER, header.row] + 1
    return BRANCHED
