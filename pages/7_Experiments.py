"""Section 4 of the paper, run again."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dopt_core.figures.lessons.experiments import quadratic_counts, random_counts
from dopt_core.lessons.experiments import report
from dopt_core.lessons.experiments.trials import (
    FAMILIES,
    MEASURES,
    QUADRATIC_INSTANCES,
    Instance,
    plan,
    random_instances,
)
from dopt_core.ui.frame import page, prose
from dopt_core.ui.handoff import PAPERS, solve_problem
from dopt_core.ui.lessons.experiments import counts_chart, results_table, run_controls
from dopt_core.ui.lessons.footer import lesson_footer
from dopt_core.ui.lessons.misprints import misprint
from dopt_core.ui.lessons.one_problem import OneProblem
from dopt_core.ui.lessons.opening import opening_columns
from dopt_core.ui.navigation import page_of
from dopt_core.ui.tabs import open_tab
from dopt_core.ui.visit.spellings import number, one_of, some_of, whole_number
from dopt_core.ui.visit.state import PageState

TABLES = ["Quadratic", "Random", "What pays?", "Two bounds"]
LABELS = [family.label for family in FAMILIES]
MOST_PROBLEMS, LAST_SEED = 30, 1e9

state = PageState(page_of(__file__))
table = state.add(
    "table",
    TABLES[0],
    one_of({name.strip("?"): name for name in TABLES} | {name: name for name in TABLES}),
)
chosen = state.add("families", LABELS, some_of(LABELS, every="all", nothing=""))
first_seed = state.add("seed", 1.0, number(0, LAST_SEED))
problems = state.add("count", 10, whole_number(1, MOST_PROBLEMS))
measure = state.add("measure", MEASURES[0], one_of(MEASURES))
one_problem = OneProblem(state)


def quadratic_response() -> Instance:
    controls, picture = opening_columns()
    with controls:
        st.markdown(
            "A full quadratic in three factors at three levels: 27 candidate runs, 10 of them "
            "forced. Run the paper's search at every $s$, and see if it hits the printed counts."
        )
        outcomes = run_controls("quadratic", plan(QUADRATIC_INSTANCES))
        st.markdown(report.quadratic_findings(outcomes))
    with picture:
        counts_chart(measure, partial(quadratic_counts, outcomes))
    results_table("quadratic", outcomes, QUADRATIC_INSTANCES, measure.value)
    misprint("It calls this table Table 3, but it is the fifth.")
    return QUADRATIC_INSTANCES[2]


def random_families() -> Instance | None:
    controls, picture = opening_columns()
    with controls:
        st.markdown(
            "Random matrices, $n$ by 10, with 10 rows forced and ${s = n - 10}$. The paper did "
            "not publish its own, so only the spread can match."
        )
        st.pills(
            "Distribution of the entries, and n",
            LABELS,
            selection_mode="multi",
            wrap=True,
            **chosen.widget(),
        )
        left, right = st.columns(2)
        seed = left.number_input(
            "First seed", 0.0, LAST_SEED, step=1.0, format="%.0f", **first_seed.widget()
        )
        count = right.slider("Problems in each", 1, MOST_PROBLEMS, **problems.widget())
        families = [family for family in FAMILIES if family.label in chosen.value]
        instances = random_instances(families, round(seed), count)
        outcomes = run_controls("random", plan(instances))
        st.markdown(report.random_findings(outcomes, families))
    if not families:
        picture.info("Choose at least one family.")
        return None
    with picture:
        counts_chart(measure, partial(random_counts, outcomes, families))
    results_table("random", outcomes, instances, measure.value)
    return instances[0]


def search(instance: Instance) -> None:
    solve_problem(instance.problem(), instance.title, PAPERS)


with page("Experiments", state):
    prose().markdown(
        "**Branch-and-bound** splits the designs into **subproblems**, and drops each one whose "
        "bound cannot beat the best design so far. The paper measures time in **bound calls**, the "
        "subproblems that needed a bound, and memory in the **most active**, or waiting, at once."
    )
    name, tab = open_tab(TABLES, table.session_key)
    with tab:
        views: list[Callable[[], Instance | None]] = [quadratic_response, random_families]
        views += [one_problem.show_ladder, one_problem.show_two_bounds]
        sample = views[TABLES.index(name)]()
    misprint(
        r"Fixing row $i$ in gives the subproblem $P(F \cup \{i\}, E, s)$, with $E$ and $s$ "
        "unchanged, and the interchange phase must leave the forced rows alone. The search here "
        "does both."
    )
    lesson_footer(state, partial(search, sample) if sample else None)
