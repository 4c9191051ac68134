"""The table as it was read: each column's role, and tick boxes for rows."""

from collections import Counter
from collections.abc import Container
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.request.rows import format_rows, parse_rows
from dopt_core.tables.sheets import cell_text
from dopt_core.tables.table import Column, Table
from dopt_core.ui.chosen_runs import forget_runs
from dopt_core.ui.notes import show_notes
from dopt_core.ui.solve import link
from dopt_core.ui.solve.form import Form
from dopt_core.ui.solve.state import GRID, PASTE, UPLOAD, Inputs
from dopt_core.ui.tables import GRID_ROW, ask_for_header, ask_for_roles, rows_shown
from dopt_core.ui.text import as_text

_MOST_COLUMNS = 100


def show_preview(form: Form) -> None:
    inputs = form.inputs
    if form.candidates is not None:
        table = form.candidates.table
        _show_reading(form)
        rows, roles = st.columns([5, 2])
        with rows:
            _show_rows(table, inputs, form.excluded)
        with roles:
            ask_for_roles(table, inputs.roles, inputs.key(f"roles.{inputs.edition}"))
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
    # The others stand above the search, as do all of them after a refusal.
    warnings = form.model.warnings if form.model else ()
    show_notes([*of_file, *(warning for warning in warnings if not warning.changes_problem)])


def _ask_for_header(form: Form) -> None:
    if form.inputs.source in (UPLOAD, PASTE) and not (form.candidates and form.candidates.opened):
        ask_for_header(form.inputs.key("header"))


def _show_rows(table: Table, inputs: Inputs, excluded: frozenset[int]) -> None:
    shown = rows_shown(table)
    first = shown.start
    numbers = _row_numbers(table, excluded)
    forced = _forced_rows(list(numbers))
    data: dict[str, Any] = {"row": [numbers[row] + 1 if row in numbers else None for row in shown]}
    if inputs.source == GRID:
        data[GRID_ROW] = [row + 1 for row in shown]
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
        on_change=lambda: _keep_ticks(table, excluded, first, st.session_state[key]["edited_rows"]),
    )
    if len(table.columns) > _MOST_COLUMNS:
        st.caption(f"The first {_MOST_COLUMNS} of {len(table.columns):,} columns.")


def _cells(column: Column, rows: range) -> list[str]:
    """A numeric factor is shown as it was understood, and anything else as it was typed."""
    return [cell_text(column.value(row)) for row in rows]


def _row_numbers(table: Table, excluded: Container[int]) -> dict[int, int]:
    """Each allowed row's place among the candidates."""
    allowed = (row for row in range(table.row_count) if row not in excluded)
    return {row: number for number, row in enumerate(allowed)}


def _forced_rows(allowed: list[int]) -> Counter[int]:
    with suppress(InputError):  # The form reports it.
        return Counter(allowed[number] for number in parse_rows(link.FORCED.value, len(allowed)))
    return Counter()


def _keep_ticks(table: Table, shown_excluded: frozenset[int], first: int, edits: dict) -> None:
    """Unticking a run renumbers the later ones, so the forced rows are written out afresh."""
    forced, excluded = _forced_rows(list(_row_numbers(table, shown_excluded))), set(shown_excluded)
    for position, edit in edits.items():
        row = first + int(position)
        if "forced" in edit:
            forced[row] = max(forced[row], 1) if edit["forced"] else 0
        if "allowed" in edit:
            (excluded.discard if edit["allowed"] else excluded.add)(row)
    numbers = _row_numbers(table, excluded)
    rows = [numbers[row] for row in forced.elements() if row in numbers]
    forget_runs(link.FORCED.session_key)
    link.FORCED.set(format_rows(rows, ", "))
    if excluded != shown_excluded:
        link.EXCLUDED.set(format_rows(excluded, ", "))
