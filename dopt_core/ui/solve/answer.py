"""The design: its verdict, run sheet and picture."""

from functools import partial

import streamlit as st

from dopt_core.diagnostics.verdict import value_text, verdict
from dopt_core.formatting import format_det
from dopt_core.planning.run_sheet import run_sheet
from dopt_core.request.rows import format_rows
from dopt_core.search.result import Status
from dopt_core.tables.sheets import as_csv, as_xlsx, xlsx_warning
from dopt_core.ui.downloads import download
from dopt_core.ui.notes import show_notes
from dopt_core.ui.runs import MOST_RUNS_SHOWN, XLSX, ask_for_order, show_runs, show_sheet
from dopt_core.ui.session import remembered
from dopt_core.ui.solve import link
from dopt_core.ui.solve.best import Answer
from dopt_core.ui.solve.sources import remedies
from dopt_core.ui.solve.state import EXAMPLE, chosen_preset
from dopt_core.ui.text import as_text
from dopt_core.ui.unproven import show_unproven

_HALF_WIDTH_CHARACTERS = 60
_LONGEST_LIST = 200


def show_verdict(answer: Answer) -> None:
    result = answer.result
    facts = _runs_in_words(answer)
    if result.criterion == "D":
        facts += f"det XᵀX = {format_det(result.log_det)} (log det {result.log_det:.6f})."
    else:
        facts += f"{value_text(result)}. {as_text(answer.study.criterion_meaning)}"
    if answer.origin:
        show_unproven(answer.origin, "Solve", facts)
    elif result.status == Status.OPTIMAL:
        claim = verdict(result, len(answer.study.forced))
        st.success(f"**{claim}**  \n{facts}", icon=":material/verified:")
    else:
        st.info(f"**{verdict(result)}**  \n{facts}", icon=":material/hourglass_bottom:")
    if answer.is_earlier and not answer.origin:
        st.caption("This design is from an earlier search. It stays until a new one matches it.")


def _runs_in_words(answer: Answer) -> str:
    """A graph's rows go by their edges' names, since 1-3 would read as an edge."""
    noun, rows = "Rows", format_rows(answer.result.rows, ", ")
    if link.SOURCE.value == EXAMPLE and (preset := chosen_preset()).drawing:
        names = map(preset.table.columns[0].text, answer.result.rows)
        noun, rows = "Edges", as_text(", ".join(names))
    return f"{noun} {rows}. " if len(rows) < _LONGEST_LIST else ""


def show_design(answer: Answer) -> None:
    study, result = answer.study, answer.result
    show_verdict(answer)
    show_notes(study.model.caveats, remedies(link.inputs()), "design")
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
