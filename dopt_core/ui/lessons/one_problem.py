"""The experiments on one problem: which idea pays, and how the two bounds share the work."""

import numpy as np
import streamlit as st

from dopt_core.figures.lessons import ideas
from dopt_core.lessons.experiments import ladder, trials, two_bounds
from dopt_core.lessons.experiments.trials import (
    BY_ORDER,
    COMPARED,
    MEASURES,
    RUNGS,
    SAMPLES,
    Instance,
)
from dopt_core.ui.lessons.experiments import run_controls, snapshot_of
from dopt_core.ui.lessons.opening import opening_columns
from dopt_core.ui.pictures.component import show_chart
from dopt_core.ui.visit.spellings import one_of
from dopt_core.ui.visit.state import PageState


class OneProblem:
    def __init__(self, state: PageState) -> None:
        names = {instance.link_name: title for title, instance in SAMPLES.items()}
        self._title = state.add("problem", next(iter(SAMPLES)), one_of(names))
        guesses = {str(number): idea for number, idea in enumerate(ladder.IDEAS, 1)}
        self._guess = state.add("guess", None, one_of(guesses))

    def show_ladder(self) -> Instance:
        controls, picture = st.columns([1, 2], gap="medium")  # On a phone too, predict first.
        with controls:
            st.markdown("From the paper's method to the default, adding one idea at each rung.")
            instance = self._ask()
            question = "Predict: which idea divides the bound calls by the most?"
            guess = st.selectbox(question, ladder.IDEAS, index=None, **self._guess.widget())
            outcomes = run_controls("ladder", ladder.plan(instance))
            st.markdown(ladder.on_prediction(outcomes, instance, guess))
        with picture:
            counts = ladder.counts_of(outcomes, instance, RUNGS)
            figure = ideas.counts_by_rung(list(RUNGS), counts, instance.designs)
            show_chart(figure, "Bound calls and most active at each rung", "main", still=True)
        meanings, order = st.columns(2, gap="medium")
        meanings.header("The rungs", anchor="rungs")
        meanings.markdown(
            "\n".join(f"1. **{rung}.** {text}" for rung, text in ladder.MEANINGS.items())
        )
        meanings.caption("An idea is a rule of thumb: on one problem, it may cost calls.")
        order.header("Does the order matter?", anchor="order")
        if counts := ladder.counts_of(outcomes, instance, BY_ORDER):
            columns = dict(zip(MEASURES, zip(*counts.values(), strict=True), strict=True))
            with order:
                _show_counts({"The paper's method": list(counts), **columns})
        order.markdown(
            ladder.on_order(outcomes, instance)
            or "Oldest, newest or best subproblem first: which needs the fewest calls? Press Run."
        )
        return instance

    def show_two_bounds(self) -> Instance:
        controls, picture = opening_columns()
        with controls:
            st.markdown(
                "Compute both bounds at every call. Which is the lower, whether or not it fathoms?"
            )
            instance = self._ask()
            trial = instance, COMPARED
            is_proven = trials.proven_counts(run_controls("two-bounds", [trial]), trial)
            snapshot = snapshot_of("two-bounds", trial) if is_proven else None
            st.markdown(two_bounds.on_depth(snapshot) if snapshot else "")
        with picture:
            counts = (
                two_bounds.tighter_by_depth(snapshot) if snapshot else np.zeros((1, 3), np.int64)
            )
            show_chart(
                ideas.tighter_by_depth(counts), "The tighter bound by depth", "main", still=True
            )
        if snapshot:
            st.header("Which bound to try first", anchor="ordering")
            words, table = st.columns(2, gap="medium")
            words.markdown(two_bounds.on_ordering(snapshot))
            computed = two_bounds.evaluations(snapshot)
            with table:
                _show_counts(
                    {"Ordering": list(computed), "Bounds computed": list(computed.values())}
                )
        return instance

    def _ask(self) -> Instance:
        return SAMPLES[st.selectbox("Problem", SAMPLES, **self._title.widget())]


def _show_counts(columns: dict) -> None:
    numbers = dict.fromkeys(list(columns)[1:], st.column_config.NumberColumn(format="localized"))
    st.dataframe(columns, column_config=numbers, hide_index=True)
