"""Tabu search: make the best one-factor change, even downhill, and leave that entry be a while."""

import math
from typing import NamedTuple

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.compiler import entry_point, kernel
from dopt_core.search.kernels.interchange import (
    BLOCK_FACTOR,
    Interchange,
    interchange_ratio,
    prepare_interchanges,
)
from dopt_core.search.kernels.moves import Quotas, draw, may_move, trace_ratio
from dopt_core.search.kernels.neighbours import (
    Grid,
    Loss,
    Neighbourhood,
    copy_row,
    find_neighbours,
    measure_run,
    refactorise,
    reweight_row,
    slot_of,
)
from dopt_core.search.kernels.records import Record, record_type
from dopt_core.search.kernels.references import by_reference

_TIE = 1e-9
# No move may cut the criterion to less than these shares, which keeps designs nonsingular.
_LEAST_RATIO, _LEAST_SHAKE_RATIO = 0.01, 0.3
_STEPS_BETWEEN_FACTORISATIONS = 256

PROGRESS = record_type(
    [
        ("score", "f8"),
        ("best", "f8"),
        ("step", "i8"),  # 0 starts a walk from the runs in the first slots
        ("last_step", "i8"),
        ("patience", "i8"),  # steps allowed after each new best
        ("shakes", "i8"),  # random moves still to make before the search proper
        ("tenure", "i8"),  # an entry stays tabu for one to two times this many steps
        # The move being chosen:
        ("ratio", "f8"),
        ("ties", "i8"),
        ("member", "i8"),
        ("partner", "i8"),  # the second member of an interchange, or −1
    ],
)


@by_reference
class Walk(NamedTuple):
    progress: np.ndarray
    room: Ints
    """How many more runs each row may take."""
    quotas: Quotas
    tabu_until: Ints
    """Indexed [factor, run]."""
    best_rows: Ints
    ratios: Floats
    random: Ints


@entry_point
def run_tabu(
    walk: Walk,
    grid: Grid,
    near: Neighbourhood,
    loss: Loss | None,
    trade: Interchange,
    work: float,
) -> float:
    """Go on until `last_step`, or for about this many multiply-adds. Returns how many were used."""
    now, runs, dim = walk.progress[0], near.runs, near.dim
    members, used, forms = len(near.members), 0.0, 1
    if loss is not None:
        forms = 2
    measuring = forms * len(grid.factor_of_slot) * (dim + 24) * (dim + 8)
    while used < work and now.step < now.last_step:
        if now.step == 0:
            for run in range(runs):
                used += find_neighbours(grid, near, run, walk.random)
        if now.step % _STEPS_BETWEEN_FACTORISATIONS == 0:
            now.score = refactorise(grid, near, loss)
            used += runs * measuring
        if now.shakes == 0 and now.score > now.best + _TIE:
            now.best, now.last_step = now.score, now.step + now.patience
            for run in range(runs):
                walk.best_rows[run] = near.members[run]
        now.step += 1
        now.ratio, now.ties, now.member, now.partner = _LEAST_RATIO, 0, -1, -1
        record = math.exp(now.best + _TIE - now.score)
        if loss is not None:
            record = math.exp((now.best + _TIE - now.score) / dim)
        _choose_change(walk, grid, near, loss, record)
        if trade.rows.size and now.shakes == 0:
            _choose_interchange(walk, grid, near, loss, trade, record)
            used += forms * (trade.rows.size * (dim + 8) + runs * runs * (2 * dim + 80))
        now.shakes = max(now.shakes - 1, 0)
        used += forms * members * (dim + 12) + measuring + 1000
        if now.member >= 0:
            used += _move(walk, grid, near, loss)
    return used


@kernel
def _choose_change(
    walk: Walk, grid: Grid, near: Neighbourhood, loss: Loss | None, record: float
) -> None:
    now, runs, members, variance = (
        walk.progress[0],
        near.runs,
        near.members,
        near.variance,
    )
    ratios, run_variance = walk.ratios, variance.own
    for slot in range(1, len(grid.factor_of_slot)):
        first = slot * runs
        own, shared = variance.own[first:], variance.shared[first:]
        for run in range(runs):
            spare = 1 - run_variance[run]
            ratio = spare * (1 + own[run]) + shared[run] * shared[run]
            if loss is not None:
                a = loss.form
                fall = spare * a.own[first + run] - (1 + own[run]) * a.own[run]
                fall += 2 * shared[run] * a.shared[first + run]
                ratio = trace_ratio(loss.trace[0], fall, ratio)
            ratios[run] = ratio
        if now.shakes:
            for run in range(runs):
                ratios[run] = 1.0 if ratios[run] > _LEAST_SHAKE_RATIO else 0.0
        until, least = walk.tabu_until[grid.factor_of_slot[slot]], now.ratio - _TIE
        for run in range(runs):
            if ratios[run] > least and (until[run] < now.step or ratios[run] > record):
                row = members[first + run]
                if row >= 0 and walk.room[row] > 0 and may_move(walk.quotas, members[run], row):
                    _consider(now, ratios[run], first + run, -1, walk.random)
                    least = now.ratio - _TIE


@kernel
def _choose_interchange(
    walk: Walk,
    grid: Grid,
    near: Neighbourhood,
    loss: Loss | None,
    trade: Interchange,
    record: float,
) -> None:
    now, runs, members = walk.progress[0], near.runs, near.members
    until = walk.tabu_until[BLOCK_FACTOR]
    prepare_interchanges(trade, grid, near, loss)
    for run in range(runs):
        ours = grid.levels[members[run], BLOCK_FACTOR]
        for other in range(run):
            theirs = grid.levels[members[other], BLOCK_FACTOR]
            if ours == theirs:
                continue
            member = slot_of(grid, BLOCK_FACTOR, ours, theirs) * runs + run
            partner = slot_of(grid, BLOCK_FACTOR, theirs, ours) * runs + other
            row, other_row = members[member], members[partner]
            if min(row, other_row) < 0 or min(walk.room[row], walk.room[other_row]) <= 0:
                continue
            if row == members[other]:
                continue
            ratio = interchange_ratio(trade, near, loss, (member, partner, run, other))
            is_free = max(until[run], until[other]) < now.step or ratio > record
            if ratio > now.ratio - _TIE and is_free:
                _consider(now, ratio, member, partner, walk.random)


@kernel
def _consider(now: Record, ratio: float, member: int, partner: int, random: Ints) -> None:
    """Keep a move that is no worse than the one in hand; each of a tie is equally likely."""
    if ratio > now.ratio + _TIE:
        now.ratio, now.ties = ratio, 0
    now.ties += 1
    if now.ties == 1 or draw(random, now.ties) == 0:
        now.member, now.partner = member, partner


@kernel
def _move(walk: Walk, grid: Grid, near: Neighbourhood, loss: Loss | None) -> int:
    """Rows join before any leaves, so that M is never singular. Returns the work of scans."""
    now, runs, members, used = walk.progress[0], near.runs, near.members, 0
    for change in (1, -1):
        for member in (now.member, now.partner):
            if member >= 0:
                row = members[member if change > 0 else member % runs]
                copy_row(near.row, grid, row)
                now.score += reweight_row(near, loss, float(change))
                walk.room[row] -= change
                walk.quotas.totals[walk.quotas.of_row[row]] += change
    for member in (now.member, now.partner):
        if member >= 0:
            run, factor = member % runs, grid.factor_of_slot[member // runs]
            members[run] = members[member]
            walk.tabu_until[factor, run] = now.step + now.tenure + draw(walk.random, now.tenure + 1)
            used += find_neighbours(grid, near, run, walk.random)
            measure_run(grid, near, loss, run)
    return used
