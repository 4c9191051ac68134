"""The panel for the answer, which Solve and Design share: verdict, files and run sheet."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from dopt_core.planning.plan import Plan
from dopt_core.planning.workbook import workbook_name
from dopt_core.planning.writing import file_content
from dopt_core.request.commands import RESPONSE
from dopt_core.search.result import Status
from dopt_core.tables.sheets import xlsx_warning
from dopt_core.ui.downloads import download
from dopt_core.ui.notes import Remedies, show_notes
from dopt_core.ui.runs import ask_for_order, show_runs, show_sheet
from dopt_core.ui.session import remembered
from dopt_core.ui.text import as_text

SAVED = "A saved design"
LINKED = "The design in this page's address"
RECOVERED = "Your design from before the connection was lost"
_HEAD = re.compile(
    r"(.*?(?:optimal(?: among the \S+ settings| over the whole \w+)?|yet))( ?)(.*)", re.DOTALL
)
_MOST_RUNS_SHOWN = 2000
_HALF_WIDTH_CHARACTERS = 60
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_SAVING = "A JSON file with the problem, the settings and the design. Upload it to go on from here."


@dataclass(frozen=True, eq=False)
class Answer:
    plan: Plan
    origin: str | None = None
    """Where it came from, if no search here found it. Nothing that came with it is believed."""
    is_earlier: bool = False
    """It is not the result of the search on show."""


def show_verdict(answer: Answer, claim: str, button: str, facts: str = "") -> None:
    """`button` is the one that starts a search, and `facts` is Markdown."""
    if answer.origin:
        st.info(
            f"**{answer.origin}, not proven here.** Its value was computed afresh from its runs. "
            f"Press {button} to check that none is better.  \n{facts}",
            icon=":material/folder_open:",
        )
        return
    text = _HEAD.sub(lambda part: f"**{part[1]}**{part[2]}{as_text(part[3])}", claim, count=1)
    text = f"{text}  \n{facts}".rstrip()
    if answer.plan.found.status == Status.OPTIMAL:
        st.success(text, icon=":material/verified:")
    else:
        st.info(text, icon=":material/hourglass_bottom:")
    if answer.is_earlier:
        st.caption("This design is from an earlier search. It stays until a new one matches it.")


def show_design(
    page: str,
    plan: Plan,
    remedies: Remedies,
    *,
    is_random: bool,
    with_picture: bool = False,
    actions: Callable[[], None] = lambda: None,
) -> Plan | None:
    """Returns the plan in the order chosen, if it has a design. `actions` draws more buttons."""
    caveats = plan.study.model.caveats
    show_notes(caveats, remedies, "design")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        files = st.container(horizontal=True, width="content", gap="xsmall")
        actions()
    if not plan.found.rows:
        return None
    sheet, below = st.container(), st.container(horizontal=True, vertical_alignment="center")
    with below:
        seed = ask_for_order(page, is_random)
        if RESPONSE in plan.request.command.sheet_columns:
            st.caption("Fill in the xlsx with your results, and upload it to add runs.")
    plan = remembered(f"{page}.ordered", (plan, seed), partial(plan.asking, shuffle=seed))
    with files:
        has_xlsx = _download("Download xlsx", plan, ".xlsx", _XLSX, primary=True)
        _download("Download CSV", plan, ".csv", "text/csv")
        _download("Save the run", plan, ".json", "application/json", meaning=_SAVING)
    width = sum(len(name) + 4 for name in plan.sheet(first=0).header)
    is_beside = with_picture and width <= _HALF_WIDTH_CHARACTERS
    table, picture = sheet.columns(2) if is_beside else (sheet, st.container())
    with table:
        show_sheet(plan, _MOST_RUNS_SHOWN)
    notes = [note for note in plan.found.warnings if note not in caveats]
    if has_xlsx and (
        cut := remembered("xlsx_warning", (plan,), lambda: xlsx_warning(plan.sheet()))
    ):
        notes.append(cut)
    show_notes(notes)
    if with_picture:
        with picture:
            show_runs(plan.study, plan.order)
    return plan


def _download(label: str, plan: Plan, suffix: str, mime: str, **look: Any) -> bool:
    name = workbook_name(plan) if suffix == ".xlsx" else f"design{suffix}"
    return download(label, lambda: file_content(plan, suffix)[0], name, mime, plan, **look)
