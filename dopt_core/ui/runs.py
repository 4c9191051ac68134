"""A design's runs on a page: their order, their sheet and their picture."""

from collections.abc import Sequence
from pathlib import Path

import streamlit as st

from dopt_core.figures.design import runs_among_candidates
from dopt_core.planning.plan import Plan
from dopt_core.planning.run_sheet import new_seed
from dopt_core.planning.study import Study
from dopt_core.tables.sheets import cell_text
from dopt_core.ui.pictures.component import show_chart
from dopt_core.ui.session import kept

# The largest whole number that a browser holds exactly.
LARGEST_SEED = 2**53 - 1
_LINES_IN_VIEW, _LINE_HEIGHT = 12, 28
_CSS = Path(__file__).with_name("workspace.css").read_text(encoding="utf-8")
WORKSPACE_STYLE = f"<style>{_CSS}</style>"


def ask_for_order(page: str, is_random: bool) -> int | None:
    """The seed of a random order, if one is wanted."""
    if not st.toggle(
        "Random order",
        help="Guards against drift during the experiment. A seed always gives the same order.",
        **kept(f"{page}.shuffled", is_random),
    ):
        return None
    return st.number_input(
        "Seed",
        min_value=0,
        step=1,
        width=90,
        icon=":material/casino:",
        label_visibility="collapsed",
        **kept(f"{page}.order_seed", new_seed()),
    )


def order_seed(page: str) -> int | None:
    """What `ask_for_order` last returned."""
    state = st.session_state
    return state.get(f"{page}.order_seed") if state.get(f"{page}.shuffled") else None


def set_order_seed(page: str, seed: int | None) -> None:
    shown = seed if seed is not None and 0 <= seed <= LARGEST_SEED else new_seed()
    st.session_state.update({f"{page}.shuffled": seed is not None, f"{page}.order_seed": shown})


def show_sheet(plan: Plan, most: int) -> None:
    sheet, data, formats = plan.sheet(first=most), {}, {}
    for name, cells in zip(sheet.header, zip(*sheet.rows, strict=True), strict=True):
        # Numbers sort as numbers, where the table can show them in full.
        is_numeric = all(not isinstance(cell, str) and _is_plain(cell) for cell in cells)
        data[name] = list(cells if is_numeric else map(cell_text, cells))
        if is_numeric:
            # The format "plain" shows 47.5 as 47.50000000000001.
            formats[name] = st.column_config.NumberColumn(format="%g", alignment="left")
    height = _LINE_HEIGHT * min(len(sheet.rows), _LINES_IN_VIEW) + 38
    st.dataframe(
        data, column_config=formats, hide_index=True, height=height, row_height=_LINE_HEIGHT
    )
    if len(plan.found.rows) > len(sheet.rows):
        st.caption(f"The first {len(sheet.rows):,} runs. The downloads have them all.")
    elif len(sheet.rows) > _LINES_IN_VIEW:
        st.caption(
            f"{_LINES_IN_VIEW} of {len(sheet.rows):,} runs are in view. Scroll for the rest."
        )


def _is_plain(number: float) -> bool:
    return "e" not in (text := cell_text(number)) and float(text) == number


def show_runs(study: Study, rows: Sequence[int]) -> None:
    """`rows` are of the study's table."""
    names = study.model.varying_factors or list(study.model.values)
    chart = st.container()
    x, y = names[0], names[1] if len(names) > 1 else None
    if len(names) > 2:
        left, right = st.columns(2, wrap=False)
        x = left.selectbox("Across", names)
        y = right.selectbox("Up", [name for name in names if name != x])
        st.caption("×2 marks two runs that are alike in these two factors.")
    with chart:
        show_chart(
            runs_among_candidates(study, rows, x, y), "Runs among the candidates", "runs_chart"
        )
