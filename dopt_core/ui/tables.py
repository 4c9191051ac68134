"""A visitor's table: the file, how it is read, and each column's role."""

from dataclasses import dataclass

import streamlit as st

from dopt_core.planning.repeat import Files
from dopt_core.tables.reading.files import read_bytes, sheet_names
from dopt_core.tables.table import Role, Table
from dopt_core.ui.session import kept, remembered

FILE_KINDS = "CSV, text, xlsx, xls, ods, .npy, .mat, or a saved .json"
GRID_ROW = "grid row"
"""The heading of the numbers that excluded rows go by. Other numbers count only the rest."""
_PAGE_ROWS = 500


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    data: bytes

    @classmethod
    def of(cls, uploader_key: str) -> "Upload | None":
        """An uploader forgets its file when the page is left, so pages keep this."""
        file = st.session_state.get(uploader_key)
        return cls(file.name, file.getvalue()) if file else None


def ask_for_sheet(upload: Upload, key: str) -> str | None:
    sheets = remembered(key, (upload,), lambda: sheet_names(upload.data, upload.name))
    if len(sheets) < 2:
        return None
    return st.selectbox("Sheet", sheets, index=None, placeholder="Automatic", **kept(key, None))


def read_upload(upload: Upload, sheet: str | None, header: bool | None) -> tuple[Table, Files]:
    table = read_bytes(upload.data, upload.name, sheet=sheet, header=header)
    return table, Files(upload.name, sheet, header, tuple(factor.name for factor in table.factors))


def ask_for_header(key: str) -> None:
    label = "The table has a header"
    st.selectbox(label, ("Yes", "No"), index=None, placeholder="Automatic", **kept(key, None))


def header_choice(key: str) -> bool | None:
    """Its widget is drawn later, beside the table."""
    return {"Yes": True, "No": False}.get(st.session_state.get(key, ""))


def ask_for_roles(table: Table, roles: dict[str, Role], key: str) -> None:
    """The visitor's changes go into `roles`."""
    key = f"{key}.{id(table)}"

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


def rows_shown(table: Table) -> range:
    """A long table is shown a page at a time."""
    first = 0
    if table.row_count > _PAGE_ROWS:
        first = st.selectbox(
            "Rows shown",
            range(0, table.row_count, _PAGE_ROWS),
            format_func=lambda row: f"{row + 1:,} to {min(row + _PAGE_ROWS, table.row_count):,}",
        )
    return range(first, min(first + _PAGE_ROWS, table.row_count))
