"""The candidates as they were read: each column's role, and tick boxes for rows."""

from collections import Counter
from collections.abc import Container, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.request.rows import format_rows, parse_rows
from dopt_core.tables.sheets import cell_text
from dopt_core.tables.table import Role, Table
from dopt_core.ui.candidates.chosen_runs import forget_runs
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.candidates.inputs import Inputs
from dopt_core.ui.session import kept
from dopt_core.ui.text import as_text

_MOST_COLUMNS, _PAGE_ROWS = 100, 500


def show_candidates(form: Form) -> None:
    outline = form.outline
    if outline and outline.candidates.unlisted:
        st.caption(as_text(outline.model.column_text))
        return
    if outline:
        st.caption(as_text(outline.model.description))
    rows, roles = st.columns([5, 2]) if form.given else (st.container(), st.container())
    if whole := form.whole or (outline and outline.candidates.before_rules):
        with rows:
            _show_rows(whole, form)
    with roles:
        if form.given:
            _ask_for_roles(form.given.table, form.inputs)
        if form.can_be_reread:
            choice = kept(form.inputs.key("header"), None)
            label = "The table has a header"
            st.selectbox(label, ("Yes", "No"), index=None, placeholder="Automatic", **choice)


def _show_rows(table: Table, form: Form) -> None:
    inputs, numbers = form.inputs, _row_numbers(table, form.excluded)
    shown, forced = _page_of(_after_rules(table, numbers, form)), _forced_rows(inputs, numbers)
    data: dict[str, Any] = {"row": [numbers[row] + 1 if row in numbers else None for row in shown]}
    if form.is_grid and not (form.request and form.request.mixture):
        data["grid row"] = [row + 1 for row in shown]
        data["allowed"] = [row in numbers for row in shown]
    data["forced"] = [row in forced for row in shown]
    # The visitor's names are only labels, so they cannot clash with the columns above.
    config = {name: st.column_config.Column(name.capitalize()) for name in data}
    for position, column in enumerate(table.columns[:_MOST_COLUMNS]):
        role = inputs.roles.get(column.name, column.role) if form.given else column.role
        # A numeric factor is shown as it was understood, and anything else as it was typed.
        data[f"column {position}"] = list(
            map(cell_text, map(replace(column, role=role).value, shown))
        )
        config[f"column {position}"] = st.column_config.Column(column.name)
    key = inputs.key(f"rows.{inputs.edition}.{id(table)}.{hash(tuple(shown))}")
    st.data_editor(
        data,
        column_config=config,
        disabled=[name for name in data if name not in ("allowed", "forced")],
        hide_index=True,
        placeholder="",
        key=key,
        on_change=lambda: _keep_ticks(table, form, shown, st.session_state[key]["edited_rows"]),
    )
    if len(table.columns) > _MOST_COLUMNS:
        st.caption(f"The first {_MOST_COLUMNS} of {len(table.columns):,} columns.")


def _after_rules(table: Table, numbers: dict[int, int], form: Form) -> Sequence[int]:
    """An excluded row stays, so that it can be ticked again."""
    if not (form.outline and (found := form.outline.candidates).rules):
        return range(table.row_count)
    left = set(map(found.table.place_of, range(found.table.row_count)))
    return [row for row in range(table.row_count) if row not in numbers or numbers[row] in left]


def _page_of(rows: Sequence[int]) -> Sequence[int]:
    first = 0
    if len(rows) > _PAGE_ROWS:
        first = st.selectbox(
            "Rows shown",
            range(0, len(rows), _PAGE_ROWS),
            format_func=lambda row: f"{row + 1:,} to {min(row + _PAGE_ROWS, len(rows)):,}",
        )
    return rows[first : first + _PAGE_ROWS]


def _row_numbers(table: Table, excluded: Container[int]) -> dict[int, int]:
    """Each allowed row's place among the candidates."""
    allowed = (row for row in range(table.row_count) if row not in excluded)
    return {row: number for number, row in enumerate(allowed)}


def _forced_rows(inputs: Inputs, numbers: dict[int, int]) -> Counter[int]:
    allowed, text = list(numbers), st.session_state.get(inputs.key("forced"), "")
    with suppress(InputError):  # The form reports it.
        return Counter(allowed[number] for number in parse_rows(text, len(allowed)))
    return Counter()


def _keep_ticks(table: Table, form: Form, shown: Sequence[int], edits: dict) -> None:
    """Unticking a run renumbers the later ones, so the forced rows are written out afresh."""
    forced, excluded = (
        _forced_rows(form.inputs, _row_numbers(table, form.excluded)),
        set(form.excluded),
    )
    for position, edit in edits.items():
        row = shown[int(position)]
        if "forced" in edit:
            forced[row] = max(forced[row], 1) if edit["forced"] else 0
        if "allowed" in edit:
            (excluded.discard if edit["allowed"] else excluded.add)(row)
    numbers = _row_numbers(table, excluded)
    rows = [numbers[row] for row in forced.elements() if row in numbers]
    forget_runs(form.inputs.key("forced"))
    st.session_state[form.inputs.key("forced")] = format_rows(rows, ", ")
    if excluded != form.excluded:
        st.session_state[form.inputs.key("exclude")] = format_rows(excluded, ", ")


def _ask_for_roles(table: Table, inputs: Inputs) -> None:
    roles, key = inputs.roles, inputs.key(f"roles.{inputs.edition}.{id(table)}")

    def keep() -> None:
        for position, edit in st.session_state[key]["edited_rows"].items():
            roles[table.names[int(position)]] = Role(edit["Role"])

    st.data_editor(
        {"Column": table.names, "Role": [roles.get(c.name, c.role).value for c in table.columns]},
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
