"""The command and the Python code that repeat a run."""

from dataclasses import replace
from math import ceil

import streamlit as st

from dopt_core.planning import repeat
from dopt_core.planning.plan import Plan
from dopt_core.request.commands import DESIGN
from dopt_core.request.shells import POSIX, POWERSHELL, SHELLS
from dopt_core.search.result import Status
from dopt_core.tables.sheets import as_csv, table_sheet
from dopt_core.tables.table import Table
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.candidates.reading import Upload
from dopt_core.ui.downloads import download
from dopt_core.ui.session import kept


def show_repeat(plan: Plan, form: Form) -> None:
    if plan.found.status not in (Status.OPTIMAL, Status.GAP_REACHED) and plan.found.seconds:
        limit = plan.settings.time_limit or ceil(plan.found.seconds)
        plan = replace(plan, settings=replace(plan.settings, time_limit=limit))
        st.caption("This search was cut short, so a repeat may end with another design.")
    own_files, prior = form.given.files if form.given else None, form.inputs.prior
    own_prior = prior.name if isinstance(prior, Upload) else None
    files = replace(own_files or repeat.Files(header=True), prior=own_prior or repeat.PRIOR_FILE)
    request = plan.request
    where = ", in the folder that holds the tables" if request.table or request.prior else ""
    st.markdown(f"**On the command line**{where}:")
    on_windows = "Windows" in st.context.headers.get("User-Agent", "")
    shell = st.segmented_control(
        "Shell",
        SHELLS,
        required=True,
        label_visibility="collapsed",
        **kept("repeat.shell", POWERSHELL if on_windows else POSIX),
    )
    command = repeat.command(plan, files, shell or POSIX)
    st.code(command, "shell" if shell == POSIX else None, wrap_lines=True)
    with st.container(horizontal=True, gap="xsmall"):
        if request.table and own_files is None:
            _download_table(request.table, repeat.CANDIDATES_FILE)
        if request.prior and own_prior is None:
            _download_table(request.prior, repeat.PRIOR_FILE)
    st.markdown("**In Python:**")
    if request.command is DESIGN:
        st.code(repeat.design_code(plan, files), wrap_lines=True)
    else:
        _show_matrix_code(plan)


def _show_matrix_code(plan: Plan) -> None:
    study = plan.study
    code = repeat.solve_code(plan)
    st.code(code, height=300 if code.count("\n") > 14 else "content")
    if study.model.is_coded:
        st.caption("Factors are shifted to a central level where that changes no determinant.")
    if repeat.needs_matrix_file(study):
        name = repeat.MATRIX_FILE
        download(name, lambda: repeat.matrix_file(study), name, "application/octet-stream", study)


def _download_table(table: Table, name: str) -> None:
    download(name, lambda: as_csv(table_sheet(table)), name, "text/csv", table)
