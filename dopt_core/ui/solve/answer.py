"""The design: its verdict, run sheet and picture."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from dopt_core.diagnostics.verdict import value_text, verdict
from dopt_core.formatting import format_det
from dopt_core.planning.ranges import format_rows
from dopt_core.planning.run_sheet import run_sheet
from dopt_core.planning.study import Study
from dopt_core.search.result import Result, Status
from dopt_core.search.settings import Settings
from dopt_core.tables.sheets import as_csv, as_xlsx, xlsx_warning
from dopt_core.ui.downloads import download
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.notes import show_caveats, show_notes
from dopt_core.ui.runs import MOST_RUNS_SHOWN, XLSX, ask_for_order, show_runs, show_sheet
from dopt_core.ui.session import remembered
from dopt_core.ui.solve.form import Form
from dopt_core.ui.solve.sources import START_AT_ONCE
from dopt_core.ui.solve.state import Inputs
from dopt_core.ui.text import as_text

_HALF_WIDTH_CHARACTERS = 60


@dataclass(frozen=True, eq=False)
class Answer:
    study: Study
    settings: Settings
    result: Result
    is_from_file: bool = False


def find_answer(form: Form, job: Job | None) -> Answer | None:
    """The design for the problem that the inputs describe now, and for no other."""
    study = form.study
    if study is None:
        return None
    if job and job.problem.fingerprint == study.problem.fingerprint:
        if job.finished and not job.error and job.snapshot and job.snapshot.result.rows:
            return Answer(study, job.settings, study.reported(job.snapshot.result))
        return None
    opened = form.candidates.opened if form.candidates else None
    if opened and opened.result and opened.study.problem.fingerprint == study.problem.fingerprint:
        return Answer(study, opened.settings, study.reported(opened.result), True)
    return None


def show_verdict(answer: Answer) -> None:
    result = answer.result
    rows = format_rows(result.rows, ", ")
    facts = f"Rows {rows}. " if len(rows) < 200 else ""
    if result.criterion == "D":
        facts += f"det XᵀX = {format_det(result.log_det)} (log det {result.log_det:.6f})."
    else:
        facts += f"{value_text(result)}. {as_text(answer.study.criterion_meaning)}"
    if answer.is_from_file:
        st.info(
            "**A saved design, not proven here.** Its value was computed afresh from its "
            f"rows. Press Solve to check that none is better.  \n{facts}",
            icon=":material/folder_open:",
        )
    elif result.status == Status.OPTIMAL:
        st.success(f"**{verdict(result)}**  \n{facts}", icon=":material/verified:")
    else:
        st.info(f"**{verdict(result)}**  \n{facts}", icon=":material/hourglass_bottom:")


def show_design(answer: Answer, inputs: Inputs) -> None:
    study, result = answer.study, answer.result
    show_verdict(answer)
    show_caveats(
        study.model.caveats,
        lambda: st.session_state.update({inputs.key("model"): "linear", START_AT_ONCE: True}),
    )
    show_notes([warning for warning in result.warnings if warning not in study.model.caveats])
    with st.container(horizontal=True, vertical_alignment="center"):
        downloads = st.container(horizontal=True, width="content", gap="xsmall")
        seed = ask_for_order("solve", False)
    sources = (study, result.rows, seed)
    whole = partial(run_sheet, *sources)
    with downloads:
        download("Download CSV", lambda: as_csv(whole()), "design.csv", "text/csv", *sources)
        has_xlsx = download(
            "Download xlsx", lambda: as_xlsx(whole()), "design.xlsx", XLSX, *sources
        )
    if has_xlsx and (cut := remembered("xlsx_warning", sources, lambda: xlsx_warning(whole()))):
        show_notes([cut])
    sheet = run_sheet(*sources, first=MOST_RUNS_SHOWN)
    is_narrow = sum(len(name) + 4 for name in sheet.header) <= _HALF_WIDTH_CHARACTERS
    table, picture = st.columns(2) if is_narrow else (st.container(), st.container())
    with table:
        show_sheet(sheet, len(result.rows))
        st.caption(as_text(study.model.description))
    with picture:
        show_runs(study, result.rows)
