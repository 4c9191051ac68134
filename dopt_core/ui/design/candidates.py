"""The runs that a design is chosen from, and how a table was read."""

import numpy as np
import streamlit as st

from dopt_core.request.rows import parse_excluded_rows
from dopt_core.tables.limits import MAX_ROWS
from dopt_core.tables.sheets import Sheet
from dopt_core.tables.table import Table
from dopt_core.ui.design.desk import FACTORS, PASTE, Given, key, the_desk
from dopt_core.ui.design.form import Form
from dopt_core.ui.runs import show_sheet
from dopt_core.ui.tables import GRID_ROW, ask_for_header, ask_for_roles, rows_shown
from dopt_core.ui.text import as_text

_MOST_COLUMNS = 100


def show_candidates(form: Form) -> None:
    desk, outline = the_desk(), form.outline
    if outline and outline.candidates.unlisted:
        st.caption(as_text(outline.model.column_text))
        return
    if outline:
        st.caption(as_text(outline.model.description))
    if form.source == FACTORS:
        if outline:
            _show_rows(outline.model.table, outline.request.exclude)
        return
    rows, roles = st.columns([3, 2])
    if form.given:
        with rows:
            _show_rows(outline.model.table if outline else form.given.table)
        with roles:
            ask_for_roles(form.given.table, desk.roles, key(f"roles.{desk.edition}"))
    if form.source == PASTE or not isinstance(desk.candidates, Given):
        with roles:
            ask_for_header(key("header"))


def _show_rows(table: Table, exclude: str = "") -> None:
    columns = table.columns[:_MOST_COLUMNS]
    lines = [[table.place_of(r) + 1, *(c.value(r) for c in columns)] for r in rows_shown(table)]
    header = [table.unused_name("row"), *(column.name for column in columns)]
    if exclude:
        allowed = np.delete(np.arange(MAX_ROWS), parse_excluded_rows(exclude, MAX_ROWS))
        header.insert(1, table.unused_name(GRID_ROW))
        lines = [[row, int(allowed[int(row) - 1]) + 1, *cells] for row, *cells in lines]
    show_sheet(Sheet(header, lines), len(lines), row_height=28)
    if len(table.columns) > _MOST_COLUMNS:
        st.caption(f"The first {_MOST_COLUMNS} of {len(table.columns):,} columns.")
