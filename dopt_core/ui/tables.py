"""A visitor's table: the file, how it is read, and each column's role."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from dopt_core.planning.repeat import Files
from dopt_core.tables.reading.files import read_source, sheet_names
from dopt_core.tables.reading.source import Source
from dopt_core.tables.table import Role, Table
from dopt_core.ui.notes import Remedies
from dopt_core.ui.session import kept, remembered
from dopt_core.ui.text import as_text

FILE_KINDS = "CSV, text, xlsx, xls, ods, Parquet, .npy, .npz, .mat, .mtx, or a saved .json"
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


@dataclass(frozen=True)
class Reading:
    """A page's choices on how its table is read. `key` gives their keys in the session."""

    key: Callable[[str], str]

    def reset(self) -> None:
        """For a new table, which they were not meant for."""
        st.session_state.update({self.key("sheet"): None, self.key("read_as"): []})

    def read(self, given: Upload | str) -> tuple[Table, Files | None]:
        """Draws the choice of a sheet, and then what was read. Pasted text has no file."""
        content, name = (given, "") if isinstance(given, str) else (given.data, given.name)
        read_as = tuple(st.session_state.get(self.key("read_as"), ()))
        shown = st.container(gap=None)
        if read_as:
            label = "Read it as it was first read"
            st.button(label, on_click=self.reset, type="tertiary", icon=":material/undo:")
        sheets = remembered(self.key("sheets"), (given,), lambda: sheet_names(content, name))
        sheet, header = None, header_choice(self.key("header"))
        if len(sheets) > 1:
            choice = kept(self.key("sheet"), None)
            sheet = st.selectbox("Sheet", sheets, index=None, placeholder="Automatic", **choice)

        def read() -> tuple[Table, Files | None]:
            table = read_source(Source(content, name, read_as), sheet, header)
            factors = tuple(factor.name for factor in table.factors)
            return table, Files(name, sheet, header, factors, read_as=read_as) if name else None

        found = remembered(self.key("read"), (given, sheet, header, read_as), read)
        shown.markdown(f":material/table: Read: **{as_text(found[0].reading)}**")
        return found

    def remedies(self, roles: dict[str, Role]) -> dict[str, Callable[[Any], None]]:
        state = st.session_state

        def read_as(name: str) -> None:
            state[self.key("read_as")] = list(
                dict.fromkeys([*state.get(self.key("read_as"), ()), name])
            )

        return {
            "read_as": read_as,
            "sheet": lambda name: state.update({self.key("sheet"): name}),
            "header": lambda has: state.update({self.key("header"): "Yes" if has else "No"}),
            "ignore": lambda names: roles.update(dict.fromkeys(names, Role.IGNORED)),
            "categorical": lambda names: roles.update(dict.fromkeys(names, Role.CATEGORICAL)),
        }


def identity_for_roles(table: Table, name: str | None) -> list[object]:
    """A corrected copy keeps the roles chosen for a table. Without names, none can be told."""
    cells = None if table.has_header else [hash(c.numbers.tobytes()) for c in table.columns]
    return [name, table.names, cells]


def followed_by(remedies: Remedies, then: Callable[[], None]) -> Remedies:
    def apply(option: str, value: object) -> None:
        remedies[option](value)
        then()

    return {option: partial(apply, option) for option in remedies}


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
