"""Ways to have the same run again: a saved file, a command and Python code."""

from dataclasses import replace
from math import ceil

import streamlit as st

from dopt_core.planning import repeat, saved
from dopt_core.planning.shells import POSIX, POWERSHELL, SHELLS
from dopt_core.search.result import Status
from dopt_core.tables.sheets import as_csv, table_sheet
from dopt_core.tables.table import Table
from dopt_core.ui.solve.answer import Answer, order_seed
from dopt_core.ui.solve.downloads import download
from dopt_core.ui.solve.form import Form
from dopt_core.ui.solve.state import kept


def show_repeat(answer: Answer, form: Form) -> None:
    study, settings, model = answer.study, answer.settings, answer.study.model
    st.markdown("**Open it again here.** Upload this file of problem, settings and result.")
    download(
        "Download JSON",
        lambda: saved.save(study, answer.settings, answer.result),
        "design.json",
        "application/json",
        study,
        answer.settings,
        answer.result,
    )

    if answer.result.status not in (Status.OPTIMAL, Status.GAP_REACHED) and not answer.is_from_file:
        settings = replace(settings, time_limit=settings.time_limit or ceil(answer.result.seconds))
        st.caption("This search was cut short, so a repeat may end with another design.")
    own_files = form.candidates.files if form.candidates else None
    files = own_files or repeat.Files(header=True)
    if form.inputs.prior_name:
        files = replace(files, prior=form.inputs.prior_name)
    st.markdown("**On the command line,** in the folder that holds the tables:")
    on_windows = "Windows" in st.context.headers.get("User-Agent", "")
    shell = st.segmented_control(
        "Shell",
        SHELLS,
        required=True,
        label_visibility="collapsed",
        **kept("solve.shell", POWERSHELL if on_windows else POSIX),
    )
    command = repeat.command(study, settings, files, order_seed(), shell or POSIX)
    st.code(command, "shell" if shell == POSIX else None, wrap_lines=True)
    with st.container(horizontal=True, gap="xsmall"):
        if own_files is None:
            _download_table(model.table, repeat.CANDIDATES_FILE)
        if model.prior_table and not form.inputs.prior_name:
            _download_table(model.prior_table, repeat.PRIOR_FILE)

    st.markdown("**In Python,** from the model matrix:")
    code = repeat.python_code(study, settings)
    st.code(code, height=300 if code.count("\n") > 14 else "content")
    if model.is_coded:
        st.caption("Factors are shifted to a central level where that changes no determinant.")
    if repeat.needs_matrix_file(study):
        name = repeat.MATRIX_FILE
        download(name, lambda: repeat.matrix_file(study), name, "application/octet-stream", study)


def _download_table(table: Table, name: str) -> None:
    download(name, lambda: as_csv(table_sheet(table)), name, "text/csv", table)
