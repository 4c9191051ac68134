"""The pages, in their three groups. Streamlit finds them in pages/, so links work at once."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from dopt_core.ui.streamlit_internals import missing_page_error


@dataclass(frozen=True)
class Page:
    script: str
    label: str
    summary: str = ""
    example: str = ""
    """Its name in the paper."""

    @property
    def route(self) -> str:
        """The path in its address, which Streamlit takes from the script's name."""
        return "/" + Path(self.script).stem.partition("_")[2]


HOME = Page("app.py", "Home")
GRAPHS = Page(
    "pages/6_Why_it_is_hard.py",
    "Why it is hard",
    "Draw a graph, and see a famous hard problem turn into this one.",
)
EXAMPLE_3_2 = Page(
    "pages/1_Neither_bound_wins.py",
    "Neither bound wins",
    "Two ways to cap the best determinant without trying every design.",
    "Example 3.2",
)
GAME = Page(
    "pages/4_Branch_and_bound.py",
    "Branch and bound",
    "Play the solver, and turn the caps into a proof.",
)
LESSONS = (
    EXAMPLE_3_2,
    Page(
        "pages/2_Heavy_replication.py",
        "Heavy replication",
        "Repeat runs many times, and one of the two caps explodes.",
        "Example 3.3",
    ),
    Page(
        "pages/3_The_singular_case.py",
        "The singular case",
        "When the runs so far miss a direction, only one cap survives.",
        "Example 3.5",
    ),
    GAME,
    Page(
        "pages/5_A_stronger_bound.py",
        "A stronger bound",
        "Allow fractions of a run, and the proof gets far shorter.",
    ),
    GRAPHS,
    Page(
        "pages/7_Experiments.py",
        "Experiments",
        "Rerun the paper's experiments, and check them against its tables.",
    ),
)
SOLVE = Page("pages/8_Solve.py", "Solve", "Watch the search prove a design the best.")
DESIGN = Page("pages/9_Design.py", "Design", "Turn your factors into a sheet of runs.")
TOOLS = (SOLVE, DESIGN)
PAGES = (HOME, *LESSONS, *TOOLS)


def show_navigation(here: Page) -> None:
    with st.container(key="navigation", horizontal=True, gap="xxsmall"):
        # On a phone it unfolds the links. Naming the page makes it a new, folded one on each.
        st.html(f"<details><summary>Menu <span>{here.label}</span></summary></details>")
        link_to(HOME)
        st.markdown("**Learn**", width="content")
        for lesson in LESSONS:
            link_to(lesson, f"{lesson.label} *{lesson.example}*" if lesson.example else "")
        for tool in TOOLS:
            link_to(tool, f"**{tool.label}**")


def link_to(page: Page, label: str = "") -> None:
    # A page that is run on its own, not through app.py, has no others to link to.
    with suppress(missing_page_error()):
        st.page_link(page.script, label=label or page.label)


def page_of(script: str) -> Page:
    """`script` is a page's `__file__`."""
    return next(page for page in PAGES if Path(page.script).name == Path(script).name)


def page_after(lesson: Page) -> Page:
    """The last lesson leads to the Solve page."""
    return (*LESSONS, SOLVE)[LESSONS.index(lesson) + 1]
