"""What a design can detect, what would bias it, and where its runs lie."""

import numpy as np
import streamlit as st

from dopt_core.diagnostics.analysis import r_lines, statsmodels_lines
from dopt_core.diagnostics.appraisal import Appraisal
from dopt_core.figures.design import runs_in_a_triangle
from dopt_core.planning.plan import Plan
from dopt_core.planning.workbook import workbook_name
from dopt_core.request.request import DEFAULT_EFFECT
from dopt_core.ui.design.desk import key
from dopt_core.ui.number_fields import entered_number, number_field
from dopt_core.ui.pictures.component import show_chart
from dopt_core.ui.runs import show_runs
from dopt_core.ui.session import kept, remembered
from dopt_core.ui.text import as_text
from dopt_core.wording import counted

_MOST_ALIASES_SHOWN = 200
_MOST_LEFT_OUT_SHOWN = 100


def appraise(plan: Plan) -> Appraisal:
    return remembered("design.appraisal", (plan,), lambda: Appraisal(plan))


def with_chosen_effect(plan: Plan) -> Plan:
    effect = st.session_state.get(key("effect"), DEFAULT_EFFECT)
    return remembered("design.effect", (plan, effect), lambda: plan.asking(effect=effect))


def show_power(plan: Plan) -> None:
    if not appraise(plan).power.terms:
        st.markdown(as_text(appraise(plan).power.note or "The model has no term to test."))
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number_field("Effect, in σ", width=150, **kept(key("effect"), DEFAULT_EFFECT))
        st.caption(
            "The smallest change in the response that matters, across a term's range, in "
            "standard deviations of the noise. Power is the chance that a 5% test finds it."
        )
    # One that cannot be used is refused here, beside its field.
    plan.asking(effect=entered_number(key("effect")))
    power = appraise(plan).power
    st.markdown(as_text(power.note))
    bar = st.column_config.ProgressColumn(format="%.1f%%", min_value=0, max_value=100)
    st.dataframe(
        {
            "Term": [term.name for term in power.terms],
            "Coded coefficient, in σ": [term.coefficient for term in power.terms],
            "Power": [None if term.power is None else 100 * term.power for term in power.terms],
            "Runs for 80%": [term.runs_needed for term in power.terms],
        },
        column_config={"Power": bar},
        hide_index=True,
        placeholder="–",
    )
    st.caption(
        f"With {counted(power.residual_df, 'degree')} of freedom for the noise. The runs for 80% "
        "are in all, for a design that is as good run for run. Some tools give a square half this "
        "coefficient for the same effect, and so a lower power."
    )


def show_fitting(plan: Plan) -> None:
    st.markdown("Once the workbook has its results, these lines fit the model. **In R:**")
    st.code(r_lines(plan, workbook_name(plan)), "r", wrap_lines=True)
    st.markdown("**In Python:**")
    st.code(statsmodels_lines(plan, workbook_name(plan)), wrap_lines=True)


def show_aliases(plan: Plan) -> None:
    aliases = appraise(plan).aliases
    st.markdown(as_text(aliases.note))
    if not (largest := aliases.largest(_MOST_ALIASES_SHOWN)):
        return
    st.caption(
        "A term that is real but left out of the model adds its coefficient, times the alias, to "
        "an estimate. 0 is no bias; 1 or -1 means that the two cannot be told apart."
    )
    if not st.toggle("As a matrix", **kept(key("alias_matrix"), False)):
        terms, left_out, sizes = zip(*largest, strict=True)
        data = {"Estimate of": terms, "Left out": left_out, "Alias": np.round(sizes, 3)}
        st.dataframe(data, hide_index=True)
        if len(largest) == _MOST_ALIASES_SHOWN:
            st.caption(f"The {_MOST_ALIASES_SHOWN} largest.")
        return
    names = aliases.left_out[:_MOST_LEFT_OUT_SHOWN]
    # The visitor's names are only labels, so they cannot clash with the first column's.
    columns = {f"column {j}": aliases.matrix[:, j].round(3) for j in range(len(names))}
    labels = dict(zip(columns, names, strict=True))
    st.dataframe({"Estimate of": aliases.terms, **columns}, column_config=labels, hide_index=True)
    if len(names) < len(aliases.left_out):
        st.caption(f"The first {len(names)} of {len(aliases.left_out):,} left-out columns.")


def show_balance(plan: Plan) -> None:
    balances = appraise(plan).balance
    earlier = ", earlier ones included" if len(plan.study.model.prior) else ""
    st.caption(f"Runs at each level{earlier}. An optimal design need not use them evenly.")
    counts = [
        ",  ".join(f"{n} at {level}" for level, n in zip(b.levels, b.counts, strict=True))
        for b in balances
    ]
    evenness = ["yes" if balance.is_even else "no" for balance in balances]
    factors = [balance.factor for balance in balances]
    st.dataframe({"Factor": factors, "Even": evenness, "Runs": counts}, hide_index=True)


def show_plots(plan: Plan) -> None:
    study = plan.study
    shares = study.model.coding.shares or plan.posed.outline.candidates.components
    components = [name for name in shares if name in study.model.values]
    if len(components) == 3:
        show_chart(
            runs_in_a_triangle(study, plan.order, components),
            "Runs in the mixture's triangle",
            key("triangle"),
        )
    show_runs(study, plan.order)
    if not plan.is_listed:
        st.caption("The candidates drawn are a sample of the grid.")
