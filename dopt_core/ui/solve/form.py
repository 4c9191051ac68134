"""The column of inputs, and the problem that they describe."""

from contextlib import suppress
from dataclasses import dataclass, field

import streamlit as st

from dopt_core.criteria import Criterion
from dopt_core.errors import InputError
from dopt_core.planning.models.model import EARLIER_RUNS, Model, build_model, reading_warnings
from dopt_core.planning.models.terms import NAMED_MODELS
from dopt_core.planning.ranges import format_rows, parse_excluded_rows, parse_rows
from dopt_core.planning.refusals import about, after_warnings, warnings_of
from dopt_core.planning.study import Study, fits, suggested_runs
from dopt_core.search.settings import DEFAULT_ALPHA, PAPER_BOUNDS, Settings
from dopt_core.tables.limits import MAX_ROWS
from dopt_core.tables.reading.files import read_bytes
from dopt_core.tables.table import Table
from dopt_core.tables.wording import counted
from dopt_core.ui.choices import ask_for_model, gap_share
from dopt_core.ui.session import has_changed, kept, remembered
from dopt_core.ui.solve.sources import (
    GRID,
    Candidates,
    ask_for_candidates,
    choose_source,
    is_opening_example,
)
from dopt_core.ui.solve.state import ALPHA, BOUNDS, Inputs, default_model
from dopt_core.ui.suggestions import suggest

_METHODS = {"auto": "Default", "paper": "The paper's"}


@dataclass
class Form:
    """Each field is None if it, or one before it, is missing or at fault."""

    inputs: Inputs
    candidates: Candidates | None = None
    model: Model | None = None
    study: Study | None = None
    settings: Settings = field(default_factory=Settings)
    error: InputError | None = None


def show_form() -> Form:
    """Every widget is drawn whatever is wrong, so that nothing entered is lost."""
    form = Form(choose_source())
    inputs = form.inputs
    try:
        with st.container(gap="xsmall"):
            form.candidates = ask_for_candidates(inputs)
    except InputError as error:
        form.error = error
    size = st.container()
    model_name = ask_for_model(inputs.key, NAMED_MODELS, default_model(inputs.source))
    criterion = st.session_state.get(inputs.key("criterion")) or Criterion.D.value
    # The opening example goes on from the lessons, with the bounds that they teach.
    as_in_lessons = is_opening_example(inputs) and criterion == Criterion.D
    suggest(inputs.key("method"), "paper" if as_in_lessons else "auto")
    method = st.segmented_control(
        "Method",
        _METHODS,
        format_func=_METHODS.__getitem__,
        required=True,
        width="stretch",
        help="The paper's method uses only the Hadamard and spectral bounds. The default adds "
        "stronger ones, and proves far larger problems.",
        **kept(inputs.key("method"), "auto"),
    )
    with st.container(gap="xsmall"):
        forced = _ask_for_fixed_runs(inputs, form.candidates)
        options = _ask_for_search_options(inputs)
        _show_folded_choices(inputs, forced, criterion)

    try:
        if form.candidates:
            form.model = _model(form.candidates, inputs, model_name)
    except InputError as error:
        form.error = error
    with size:
        runs, cap = _ask_for_size(inputs, form.model)
    try:
        with after_warnings(form.model.warnings if form.model else ()):
            form.settings = Settings(
                method=method or "auto", gap=gap_share(options.pop("gap")), **options
            )
            _check_method(form.settings.method, criterion)
            if form.model:
                form.study = _study(form.model, runs, forced, cap, criterion)
    except InputError as error:
        form.error = form.error or error
    return form


def _ask_for_size(inputs: Inputs, model: Model | None) -> tuple[int | None, int | None]:
    key = inputs.key("runs")
    runs = st.session_state.get(key)
    # A suggestion gives way when it no longer fits the table. The visitor's own s never does.
    if model and (runs is None or (runs == inputs.suggested_runs and not fits(model, runs))):
        st.session_state[key] = inputs.suggested_runs = suggested_runs(model)
    elif runs != inputs.suggested_runs:
        inputs.suggested_runs = None
    left, right = st.columns(2, gap="xsmall", wrap=False)
    runs = left.number_input(
        "Runs s",
        value=None,
        step=1,
        help="The size of the design. It counts forced rows, but not earlier runs.",
        **kept(key, None),
    )
    cap = right.number_input(
        "Max replicates",
        value=None,
        step=1,
        placeholder="No cap",
        help="How often one row may be used. With 1, all runs differ. Clear it for no cap.",
        **kept(inputs.key("max_replicates"), 1),
    )
    return runs, cap


def _ask_for_fixed_runs(inputs: Inputs, candidates: Candidates | None) -> str:
    def clear_ticks() -> None:
        inputs.edition += 1

    rows = "Forced or excluded rows" if inputs.source == GRID else "Forced rows"
    with st.expander(f"{rows}, earlier runs"):
        forced = st.text_input(
            "Forced rows",
            placeholder="1-10, 14",
            on_change=clear_ticks,
            help="F: rows that must be in the design. You can also tick them in the table.",
            **kept(inputs.key("forced"), ""),
        )
        if inputs.source == GRID:
            _ask_for_excluded_rows(inputs, candidates.table.row_count if candidates else 0)
        shown = st.file_uploader(
            EARLIER_RUNS,
            key=inputs.key("prior"),
            on_change=_keep_prior,
            args=(inputs,),
            help="Runs already done, which the design adds to. Columns are matched by name.",
        )
        if shown is None and (inputs.prior or inputs.prior_error):
            st.button("Remove the earlier runs", on_click=_keep_prior, args=(inputs,))
    return forced


def _ask_for_excluded_rows(inputs: Inputs, row_count: int) -> None:
    """The text and the table's tick boxes are two views of `inputs.excluded`."""
    key = inputs.key("excluded")

    def keep() -> None:
        try:
            inputs.excluded = frozenset(parse_excluded_rows(st.session_state[key], row_count))
            inputs.excluded_error = None
        except InputError as error:
            inputs.excluded_error = str(error)
        inputs.edition += 1

    if has_changed(key, (inputs.excluded, inputs.edition)) and not inputs.excluded_error:
        st.session_state[key] = format_rows(inputs.excluded, ", ")
    st.text_input(
        "Excluded rows",
        placeholder="1-10, 14",
        on_change=keep,
        disabled=not row_count,
        help="Rows of the full grid that are not allowed. You can also untick them in the table.",
        **kept(key, ""),
    )


def _show_folded_choices(inputs: Inputs, forced: str, criterion: str) -> None:
    """What is folded away must never shape a design unseen."""
    counts = [] if criterion == Criterion.D else [f"the {criterion} criterion"]
    with suppress(InputError):
        if rows := parse_rows(forced, MAX_ROWS):
            counts.append(counted(len(rows), "forced row"))
    if inputs.excluded:
        counts.append(counted(len(inputs.excluded), "excluded row"))
    if inputs.prior:
        counts.append(counted(inputs.prior.row_count, "earlier run"))
    if counts:
        st.caption(f"With {' and '.join(counts)}.")


def _keep_prior(inputs: Inputs) -> None:
    inputs.prior = inputs.prior_name = inputs.prior_error = None
    if file := st.session_state.get(inputs.key("prior")):
        try:
            with about(EARLIER_RUNS):
                inputs.prior, inputs.prior_name = read_bytes(file.getvalue(), file.name), file.name
        except InputError as error:
            inputs.prior_error = error.with_traceback(None)


def _ask_for_search_options(inputs: Inputs) -> dict:
    with st.expander("Criterion, bounds, α, limits"):
        st.segmented_control(
            "Criterion",
            [criterion.value for criterion in Criterion],
            required=True,
            width="stretch",
            help="D: the largest determinant of XᵀX. A: the least total variance of the "
            "coefficients, in coded units if X is built from factors. I: the least variance of a "
            "prediction, averaged over the candidates. The tab “D, A or I?” compares them.",
            **kept(inputs.key("criterion"), Criterion.D.value),
        )
        bounds = st.pills(
            "The paper's bounds",
            PAPER_BOUNDS,
            selection_mode="multi",
            format_func=str.capitalize,
            help="Hadamard multiplies row lengths; spectral multiplies principal axes.",
            **kept(BOUNDS, list(PAPER_BOUNDS)),
        )
        alpha = st.number_input(
            "α",
            step=DEFAULT_ALPHA,
            format="%g",
            help="Perturbs those bounds while the rows fixed in are too few to estimate the "
            "model. It changes the work, never the optimum.",
            **kept(ALPHA, DEFAULT_ALPHA),
        )
        gap = st.number_input(
            "Gap, %",
            step=0.5,
            format="%g",
            help="Stop once the design is proven within this much of the optimum's efficiency.",
            **kept("solve.gap", 0.0),
        )
        seconds = st.number_input(
            "Time limit, seconds",
            value=None,
            step=5.0,
            format="%g",
            placeholder="None",
            help="Seconds of work. Time spent paused or slowed down does not count.",
            **kept("solve.time_limit", None),
        )
    return {"bounds": tuple(bounds), "alpha": alpha, "gap": gap, "time_limit": seconds}


def _check_method(method: str, criterion: str) -> None:
    """The search would refuse too, but only once Solve was pressed."""
    if method == "paper" and criterion != Criterion.D:
        raise InputError(
            f"The paper's method cannot prove {criterion}-optimal designs: its bounds hold only "
            "for determinants. Choose the default method, or the D criterion."
        )


def _model(candidates: Candidates, inputs: Inputs, name: str) -> Model:
    table = candidates.table
    # A corrected copy of a file keeps the roles chosen for it; another table does not.
    if has_changed(
        inputs.key("columns"), (table.names, candidates.files and candidates.files.candidates)
    ):
        inputs.forget_edits()
    with after_warnings(reading_warnings(table.with_roles(inputs.roles))):
        if inputs.excluded_error:
            raise InputError(inputs.excluded_error)
        if inputs.prior_error:
            with after_warnings(warnings_of(inputs.prior_error)):
                raise InputError(str(inputs.prior_error))
    choices = (table, dict(inputs.roles), inputs.excluded, name, inputs.prior)
    return remembered(
        "model", choices, lambda: build_model(_edited(table, inputs), name, inputs.prior)
    )


def _edited(table: Table, inputs: Inputs) -> Table:
    if inputs.excluded:
        with after_warnings(table.notes):
            table = table.without(inputs.excluded)
    return table.with_roles(inputs.roles)


def _study(model: Model, runs: int | None, forced: str, cap: int | None, criterion: str) -> Study:
    def create() -> Study:
        assert runs is not None
        return Study.create(model, runs, parse_rows(forced, model.table.row_count), cap, criterion)

    return remembered("study", (model, runs, forced, cap, criterion), create)
