"""Filling and pricing within groups, against enumeration."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dopt_core.search.kernels.choice import fill, new_choice, repair_weights

rows = st.tuples(st.integers(-3, 3), st.integers(1, 3), st.integers(0, 2))


@st.composite
def choices(draw):
    """A choice, and every way to spend its runs."""
    gains, room, group_of = np.array(draw(st.lists(rows, min_size=2, max_size=6))).T
    group_of = np.unique(group_of * draw(st.booleans()), return_inverse=True)[1]
    every = np.array(list(itertools.product(*(range(top + 1) for top in room))))
    totals = every @ np.eye(group_of.max() + 1)[group_of]
    one = totals[draw(st.integers(1, len(every) - 1))]
    least, most = (
        one + sign * np.array([draw(st.integers(0, 2)) for _ in one]) for sign in (-1, 1)
    )
    choice = new_choice(len(room), len(one))
    choice.size[0] = len(room), one.sum()
    choice.gains[: len(room)], choice.room[: len(room)], choice.group_of[:] = gains, room, group_of
    choice.groups["least"], choice.groups["most"] = least.clip(0), np.minimum(most, totals[-1])
    fits = (totals >= least).all(axis=1) & (totals <= most).all(axis=1)
    records = {name: getattr(choice, name).view(np.recarray) for name in ("size", "groups")}
    return choice._replace(**records), every[fits & (every.sum(axis=1) == one.sum())]


@settings(max_examples=200)
@given(choices())
def test_the_fill_is_the_best_and_no_move_costs_less_than_its_price(drawn):
    choice, every = drawn
    gains = choice.gains[: every.shape[1]]
    shortfall = fill(choice) - every @ gains
    assert shortfall.min() == 0
    for row, gain in enumerate(gains):
        group, used = choice.groups[choice.group_of[row]], every[:, row]
        is_unused = gain < group.give
        moves = used if is_unused else choice.room[row] - used
        loss = group.give - gain if is_unused else gain - group.regain
        assert (shortfall[moves > 0] >= loss * moves[moves > 0]).all()


@given(choices(), st.integers(0, 10**6))
def test_repaired_weights_meet_every_limit(drawn, seed):
    choice, every = drawn
    weights, room = choice.weights[: every.shape[1]], choice.room[: every.shape[1]]
    weights[:] = room * np.random.default_rng(seed).uniform(-0.5, 1.5, len(room)).clip(0, 1)
    repair_weights(choice)
    totals = np.bincount(choice.group_of, weights)
    assert weights.sum() == pytest.approx(every[0].sum())
    assert (weights >= 0).all() and (weights <= room).all()
    assert (totals > choice.groups.least - 1e-8).all() and (
        totals < choice.groups.most + 1e-8
    ).all()
