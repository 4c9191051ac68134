"""The column of inputs, and the request that they make."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.limits import MAX_CENTRE_POINTS
from dopt_core.models.terms import MATRIX, NAMED_MODELS, SPECIAL_CUBIC
from dopt_core.planning.candidates import find_candidates
from dopt_core.problem.criteria import Criterion
from dopt_core.request.commands import DEFAULT_SECONDS, DESIGN
from dopt_core.request.kinds import parse_blocks
from dopt_core.request.request import Request
from dopt_core.search.settings import Settings
from dopt_core.space.grid import GRID_MODEL
from dopt_core.ui.candidates.chosen_runs import is_chosen
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.candidates.sources import (
    ask_for_earlier_runs,
    ask_for_excluded_rows,
    ask_for_forced_rows,
    earlier_runs,
)
from dopt_core.ui.choices import (
    ask_for_cap,
    ask_for_criterion,
    ask_for_gap,
    ask_for_model,
    gap_share,
)
from dopt_core.ui.design import sources
from dopt_core.ui.design.desk import ask_for_search, key, the_desk
from dopt_core.ui.number_fields import entered_number, number_field
from dopt_core.ui.session import kept
from dopt_core.ui.streamlit_internals import Container
from dopt_core.wording import counted

_MODELS = (*(name for name in NAMED_MODELS if name != MATRIX), SPECIAL_CUBIC, MATRIX)


def show_form() -> Form:
    """Every widget is drawn whatever is wrong, so that nothing entered is lost."""
    form = Form(sources.choose_source(), the_desk())
    candidates: dict[str, Any] = {}
    try:
        candidates = sources.ask_for_candidates(form)
    except InputError as error:
        form.error = error
    left, right = st.columns([3, 2], gap="xsmall", wrap=False)
    model = ask_for_model(key, _MODELS, GRID_MODEL, left)
    advice = st.empty()
    st.button(
        "Find the design",
        icon=":material/play_arrow:",
        type="primary",
        width="stretch",
        on_click=ask_for_search,
    )
    with st.container(gap="xxsmall"):
        excluded = _ask_for_rules()
        _ask_for_blocks()
        forced = _ask_for_fixed_runs()
        cap = _ask_for_limits(form)
    with suppress(InputError):  # Posing the request raises it again.
        if candidates:
            _follow_chosen_runs(form, candidates, model)
    with excluded:
        if form.is_grid:
            ask_for_excluded_rows(form.inputs)
    with forced:
        ask_for_forced_rows(form.inputs)
    try:
        seconds, gap = entered_number(key("seconds")), entered_number(key("gap"))
        form.settings = Settings(time_limit=seconds, gap=gap_share(gap))
        if candidates:
            found = form.make_outline(_request(form, candidates, model, cap))
            usual, runs = sum(found.request.blocks) or found.suggested_runs, _value("runs")
            form.pose(found, usual if runs is None else runs)
    except InputError as error:
        form.error = form.error or error
    _ask_for_runs(right, form)
    if not form.outline:  # The line is always there, or the button would move during a click.
        advice.caption("The least and a suggested number of runs will appear here.")
    else:
        least, suggested = form.outline.least_runs, form.outline.suggested_runs
        columns = counted(len(form.outline.model.column_names), "coefficient")
        advice.caption(f"{columns}. Runs: at least **{least}**, suggested **{suggested}**.")
    if cap == _usual_cap(form):
        form.show_folded()
    else:
        form.show_folded(
            f"at most {counted(cap, 'use')} of each run" if cap else "no cap on replicates"
        )
    the_desk().is_filled_in = bool(candidates or form.error)
    return form


def _follow_chosen_runs(form: Form, candidates: dict[str, Any], model: str) -> None:
    """The model and the rules choose a range's levels, so they too can renumber the rows."""
    if form.given:
        form.follow_rows(form.given.table)
    elif is_chosen(key("forced")) or is_chosen(key("exclude")):
        # With a forced row, a grid is listed if it can be.
        whole = Request(
            **candidates,
            model=model,
            where=_lines("where"),
            criterion=_value("criterion"),
            forced=(0,),
        )
        form.follow_rows(
            form.remembered("grid", (whole,), partial(find_candidates, whole)).before_rules
        )


def _request(form: Form, candidates: dict[str, Any], model: str, cap: int | None) -> Request:
    return Request(
        **candidates,
        model=model,
        where=_lines("where"),
        exclude="" if "table" in candidates else _value("exclude").strip(),
        blocks=parse_blocks(_value("blocks")),
        quota=_lines("quotas"),
        prior=earlier_runs(form),
        skip_failed=bool(_value("skip_failed")),
        force_where=_lines("force_where"),
        forced=_value("forced").strip(),
        centre_points=_value("centre_points") or 0,
        criterion=_value("criterion"),
        max_replicates=cap,
    )


def _ask_for_runs(place: Any, form: Form) -> None:
    hint = "Suggested"
    if form.outline:
        blocks = sum(form.outline.request.blocks)
        hint = f"{blocks} in blocks" if blocks else f"{form.outline.suggested_runs} suggested"
    place.number_input(
        "More runs" if form.inputs.prior else "Runs",
        value=None,
        step=1,
        placeholder=hint,
        help="How many runs you can afford, forced ones included and earlier ones not. Left "
        "empty, it is the suggested number, or the sum of the blocks.",
        **kept(key("runs"), None),
    )


def _ask_for_rules() -> Container:
    """Returns the place for the excluded rows."""
    with st.expander("Rules on the factors"):
        st.text_area(
            "Every run must meet these rules, one a line",
            placeholder="heat + 2*time <= 240\nnot (catalyst == 'B' and heat > 180)",
            height=80,
            help="Use arithmetic, comparisons, `in`, `and`, `or` and `not`. Put a level between "
            "quotes, and a name with spaces between backticks.",
            **kept(key("where"), ""),
        )
        return st.container()


def _ask_for_blocks() -> None:
    with st.expander("Blocks and quotas"):
        st.text_input(
            "Runs in each block",
            placeholder="8, 8 or 6x4",
            help="A block is a day, a batch or a machine whose own effect you want to set aside. "
            "6x4 is six blocks of four runs.",
            **kept(key("blocks"), ""),
        )
        st.text_area(
            "Quotas on the levels of one factor, one a line",
            placeholder="site=A: 2 to 4\nsite=B: at least 3",
            height=80,
            **kept(key("quotas"), ""),
        )


def _ask_for_fixed_runs() -> Container:
    """Returns the place for the forced rows."""
    with st.expander("Earlier and forced runs"):
        ask_for_earlier_runs(the_desk())
        st.toggle("Leave out earlier runs with no result", **kept(key("skip_failed"), False))
        st.number_input(
            "Centre points",
            min_value=0,
            max_value=MAX_CENTRE_POINTS,
            help="Runs at the middle of the region, to measure the noise and to check for "
            "curvature. They count towards the runs, and are spread over categories and blocks.",
            **kept(key("centre_points"), 0),
        )
        place = st.container()
        st.text_area(
            "Force the rows that meet these rules, one a line",
            placeholder="mandatory == 'yes'",
            height=68,
            **kept(key("force_where"), ""),
        )
    return place


def _usual_cap(form: Form) -> int | None:
    return DESIGN.defaults(is_table=not form.is_grid)["max_replicates"]


def _ask_for_limits(form: Form) -> int | None:
    with st.expander("Criterion, replicates and time"):
        ask_for_criterion("the whole region", **kept(key("criterion"), Criterion.D.value))
        cap = ask_for_cap(
            **kept(key("grid_cap" if form.is_grid else "table_cap"), _usual_cap(form))
        )
        left, right = st.columns(2, gap="xsmall", wrap=False)
        number_field("Time limit, seconds", left, **kept(key("seconds"), DEFAULT_SECONDS))
        ask_for_gap(right, **kept(key("gap"), 0.0))
    return cap


def _value(name: str) -> Any:
    return st.session_state.get(key(name))


def _lines(name: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, _value(name).splitlines())))
