"""What a visitor has entered on the Design page that is no widget's value."""

from dataclasses import dataclass, field

import streamlit as st

from dopt_core.planning.plan import Plan
from dopt_core.planning.repeat import Files
from dopt_core.planning.request import Request
from dopt_core.tables.table import Role, Table
from dopt_core.ui.tables import Upload

FACTORS, UPLOAD, PASTE = "Factors", "Upload", "Paste"


@dataclass(frozen=True, eq=False)
class Given:
    """A table that came ready made: with an example, in a saved run or from Solve."""

    name: str
    table: Table
    files: Files | None = None
    """Set if the command line can read the visitor's own file."""


@dataclass(frozen=True, eq=False)
class Answer:
    plan: Plan
    is_from_file: bool = False


@dataclass
class Desk:
    candidates: Upload | Given | None = None
    prior: Upload | Given | None = None
    roles: dict[str, Role] = field(default_factory=dict)
    """The visitor's changes to the roles that the reader guessed."""
    loaded: Request | None = None
    """The last request put into the form."""
    edition: int = 0
    """Part of the uploaders' and editors' keys. Raising it clears what they remember."""
    notes: tuple[str, ...] = ()
    """On a saved run that was opened."""
    brought: Answer | None = None
    """A design that came with the inputs, until the form has been read once."""
    answer: Answer | None = None
    """The best design known for `asked`, but for that of a search still held."""
    asked: Request | None = None
    wants_search: bool = False
    """A button forgets its click if another widget interrupts the rerun, so it waits here."""
    is_watching: bool = False


def key(name: str) -> str:
    return f"design.{name}"


def the_desk() -> Desk:
    return st.session_state.setdefault(key("desk"), Desk())


def ask_for_search() -> None:
    the_desk().wants_search = True
