"""The table as it was read: each column's role, and tick boxes for rows."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.planning.ranges import format_rows, parse_rows
from dopt_core.tables.sheets import cell_text
from dopt_core.tables.table import Column, Role, Table
from dopt_core.ui.solve.form import Form
from dopt_core.ui.solve.notes import show_notes
from dopt_core.ui.solve.sources import GRID, PASTE, UPLOAD
from dopt_core.ui.solve.state import Inputs, kept
from dopt_core.ui.text import as_text

_PAGE_ROWS = 500
_MOST_COLUMNS = 100


def show_preview(form: Form) -> None:
    inputs = form.inputs
    if form.candidates is not None:
        table = form.candidates.table
        _show_reading(form)
        rows, roles = st.columns([5, 2])
        with rows:
            _show_rows(table, inputs)
        with roles:
            _show_roles(table, inputs)
            _ask_for_header(form)
    elif form.error:
        _ask_for_header(form)
    else:
        st.caption("Your table will appear here, as it was read.")


def _show_reading(form: Form) -> None:
    if form.model:
        st.caption(as_text(form.model.description))
    opened = form.candidates.opened if form.candidates else None
    of_file = [opened.warning] if opened and opened.warning else []
    # With no model there is a refusal, which shows the reader's warnings itself.
    show_notes([*of_file, *(form.model.warnings if form.model else ())])


def _ask_for_header(form: Form) -> None:
    if form.inputs.source in (UPLOAD, PASTE) and not (form.candidates and form.candidates.opened):
        st.selectbox(
            "The table has a header",
            ("Yes", "No"),
            index=None,
            placeholder="Automatic",
            **kept(form.inputs.key("header"), None),
        )


def _show_roles(table: Table, inputs: Inputs) -> None:
    key = inputs.key(f"roles.{inputs.edition}.{id(table)}")

    def keep() -> None:
        for position, edit in st.session_state[key]["edited_rows"].items():
            inputs.roles[table.names[int(position)]] = Role(edit["Role"])

    roles = [inputs.roles.get(column.name, column.role).value for column in table.columns]
    st.data_editor(
        {"Column": table.names, "Role": roles},
        column_config={
            "Role": st.column_config.SelectboxColumn(options=list(map(str, Role)), required=True)
        },
        disabled=["Column"],
        hide_index=True,
        key=key,
        on_change=keep,
    )
    st.caption(
        "Double-click a role to change it. Numeric and categorical columns are factors; "
        "a label only goes on the run sheet."
    )


def _show_rows(table: Table, inputs: Inputs) -> None:
    first = 0
    if table.row_count > _PAGE_ROWS:
        first = st.selectbox(
            "Rows shown",
            range(0, table.row_count, _PAGE_ROWS),
            format_func=lambda row: f"{row + 1:,} to {min(row + _PAGE_ROWS, table.row_count):,}",
        )
    shown = range(first, min(first + _PAGE_ROWS, table.row_count))
    numbers = _row_numbers(table, inputs)
    forced = _forced_rows(table, inputs)
    data: dict[str, Any] = {"row": [numbers[row] + 1 if row in numbers else None for row in shown]}
    if inputs.source == GRID:
        data["allowed"] = [row in numbers for row in shown]
    data["forced"] = [row in forced for row in shown]
    # The visitor's names are only labels, so they cannot clash with the columns above.
    config = {name: st.column_config.Column(name.capitalize()) for name in data}
    for position, column in enumerate(table.columns[:_MOST_COLUMNS]):
        role = inputs.roles.get(column.name, column.role)
        data[f"column {position}"] = _cells(replace(column, role=role), shown)
        config[f"column {position}"] = st.column_config.Column(column.name)
    key = inputs.key(f"rows.{inputs.edition}.{id(table)}.{first}")
    st.data_editor(
        data,
        column_config=config,
        disabled=[name for name in data if name not in ("allowed", "forced")],
        hide_index=True,
        placeholder="",
        key=key,
        on_change=lambda: _keep_ticks(table, inputs, first, st.session_state[key]["edited_rows"]),
    )
    if len(table.columns) > _MOST_COLUMNS:
        st.caption(f"The first {_MOST_COLUMNS} of {len(table.columns):,} columns.")


def _cells(column: Column, rows: range) -> list[str]:
    """A numeric factor is shown as it was understood, and anything else as it was typed."""
    return [cell_text(column.value(row)) for row in rows]


def _row_numbers(table: Table, inputs: Inputs) -> dict[int, int]:
    """Each allowed row's place among the candidates."""
    allowed = (row for row in range(table.row_count) if row not in inputs.excluded)
    return {row: number for number, row in enumerate(allowed)}


def _forced_rows(table: Table, inputs: Inputs) -> Counter[int]:
    allowed = list(_row_numbers(table, inputs))
    with suppress(InputError):  # The form reports it.
        typed = parse_rows(st.session_state.get(inputs.key("forced"), ""), len(allowed))
        return Counter(allowed[number] for number in typed)
    return Counter()


def _keep_ticks(table: Table, inputs: Inputs, first: int, edits: dict[int, dict]) -> None:
    """Unticking a run renumbers the later ones, so the forced rows are written out afresh."""
    forced, excluded = _forced_rows(table, inputs), set(inputs.excluded)
    for position, edit in edits.items():
        row = first + int(position)
        if "forced" in edit:
            forced[row] = max(forced[row], 1) if edit["forced"] else 0
        if "allowed" in edit:
            (excluded.discard if edit["allowed"] else excluded.add)(row)
    inputs.excluded = frozenset(excluded)
    numbers = _row_numbers(table, inputs)
    rows = [numbers[row] for row in forced.elements() if row in numbers]
    st.session_state[inputs.key("forced")] = format_rows(rows, ", ")
