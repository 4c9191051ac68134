"""An example page's sliders and matrix editor. Each widget's key is its name in links."""

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.lessons.curves import relaxation_bound
from dopt_core.lessons.moment import Moment, alpha_stops, format_alpha
from dopt_core.lessons.scenario import Scenario, checked_scenario, parse_matrix
from dopt_core.lessons.verdict import relaxation_verdict, verdict
from dopt_core.planning.ranges import parse_rows
from dopt_core.search.settings import DEFAULT_ALPHA
from dopt_core.ui.lessons.opening import main_controls
from dopt_core.ui.text import show_error

_ALPHA_HELP = (
    "The bounds need the forced rows to measure every direction. α lends them a little of every "
    "row's information, so that they do. It can be 0 only if they already do."
)
_RELAXATION_HELP = (
    "A third bound, which the paper does not use: the best determinant if a row could be chosen "
    "a fractional number of times."
)


def lesson_controls(original: Scenario, extra: int) -> tuple[Moment, bool]:
    """Draw the sliders, the verdict and the editor, which open on `original` with s = f + extra.

    Returns where they stand, and whether the relaxation is wanted.
    """
    sliders, reading, editor = main_controls(), st.container(gap="xsmall"), st.container()
    with editor:
        scenario = _editor(original, extra)
    with sliders:
        moment = Moment(scenario, _extra_slider(scenario, extra), _alpha_slider(scenario))
    with reading:
        with_relaxation = st.toggle(
            "Add the relaxation bound", key="relaxation", bind="query-params", help=_RELAXATION_HELP
        )
        sentence = verdict(moment.bounds)
        if with_relaxation:
            relaxed = relaxation_bound(scenario, moment.extra)
            sentence += " " + relaxation_verdict(moment.bounds, relaxed)
        st.container(border=True, key="verdict").markdown(sentence)
    return moment, with_relaxation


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
    key, _, offset = _size_slider(scenario)
    st.session_state.update({key: offset + extra, "alpha": _opening_alpha(scenario)})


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


def _size_slider(scenario: Scenario) -> tuple[str, str, int]:
    """Its key, its label, and what it shows above s − f."""
    forced = len(scenario.forced)
    if scenario.replicated:
        return "k", f"k, extra runs: s = {forced} + k", 0
    return "s", "s, runs in the design", forced


def _extra_slider(scenario: Scenario, opening_extra: int) -> int:
    key, label, offset = _size_slider(scenario)
    least, most = scenario.extras[0] + offset, scenario.extras[-1] + offset
    if least == most:
        st.markdown(f"With this X and F, the design must have s = {least} runs.")
        return least - offset
    opening = min(max(opening_extra + offset, least), most)
    return st.slider(label, least, most, opening, key=key, bind="query-params") - offset


def _alpha_slider(scenario: Scenario) -> float:
    return st.select_slider(
        "α, the perturbation",
        alpha_stops(scenario),
        _opening_alpha(scenario),
        format_func=format_alpha,
        key="alpha",
        bind="query-params",
        help=_ALPHA_HELP,
    )


def _opening_alpha(scenario: Scenario) -> float:
    return DEFAULT_ALPHA if scenario.missing_dimensions else 0.0
