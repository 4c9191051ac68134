"""Section 4 of the paper, run again."""

from functools import partial
from typing import Any

import streamlit as st

from dopt_core.figures.lessons.experiments import quadratic_counts, random_counts
from dopt_core.lessons.experiments import report
from dopt_core.lessons.experiments.trials import (
    FAMILIES,
    QUADRATIC_INSTANCES,
    Instance,
    random_instances,
)
from dopt_core.ui.frame import page
from dopt_core.ui.lessons.experiments import counts_chart, results_table, run_controls
from dopt_core.ui.lessons.footer import lesson_footer
from dopt_core.ui.lessons.opening import opening_columns
from dopt_core.ui.lessons.sections import misprint

# In the link, and still there after a visit to the Solve page.
KEPT: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}


def quadratic_response() -> Instance:
    controls, picture = opening_columns()
    with controls:
        st.markdown(
            "A full quadratic in three factors at three levels: 27 candidate runs, 10 of them "
            "forced. Run the paper's search at every $s$, and see if it hits the printed counts."
        )
        outcomes = run_controls("quadratic", QUADRATIC_INSTANCES)
        st.markdown(report.quadratic_findings(outcomes))
    with picture:
        counts_chart("quadratic", partial(quadratic_counts, outcomes))
    results_table("quadratic", outcomes, QUADRATIC_INSTANCES)
    misprint("It calls this table Table 3, but it is the fifth.")
    return QUADRATIC_INSTANCES[2]


def random_families() -> Instance | None:
    controls, picture = opening_columns()
    with controls:
        st.markdown(
            "Random matrices, $n$ by 10, with 10 rows forced and ${s = n - 10}$. The paper did "
            "not publish its own, so only the spread can match."
        )
        labels = [family.label for family in FAMILIES]
        chosen = st.pills(
            "Distribution of the entries, and n",
            labels,
            selection_mode="multi",
            default=labels,
            wrap=True,
            key="families",
            **KEPT,
        )
        left, right = st.columns(2)
        # A whole-number input would crash on a link with seed=inf.
        seed = left.number_input("First seed", 0.0, 1e9, 1.0, 1.0, "%.0f", key="seed", **KEPT)
        count = right.slider("Problems in each", 1, 30, 10, key="count", **KEPT)
        families = [family for family in FAMILIES if family.label in chosen]
        instances = random_instances(families, round(seed), count)
        outcomes = run_controls("random", instances)
        outcomes = {trial: outcomes[trial] for trial in outcomes if trial[0] in instances}
        st.markdown(report.random_findings(outcomes, families))
    if not families:
        picture.info("Choose at least one family.")
        return None
    with picture:
        counts_chart("random", partial(random_counts, outcomes, families))
    results_table("random", outcomes, instances)
    return instances[0]


with page("Experiments"):
    st.markdown(
        "**Branch-and-bound** splits the designs into **subproblems**, and drops each one whose "
        "bound cannot beat the best design so far. The paper measures time in **bound calls**, the "
        "subproblems that needed a bound, and memory in the **most active**, or waiting, at once."
    )
    quadratic_tab, random_tab = st.tabs(
        ["Quadratic", "Random"], key="table", on_change="rerun", bind="query-params"
    )
    sample: Instance | None = None
    with quadratic_tab:
        if quadratic_tab.open:
            sample = quadratic_response()
    with random_tab:
        if random_tab.open:
            sample = random_families()
    misprint(
        r"Fixing row $i$ in gives the subproblem $P(F \cup \{i\}, E, s)$, with $E$ and $s$ "
        "unchanged, and the interchange phase must leave the forced rows alone. The search here "
        "does both."
    )
    lesson_footer(__file__, sample.problem() if sample else None, sample.title if sample else "")
