"""The sections that the example pages share."""

from functools import lru_cache

import streamlit as st

from dopt_core.figures.lessons.geometry import rows_after_whitening, rows_before_whitening
from dopt_core.figures.theme import Figure
from dopt_core.lessons.moment import Moment
from dopt_core.lessons.optimum import Optimum
from dopt_core.lessons.steps import steps
from dopt_core.ui.pictures.component import show_chart


def walkthrough(moment: Moment, optimum: Optimum | None) -> None:
    """The algebra, with the geometry beside it."""
    st.header("Step by step", anchor="steps")
    algebra, geometry = st.columns([9, 11], gap="medium")
    bodies, rows_before, rows_after = _worked_example(moment, optimum)
    titles = [f"{number} {title}" for number, title in enumerate(bodies, 1)]
    tabs = algebra.container(key="steps").tabs(titles)
    for tab, title, body in zip(tabs, titles, bodies.values(), strict=True):
        tab.markdown(f"###### {title}\n\n{body}")  # The heading shows only on paper.
    before, after = geometry.columns(2)
    with before:
        show_chart(rows_before, "Rows before whitening", "before", still=True)
    with after:
        show_chart(rows_after, "Rows after whitening", "after", still=True)
    columns = len(moment.scenario.rows[0])
    geometry.caption(
        "Whitening turns the ellipse of the forced rows into the unit circle. "
        "The thick lines are the lengths and the axes that the bounds use."
        + (f" These are flat shadows of {columns} dimensions." if columns > 2 else "")
    )


@lru_cache(maxsize=512)
def _worked_example(
    moment: Moment, optimum: Optimum | None
) -> tuple[dict[str, str], Figure, Figure]:
    """A class tends to stop where the lecturer does."""
    return steps(moment, optimum), rows_before_whitening(moment), rows_after_whitening(moment)


def misprint(note: str) -> None:
    st.caption(f"**A misprint in the paper.** {note}")
