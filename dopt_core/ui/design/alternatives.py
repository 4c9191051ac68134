"""Setting the design against others: the visitor's own, and the best of other sizes."""

from dataclasses import replace

import streamlit as st

from dopt_core.diagnostics.verdict import comparison
from dopt_core.errors import InputError
from dopt_core.figures.design import optimum_by_run_count
from dopt_core.figures.search.scale import Scale
from dopt_core.models.model import OWN_DESIGN, Model
from dopt_core.planning.plan import Plan, make_plan
from dopt_core.refusals import about
from dopt_core.request.rows import parse_rows
from dopt_core.tables.reading.files import read_bytes
from dopt_core.tables.table import Table
from dopt_core.ui.candidates.chosen_runs import SCORED, follow_runs
from dopt_core.ui.candidates.reading import Upload
from dopt_core.ui.jobs import get_batch, start_batch
from dopt_core.ui.live.status import compiling_notice
from dopt_core.ui.notes import show_notes
from dopt_core.ui.pictures.component import show_chart
from dopt_core.ui.session import remembered, steered
from dopt_core.ui.text import as_text, show_error
from dopt_core.ui.watching import follow

_OWN_ROWS, _OWN_FILE = "design.own_rows", "design.own_file"
_SIZES = "sizes"
_SIZES_ASKED = "design.sizes_asked"
_SECONDS_EACH = 3.0
_MOST_SIZES = 25
# Each size holds its own copy of X until its search ends.
_MOST_ENTRIES = 10_000_000


def show_own_design(plan: Plan) -> None:
    model, numbered = plan.study.model, plan.posed.outline.candidates.before_rules
    left, right = st.columns(2)
    notes = follow_runs(_OWN_ROWS, numbered, SCORED) if plan.is_listed else ()
    typed = left.text_input(
        "Your design, as row numbers",
        placeholder="1-4, 9, 9, 12",
        disabled=not plan.is_listed,
        help="As numbered under Candidates.",
        **steered(_OWN_ROWS, ""),
    )
    right.file_uploader(
        "Or as a table of runs",
        key="design.own_uploader",
        on_change=lambda: st.session_state.update({_OWN_FILE: Upload.of("design.own_uploader")}),
        help="Columns are matched by name. The runs need not be candidates.",
    )
    show_notes(notes)
    upload: Upload | None = st.session_state.get(_OWN_FILE)
    designs: list[tuple[str, Table]] = []
    if plan.is_listed and (rows := parse_rows(typed, numbered.row_count, "Your row")):
        designs.append(("", numbered.only(rows)))
    if upload is not None:
        designs.append(
            (f"{upload.name}: ", remembered("own", (model, upload), lambda: _rows(model, upload)))
        )
    for name, own in designs:
        st.info(as_text(name + comparison(plan.study, plan.found, own)))
    if designs:
        st.caption(
            f"At 50% {plan.study.criterion}-efficiency, a design must be run twice to tell "
            "as much as the other."
        )


def _rows(model: Model, upload: Upload) -> Table:
    with about(OWN_DESIGN):
        model.values_in(own := read_bytes(upload.data, upload.name))  # refuses what does not match
    return own


def show_other_sizes(plan: Plan) -> None:
    study = plan.study
    most = max(2, min(_MOST_SIZES, _MOST_ENTRIES // study.coded.size))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        lowest = max(1, study.runs - min(4, (most - 1) // 2))
        first = st.number_input("From, runs", min_value=1, value=lowest, width=140)
        last = st.number_input("To, runs", min_value=1, value=lowest + min(most, 10) - 1, width=140)
        if st.button("Find each optimum", icon=":material/play_arrow:"):
            _start_sizes(plan, range(first, last + 1), most)
        batch = get_batch(_SIZES)
        if batch and not batch.finished:
            st.button("Stop", key="design.stop_sizes", on_click=batch.stop)
    scale = Scale(plan.study.criterion)
    information = "the m-th root of the determinant, for m model columns"
    if scale.is_variance:
        information = f"one over the {scale.name}"
    st.caption(
        f"Information is {information}. Each size gets up "
        f"to {_SECONDS_EACH:g} s; a hollow mark is not proven, and its bar reaches up to the bound."
    )
    asked_for, problems = st.session_state.get(_SIZES_ASKED, (None, []))
    if batch is None or asked_for is not study:
        return

    def draw() -> None:
        if (sizes := get_batch(_SIZES)) is None:
            return
        if sizes.error:
            show_error(sizes.error)
        if not sizes.finished:
            done, count = len(sizes.results), len(problems)
            st.progress(done / count, compiling_notice([sizes]) or f"{done} of {count} sizes")
        elif sizes.results:
            pairs = zip(problems, sizes.results, strict=False)
            found = [make_plan(posed, plan.settings, result).found for posed, result in pairs]
            figure = optimum_by_run_count(study, plan.found, found)
            show_chart(figure, "Information by number of runs", "design.sizes_chart")

    follow(lambda: [get_batch(_SIZES)], draw)


def _start_sizes(plan: Plan, sizes: range, most: int) -> None:
    if not 1 <= len(sizes) <= most:
        raise InputError(f"Choose a rising range of at most {most} sizes.")
    problems = list(filter(None, map(plan.posed.resized, sizes)))
    if not problems:
        raise InputError("No size in that range has a design: each is too small or too large.")
    settings = replace(plan.settings, method="auto", time_limit=_SECONDS_EACH, traced_nodes=0)
    start_batch(_SIZES, [(problem, settings) for problem in problems])
    st.session_state[_SIZES_ASKED] = (plan.study, problems)
