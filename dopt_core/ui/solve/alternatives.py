"""Setting the design against others: the visitor's own, and the best of other sizes."""

from dataclasses import replace

import streamlit as st

from dopt_core.diagnostics.verdict import comparison
from dopt_core.errors import InputError
from dopt_core.figures.design import optimum_by_run_count
from dopt_core.figures.search.scale import Scale
from dopt_core.planning.models.model import OWN_DESIGN, Model
from dopt_core.planning.ranges import parse_rows
from dopt_core.planning.refusals import about
from dopt_core.tables.reading.files import read_bytes
from dopt_core.tables.table import Table
from dopt_core.ui.frame import errors_as_sentences, show_chart
from dopt_core.ui.jobs import get_batch, start_batch
from dopt_core.ui.live.status import compiling_notice
from dopt_core.ui.solve.answer import Answer
from dopt_core.ui.solve.sources import Upload
from dopt_core.ui.solve.state import kept, remembered
from dopt_core.ui.text import as_text, show_error

_OWN_FILE = "solve.own_file"
_SIZES = "sizes"
_SIZES_ASKED = "solve.sizes_asked"
_SECONDS_EACH = 3.0
_MOST_SIZES = 25
# Each size holds its own copy of X until its search ends.
_MOST_ENTRIES = 10_000_000


def show_own_design(answer: Answer) -> None:
    model = answer.study.model
    left, right = st.columns(2)
    typed = left.text_input(
        "Your design, as row numbers", placeholder="1-4, 9, 9, 12", **kept("solve.own_rows", "")
    )
    right.file_uploader(
        "Or as a table of runs",
        key="solve.own_uploader",
        on_change=_keep_own_file,
        help="Columns are matched by name. The runs need not be candidates.",
    )
    upload: Upload | None = st.session_state.get(_OWN_FILE)
    designs: list[tuple[str, Table]] = []
    if rows := parse_rows(typed, model.table.row_count, "Your row"):
        designs.append(("", model.table.only(rows)))
    if upload is not None:
        designs.append(
            (f"{upload.name}: ", remembered("own", (model, upload), lambda: _rows(model, upload)))
        )
    for name, own in designs:
        st.info(as_text(name + comparison(answer.study, answer.result, own)))
    if designs:
        st.caption(
            f"At 50% {answer.study.criterion}-efficiency, a design must be run twice to tell "
            "as much as the other."
        )


def _keep_own_file() -> None:
    file = st.session_state["solve.own_uploader"]
    st.session_state[_OWN_FILE] = Upload(file.name, file.getvalue()) if file else None


def _rows(model: Model, upload: Upload) -> Table:
    with about(OWN_DESIGN):
        model.rows_for(own := read_bytes(upload.data, upload.name))  # refuses what does not match
    return own


def show_other_sizes(answer: Answer) -> None:
    problem = answer.study.problem
    most = max(2, min(_MOST_SIZES, _MOST_ENTRIES // problem.candidates.size))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        lowest = max(1, problem.runs - min(4, (most - 1) // 2))
        first = st.number_input("From s", min_value=1, value=lowest, width=140)
        last = st.number_input("To s", min_value=1, value=lowest + min(most, 10) - 1, width=140)
        if st.button("Find each optimum", icon=":material/play_arrow:"):
            _start_sizes(answer, range(first, last + 1), most)
        batch = get_batch(_SIZES)
        if batch and not batch.finished:
            st.button("Stop", key="solve.stop_sizes", on_click=batch.stop)
    scale = Scale(answer.study.criterion)
    information = "the m-th root of the determinant, for m model columns"
    if scale.is_variance:
        information = f"one over the {scale.name}"
    st.caption(
        f"Information is {information}. Each size gets up "
        f"to {_SECONDS_EACH:g} s; a hollow mark is not proven, and its bar reaches up to the bound."
    )
    fingerprint, count = st.session_state.get(_SIZES_ASKED, (None, 0))
    if batch is None or fingerprint != problem.fingerprint:
        return
    was_working = not batch.finished

    @st.fragment(run_every=1.0 if was_working else None)
    def draw() -> None:
        if (sizes := get_batch(_SIZES)) is None:
            return
        if was_working and sizes.finished:
            st.rerun()
        with errors_as_sentences():
            if sizes.error:
                show_error(sizes.error)
            if was_working:
                done = len(sizes.results)
                st.progress(done / count, compiling_notice([sizes]) or f"{done} of {count} sizes")
            elif sizes.results:
                figure = optimum_by_run_count(answer.study, answer.result, sizes.results)
                show_chart(figure, key="solve.sizes_chart")

    draw()


def _start_sizes(answer: Answer, sizes: range, most: int) -> None:
    if not 1 <= len(sizes) <= most:
        raise InputError(f"Choose a rising range of at most {most} sizes.")
    problems = answer.study.over_run_counts(sizes)
    if not problems:
        raise InputError("No size in that range has a design: each is too small or too large.")
    settings = replace(answer.settings, method="auto", time_limit=_SECONDS_EACH, traced_nodes=0)
    start_batch(_SIZES, [(problem, settings) for problem in problems])
    st.session_state[_SIZES_ASKED] = (answer.study.problem.fingerprint, len(problems))
