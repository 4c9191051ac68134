"""The column of inputs, and the request that they make."""

from dataclasses import replace

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.models.model import reading_warnings
from dopt_core.models.terms import NAMED_MODELS
from dopt_core.problem.criteria import Criterion
from dopt_core.refusals import after_warnings
from dopt_core.request.request import for_solve
from dopt_core.search.settings import BRANCHES, ORDERS, PAPER_BOUNDS, Settings
from dopt_core.tables.table import Table
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.candidates.inputs import EXAMPLE
from dopt_core.ui.candidates.reading import Upload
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
from dopt_core.ui.live.runners import rules_in_words
from dopt_core.ui.number_fields import entered_number, number_field
from dopt_core.ui.solve import link
from dopt_core.ui.solve.sources import ask_for_candidates, choose_source, is_opening_example
from dopt_core.ui.solve.state import chosen_preset
from dopt_core.ui.streamlit_internals import Container
from dopt_core.ui.visit import address

_METHODS = {"auto": "Default", "paper": "The paper's"}
_SAW_PAPERS = "solve.saw_papers_method"


def show_form() -> Form:
    """Every widget is drawn whatever is wrong, so that nothing entered is lost."""
    form, table = choose_source(), None
    link.FORCED.set(link.FORCED.value)  # An example's own, until there are others.
    try:
        with st.container(gap="xsmall"):
            form.given = ask_for_candidates(form)
        if form.given:
            table = form.with_roles(form.follow_rows(form.given.table))
    except InputError as error:
        form.error = error
    size = st.container()
    model_name = ask_for_model(form.inputs.key, NAMED_MODELS, link.MODEL.value)
    criterion = link.CRITERION.value
    # The opening example goes on from the lessons, with the bounds that they teach.
    as_in_lessons = is_opening_example(form) and criterion == Criterion.D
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
        _ask_for_fixed_runs(form)
        options = _ask_for_search_options(method)
        folded = st.container()

    try:
        if table:
            _make_outline(form, table, model_name)
    except InputError as error:
        form.error = error
    with folded:
        form.show_folded(*rules_in_words(options.get("branch"), options.get("order")))
    with size:
        runs = _ask_for_size(form)
    try:
        with after_warnings(form.outline.model.warnings if form.outline else ()):
            form.settings = Settings(
                method=method or "auto",
                alpha=entered_number(link.ALPHA.session_key),
                gap=gap_share(entered_number(link.GAP.session_key)),
                time_limit=entered_number(link.TIME_LIMIT.session_key),
                **options,
            )
            form.settings.check_suits(criterion)  # The search would refuse only when begun.
            if form.outline:
                form.pose(form.outline, runs)
    except InputError as error:
        form.error = form.error or error
    is_examples = form.source == EXAMPLE and not isinstance(form.inputs.prior, Upload)
    address.guard(form.inputs.prefix, form.inputs.holds_upload and not is_examples)
    return form


def _say_if_switched(place: Container, method: str | None) -> None:
    """Each source of candidates has its own method, so a new one can change it unasked."""
    if method == "paper":
        st.session_state[_SAW_PAPERS] = True
    elif link.METHOD.text is None and st.session_state.get(_SAW_PAPERS):
        with place.container(key="what_happened"):
            st.caption("Switched to the default method, which can prove larger problems.")


def _make_outline(form: Form, table: Table, model: str) -> None:
    request = form.request = for_solve(
        table,
        model=model,
        criterion=link.CRITERION.value,
        forced=link.FORCED.value,
        max_replicates=link.CAP.value,
    )
    with after_warnings(reading_warnings(table)):
        prior = earlier_runs(form)
    form.make_outline(replace(request, prior=prior))


def _ask_for_size(form: Form) -> int | None:
    """The suggestion follows the table and the model until the visitor sets s."""
    own = chosen_preset().request.runs if form.source == EXAMPLE else None
    if suggested := own or (form.outline and form.outline.suggested_runs):
        if link.RUNS.value is None:
            link.RUNS.reset()
        link.RUNS.suggest(suggested)
    left, right = st.columns(2, gap="xsmall", wrap=False)
    runs = left.number_input(
        "Runs s",
        value=None,
        step=1,
        help="The size of the design. It counts forced rows, but not earlier runs.",
        **link.RUNS.widget(),
    )
    ask_for_cap(right, **link.CAP.widget())
    return runs


def _ask_for_fixed_runs(form: Form) -> None:
    rows = "Forced or excluded rows" if form.is_grid else "Forced rows"
    with st.expander(f"{rows}, earlier runs"):
        ask_for_forced_rows(form.inputs)
        if form.is_grid:
            ask_for_excluded_rows(form.inputs)
        ask_for_earlier_runs(form.inputs)


def _ask_for_search_options(method: str | None) -> dict:
    with st.expander("Criterion, bounds, α, limits"):
        ask_for_criterion("the candidates", **link.CRITERION.widget())
        bounds = st.pills(
            "The paper's bounds",
            PAPER_BOUNDS,
            selection_mode="multi",
            format_func=str.capitalize,
            help="Hadamard multiplies row lengths; spectral multiplies principal axes.",
            **link.BOUNDS.widget(),
        )
        rules = _ask_for_rules() if method == "paper" else {}
        number_field(
            "α",
            help="Perturbs those bounds while the rows fixed in are too few to estimate the "
            "model. It changes the work, never the optimum.",
            **link.ALPHA.widget(),
        )
        ask_for_gap(**link.GAP.widget())
        number_field(
            "Time limit, seconds",
            placeholder="None",
            help="Seconds of work. Time spent paused or slowed down does not count.",
            **link.TIME_LIMIT.widget(),
        )
    return {"bounds": tuple(bounds), **rules}


def _ask_for_rules() -> dict[str, str]:
    branch = st.selectbox(
        "Branch on",
        BRANCHES,
        format_func="The {} row".format,
        help="Of the free rows. Their lengths are those after whitening, at that subproblem.",
        **link.BRANCH.widget(),
    )
    order = st.selectbox(
        "Take next",
        ORDERS,
        format_func="The {} subproblem".format,
        help="Of the active ones. The best has the highest bound.",
        **link.ORDER.widget(),
    )
    return {"branch": branch, "order": order}
