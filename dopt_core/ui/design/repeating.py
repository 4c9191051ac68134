"""Ways to have the same run again: a saved file, a command and Python code."""

from dataclasses import replace
from math import ceil

import streamlit as st

from dopt_core.planning import repeat, repeat_plan
from dopt_core.planning.plan import Plan
from dopt_core.planning.saved import Saved
from dopt_core.request.shells import POSIX, POWERSHELL, SHELLS
from dopt_core.search.result import Status
from dopt_core.tables.sheets import as_csv, table_sheet
from dopt_core.tables.table import Table
from dopt_core.ui.design.answer import download_plan
from dopt_core.ui.design.appraisal import chosen_effect
from dopt_core.ui.design.desk import Given, key, the_desk
from dopt_core.ui.design.form import Form
from dopt_core.ui.downloads import download
from dopt_core.ui.session import kept, remembered


def show_repeat(plan: Plan, form: Form) -> None:
    effect, ordered = chosen_effect(), plan
    plan = remembered("design.to_save", (plan, effect), lambda: ordered.with_effect(effect))
    st.markdown("**Open it again here.** Upload this file of problem, settings and result.")
    download_plan("Download JSON", plan, ".json", "application/json")

    if plan.found.status not in (Status.OPTIMAL, Status.GAP_REACHED) and plan.found.seconds:
        limit = plan.settings.time_limit or ceil(plan.found.seconds)
        plan = replace(plan, settings=replace(plan.settings, time_limit=limit))
        st.caption("This search was cut short, so a repeat may end with another design.")
    own_files, own_prior = form.given.files if form.given else None, _own_prior_name()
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
        **kept(key("shell"), POWERSHELL if on_windows else POSIX),
    )
    _show_command(repeat_plan.command(plan, files, shell or POSIX), shell)
    with st.container(horizontal=True, gap="xsmall"):
        if request.table and own_files is None:
            _download_table(request.table, repeat.CANDIDATES_FILE)
        if request.prior and own_prior is None:
            _download_table(request.prior, repeat.PRIOR_FILE)
    st.markdown("**In Python:**")
    st.code(repeat_plan.python_code(plan, files), wrap_lines=True)
    is_plain = request.table and Saved(plan.posed, plan.settings).is_plain
    if is_plain and st.toggle("Also with solve, from the model matrix"):
        command = repeat.command(plan.study, plan.settings, files, request.shuffle, shell or POSIX)
        _show_command(command, shell)
        _show_matrix_code(plan)


def _own_prior_name() -> str | None:
    prior = the_desk().prior
    if isinstance(prior, Given):
        return prior.files.prior if prior.files else None
    return prior.name if prior else None


def _show_command(command: str, shell: str | None) -> None:
    st.code(command, "shell" if shell == POSIX else None, wrap_lines=True)


def _show_matrix_code(plan: Plan) -> None:
    study = plan.study
    code = repeat.python_code(study, plan.settings)
    st.code(code, height=300 if code.count("\n") > 14 else "content")
    if study.model.is_coded:
        st.caption("Factors are shifted to a central level where that changes no determinant.")
    if repeat.needs_matrix_file(study):
        name = repeat.MATRIX_FILE
        download(name, lambda: repeat.matrix_file(study), name, "application/octet-stream", study)


def _download_table(table: Table, name: str) -> None:
    download(name, lambda: as_csv(table_sheet(table)), name, "text/csv", table)
