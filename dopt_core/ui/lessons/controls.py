"""An example page's sliders and matrix editor. Each widget's key is its name in links."""

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.figures.lessons.stage import TableMaker
from dopt_core.lessons.scenario import Scenario, checked_scenario, parse_matrix
from dopt_core.planning.ranges import parse_rows
from dopt_core.ui.lessons.opening import main_controls
from dopt_core.ui.lessons.stage.components import Stage
from dopt_core.ui.lessons.stage.link import SliderLink
from dopt_core.ui.text import show_error

_RELAXATION_HELP = (
    "A third bound, which the paper does not use: the best determinant if a row could be chosen "
    "a fractional number of times."
)


def lesson_controls(original: Scenario, extra: int, make_table: TableMaker) -> Stage:
    """Draw the sliders, the verdict and the editor, which open on `original` with s = f + extra."""
    sliders = main_controls()
    with_relaxation = st.toggle(
        "Add the relaxation bound", key="relaxation", bind="query-params", help=_RELAXATION_HELP
    )
    scenario = _editor(original, extra)
    stage = Stage(SliderLink(scenario, extra), make_table, with_relaxation)
    with sliders:
        if len(scenario.extras) == 1:
            runs = stage.moment.problem.runs
            st.markdown(f"With this X and F, the design must have s = {runs} runs.")
        stage.show_controls()
    return stage


def matrix_picker(presets: dict[str, Scenario]) -> Scenario:
    first = next(iter(presets))
    name = st.segmented_control(
        "Matrix",
        list(presets),
        default=first,
        required=True,
        key="matrix",
        bind="query-params",
        on_change=lambda: _fill_editor(presets[st.session_state["matrix"] or first]),
        help="The paper gives no matrix here. Line has rows (1, x) and Parabola (1, x, x²), for x "
        "from −2 to 2. Plane has rows (1, x, y) at the corners of a square.",
    )
    return presets[name or first]  # An empty value in a link selects nothing.


def load_scenario(scenario: Scenario, extra: int) -> None:
    """A callback that sets the editor and the sliders."""
    _fill_editor(scenario)
    st.query_params.update(SliderLink(scenario, extra).opening.position)


def _editor(original: Scenario, extra: int) -> Scenario:
    """The scenario that was typed or, if that makes no sense, the last one that did."""
    notice = st.container()
    with st.expander("Edit X and F"):
        matrix_text = st.text_area(
            "X, one row a line",
            original.matrix_text,
            height="content",
            key="X",
            bind="query-params",
        )
        forced_text = st.text_input(
            "F, the forced rows", original.forced_text, key="F", bind="query-params"
        )
        label = "Reset" if original.replicated else "Reset to the paper's"
        st.button(label, key="lessons.reset", on_click=load_scenario, args=(original, extra))
    remembered = st.session_state.setdefault("lessons.last_good", {})
    try:
        rows = parse_matrix(matrix_text)
        forced = parse_rows(forced_text, len(rows))
        remembered[original] = checked_scenario(rows, forced, original.replicated)
    except InputError as error:
        with notice:
            show_error(f"{error} The page still shows the last matrix that worked.")
    return remembered.get(original, original)


def _fill_editor(scenario: Scenario) -> None:
    st.session_state.update(X=scenario.matrix_text, F=scenario.forced_text)
