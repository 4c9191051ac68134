"""The column of inputs, and the problem that they describe."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.models.model import EARLIER_RUNS, Model, build_model, reading_warnings
from dopt_core.models.terms import NAMED_MODELS
from dopt_core.planning.study import Study, fits, suggested_runs
from dopt_core.problem.criteria import Criterion
from dopt_core.refusals import about, after_warnings, warnings_of
from dopt_core.request.rows import parse_excluded_rows, parse_rows
from dopt_core.search.settings import DEFAULT_ALPHA, PAPER_BOUNDS, Settings
from dopt_core.tables.limits import MAX_ROWS
from dopt_core.tables.reading.files import read_bytes
from dopt_core.tables.table import FACTOR_ROLES, Table
from dopt_core.ui.choices import ask_for_model, gap_share
from dopt_core.ui.chosen_runs import EXCLUDED, FORCED, follow_runs
from dopt_core.ui.session import remembered, steered
from dopt_core.ui.solve import link
from dopt_core.ui.solve.sources import (
    Candidates,
    ask_for_candidates,
    choose_source,
    is_opening_example,
)
from dopt_core.ui.solve.state import GRID, EarlierRuns, Inputs
from dopt_core.ui.streamlit_internals import Container
from dopt_core.ui.tables import identity_for_roles
from dopt_core.ui.text import as_text
from dopt_core.ui.visit.state import Parameter
from dopt_core.wording import counted, listed

_METHODS = {"auto": "Default", "paper": "The paper's"}
_SAW_PAPERS = "solve.saw_papers_method"


@dataclass
class Form:
    """Each field is None if it, or one before it, is missing or at fault."""

    inputs: Inputs
    candidates: Candidates | None = None
    excluded: frozenset[int] = frozenset()
    """Rows of a grid that are not allowed."""
    allowed: Table | None = None
    """The candidates without them. Forced rows are numbered among these."""
    notes: tuple[str, ...] = ()
    """On chosen runs that the candidates no longer have."""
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
        if form.candidates:
            _follow_chosen_runs(form, form.candidates.table)
    except InputError as error:
        form.error = error
    size = st.container()
    model_name = ask_for_model(inputs.key, NAMED_MODELS, link.MODEL.value)
    criterion = link.CRITERION.value
    # The opening example goes on from the lessons, with the bounds that they teach.
    as_in_lessons = is_opening_example(inputs) and criterion == Criterion.D
    link.METHOD.suggest("paper" if as_in_lessons else "auto")
    method = st.segmented_control(
        "Method",
        _METHODS,
        format_func=_METHODS.__getitem__,
        required=True,
        width="stretch",
        help="The paper's method uses only the Hadamard and spectral bounds. The default adds "
        "stronger ones, and proves far larger problems.",
        **link.METHOD.widget(),
    )
    with st.container(gap="xsmall"):
        _say_if_switched(st.empty(), method)
        forced = _ask_for_fixed_runs(inputs)
        options = _ask_for_search_options()
        folded = st.container()

    try:
        if form.candidates and form.allowed:
            form.model = _model(form.allowed, form.candidates, inputs, model_name)
    except InputError as error:
        form.error = error
    with folded:
        _show_folded_choices(form, forced, criterion)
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


def _say_if_switched(place: Container, method: str | None) -> None:
    """Each source of candidates has its own method, so a new one can change it unasked."""
    if method == "paper":
        st.session_state[_SAW_PAPERS] = True
    elif link.METHOD.text is None and st.session_state.get(_SAW_PAPERS):
        with place.container(key="what_happened"):
            st.caption("Switched to the default method, which can prove larger problems.")


def _follow_chosen_runs(form: Form, table: Table) -> None:
    allowed = table
    if form.inputs.source == GRID:
        form.notes += follow_runs(link.EXCLUDED.session_key, table, EXCLUDED)
        with after_warnings(table.notes):
            rows = parse_excluded_rows(link.EXCLUDED.value, table.row_count)
            form.excluded = frozenset(rows)
            if rows:
                allowed = remembered("allowed", (table, rows), lambda: table.without(rows))
    form.notes += follow_runs(link.FORCED.session_key, allowed, FORCED, link.FORCED.value)
    form.allowed = allowed


def _ask_for_size(inputs: Inputs, model: Model | None) -> tuple[int | None, int | None]:
    runs = link.RUNS.value
    # A suggestion gives way when it no longer fits the table. The visitor's own s never does.
    if model and (runs is None or (runs == inputs.suggested_runs and not fits(model, runs))):
        inputs.suggested_runs = suggested_runs(model)
        link.RUNS.set(inputs.suggested_runs)
    elif runs != inputs.suggested_runs:
        inputs.suggested_runs = None
    left, right = st.columns(2, gap="xsmall", wrap=False)
    runs = left.number_input(
        "Runs s",
        value=None,
        step=1,
        help="The size of the design. It counts forced rows, but not earlier runs.",
        **link.RUNS.widget(),
    )
    cap = right.number_input(
        "Max replicates",
        value=None,
        step=1,
        placeholder="No cap",
        help="How often one row may be used. With 1, all runs differ. Clear it for no cap.",
        **link.CAP.widget(),
    )
    return runs, cap


def _ask_for_fixed_runs(inputs: Inputs) -> str:
    def field(parameter: Parameter[str]) -> dict[str, Any]:
        """The text and the table's tick boxes are two views of one choice."""
        return steered(parameter.session_key, parameter.value, inputs.clear_ticks)

    rows = "Forced or excluded rows" if inputs.source == GRID else "Forced rows"
    with st.expander(f"{rows}, earlier runs"):
        st.text_input(
            "Forced rows",
            placeholder="1-10, 14",
            help="F: rows that must be in the design. You can also tick them in the table.",
            **field(link.FORCED),
        )
        if inputs.source == GRID:
            st.text_input(
                "Excluded rows",
                placeholder="1-10, 14",
                help="Rows of the full grid that are not allowed, as under “Grid row”. "
                "You can also untick them in the table.",
                **field(link.EXCLUDED),
            )
        uploader = inputs.key(f"prior{inputs.uploader_edition}")
        shown = st.file_uploader(
            EARLIER_RUNS,
            key=uploader,
            on_change=_keep_prior,
            args=(inputs, uploader),
            help="Runs already done, which the design adds to. Columns are matched by name.",
        )
        if shown is None and inputs.earlier:
            st.button("Remove the earlier runs", on_click=_keep_prior, args=(inputs, uploader))
    return link.FORCED.value


def _show_folded_choices(form: Form, forced: str, criterion: str) -> None:
    """What is folded away must never shape a design unseen."""
    counts = [] if criterion == Criterion.D else [f"the {criterion} criterion"]
    with suppress(InputError):
        if rows := parse_rows(forced, MAX_ROWS):
            counts.append(counted(len(rows), "forced row"))
    if form.excluded:
        counts.append(counted(len(form.excluded), "excluded row"))
    if left_out := [name for name, role in form.inputs.roles.items() if role not in FACTOR_ROLES]:
        counts.append(f"{as_text(listed(left_out))} left out of the model")
    if prior := form.inputs.prior:
        counts.append(counted(prior.row_count, "earlier run"))
    if counts:
        st.caption(f"With {' and '.join(counts)}.")


def _keep_prior(inputs: Inputs, uploader: str) -> None:
    inputs.earlier = None
    if file := st.session_state.get(uploader):
        try:
            with about(EARLIER_RUNS):
                inputs.earlier = EarlierRuns(read_bytes(file.getvalue(), file.name), file.name)
        except InputError as error:
            inputs.earlier = EarlierRuns(None, file.name, error.with_traceback(None))


def _ask_for_search_options() -> dict:
    with st.expander("Criterion, bounds, α, limits"):
        st.segmented_control(
            "Criterion",
            [criterion.value for criterion in Criterion],
            required=True,
            width="stretch",
            help="D: the largest determinant of XᵀX. A: the least total variance of the "
            "coefficients, in coded units if X is built from factors. I: the least variance of a "
            "prediction, averaged over the candidates. The tab “D, A or I?” compares them.",
            **link.CRITERION.widget(),
        )
        bounds = st.pills(
            "The paper's bounds",
            PAPER_BOUNDS,
            selection_mode="multi",
            format_func=str.capitalize,
            help="Hadamard multiplies row lengths; spectral multiplies principal axes.",
            **link.BOUNDS.widget(),
        )
        alpha = st.number_input(
            "α",
            step=DEFAULT_ALPHA,
            format="%g",
            help="Perturbs those bounds while the rows fixed in are too few to estimate the "
            "model. It changes the work, never the optimum.",
            **link.ALPHA.widget(),
        )
        gap = st.number_input(
            "Gap, %",
            step=0.5,
            format="%g",
            help="Stop once the design is proven within this much of the optimum's efficiency.",
            **link.GAP.widget(),
        )
        seconds = st.number_input(
            "Time limit, seconds",
            value=None,
            step=5.0,
            format="%g",
            placeholder="None",
            help="Seconds of work. Time spent paused or slowed down does not count.",
            **link.TIME_LIMIT.widget(),
        )
    return {"bounds": tuple(bounds), "alpha": alpha, "gap": gap, "time_limit": seconds}


def _check_method(method: str, criterion: str) -> None:
    """The search would refuse too, but only once Solve was pressed."""
    if method == "paper" and criterion != Criterion.D:
        raise InputError(
            f"The paper's method cannot prove {criterion}-optimal designs: its bounds hold only "
            "for determinants. Choose the default method, or the D criterion."
        )


def _model(table: Table, candidates: Candidates, inputs: Inputs, name: str) -> Model:
    # A grid that is edited keeps its roles.
    identity = identity_for_roles(table, candidates.files.candidates if candidates.files else None)
    if inputs.roles_for not in (None, identity) and inputs.source != GRID:
        inputs.roles = {}
    inputs.roles_for = identity
    if inputs.earlier and (error := inputs.earlier.error):
        warnings = [*reading_warnings(table.with_roles(inputs.roles)), *warnings_of(error)]
        with after_warnings(warnings):
            raise InputError(str(error))
    choices = (table, dict(inputs.roles), name, inputs.prior)
    return remembered(
        "model", choices, lambda: build_model(table.with_roles(inputs.roles), name, inputs.prior)
    )


def _study(model: Model, runs: int | None, forced: str, cap: int | None, criterion: str) -> Study:
    def create() -> Study:
        assert runs is not None
        return Study.create(model, runs, parse_rows(forced, model.table.row_count), cap, criterion)

    return remembered("study", (model, runs, forced, cap, criterion), create)
