"""The worked examples."""

from dataclasses import replace

import streamlit as st

from dopt_core.planning.run_sheet import new_seed
from dopt_core.request.request import Request
from dopt_core.search.settings import Settings
from dopt_core.space.grid import parse_factors
from dopt_core.tables.reading.files import read_text
from dopt_core.ui.design import loading
from dopt_core.ui.design.desk import ask_for_search, key

_REACTION = "heat: 150..200\ntime: 10..30"
EXAMPLES = {
    "Screening": (
        "Which of six factors matter? 12 runs, with no main effect blurring another.",
        Request(
            factors=parse_factors(
                f"{_REACTION}\npH: 5..8\nstirring: 100..400\n"
                "catalyst: A, B\nsolvent: water, ethanol"
            ),
            runs=12,
        ),
    ),
    "A response surface": (
        "Find the best heat and time, where both cannot be high at once.",
        Request(
            factors=parse_factors(_REACTION),
            where=("heat + 2*time <= 240",),
            model="quadratic",
            runs=12,
        ),
    ),
    "A constrained mixture": (
        "Oil, water and wax sum to 1, and each has its limits.",
        Request(
            mixture=("oil: 0.2 to 0.6", "water: 0.2 to 0.7", "wax: 0.05 to 0.3"),
            model="quadratic",
            runs=10,
        ),
    ),
    "Blocks": (
        "Four factors and their interactions, over two days of 8 runs.",
        Request(
            factors=parse_factors(f"{_REACTION}\npH: 5..8\ncatalyst: A, B"),
            model="interactions",
            blocks=(8, 8),
        ),
    ),
    "Adding to earlier runs": (
        "Four corners and a centre are done. Which 6 more runs reveal the curvature?",
        Request(
            factors=parse_factors(_REACTION),
            model="quadratic",
            runs=6,
            prior=read_text("heat,time\n150,10\n150,30\n200,10\n200,30\n175,20"),
        ),
    ),
}


def offer_examples() -> None:
    st.markdown(
        "Name your factors, choose a model, and press **Find the design**. You get the runs that "
        "tell you the most, with a proof of how good they are. Or start from an example:"
    )
    for title, (summary, _) in EXAMPLES.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(title, on_click=_open, args=(title,), width=200)
            st.caption(summary)


def example_menu() -> None:
    afresh = "An empty page"

    def choose() -> None:
        title, st.session_state[key("example")] = st.session_state[key("example")], None
        if title == afresh:
            loading.start_afresh()
        elif title:
            _open(title)

    st.selectbox(
        "Examples",
        [*EXAMPLES, afresh],
        index=None,
        placeholder="Examples",
        label_visibility="collapsed",
        key=key("example"),
        on_change=choose,
    )


def _open(title: str) -> None:
    loading.load(replace(EXAMPLES[title][1], shuffle=new_seed()), Settings(), "the example")
    ask_for_search()
