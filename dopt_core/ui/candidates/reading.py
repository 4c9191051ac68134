"""A visitor's table: the file, and how it is read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from dopt_core.planning.repeat import Files
from dopt_core.planning.saved import is_saved
from dopt_core.tables.reading.files import read_source, sheet_names
from dopt_core.tables.reading.source import Source
from dopt_core.tables.table import Role, Table
from dopt_core.ui.session import kept, remembered
from dopt_core.ui.text import as_text

_HEADERS = {"Yes": True, "No": False}


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    data: bytes

    @classmethod
    def of(cls, uploader_key: str) -> "Upload | None":
        """An uploader forgets its file when the page is left, so pages keep this."""
        file = st.session_state.get(uploader_key)
        return cls(file.name, file.getvalue()) if file else None

    @property
    def is_saved_run(self) -> bool:
        return is_saved(self.data, self.name)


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
        sheet, header = None, _HEADERS.get(st.session_state.get(self.key("header"), ""))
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
