"""What a visitor has entered on the Design page that is no widget's value."""

from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import streamlit as st

from dopt_core.request.request import Request
from dopt_core.tables.table import Role
from dopt_core.ui.answer import Answer
from dopt_core.ui.candidates.inputs import Inputs
from dopt_core.ui.visit import keepsakes


@dataclass(kw_only=True)
class Desk(Inputs):
    prefix: str = "design"
    left_out: dict[str, Any] = field(default_factory=dict)
    """A saved run can leave some of its `factors` out of its model, by `columns` or `ignore`."""
    tag: str = field(default_factory=lambda: uuid4().hex[:8])
    """Stands for the form in the page's address."""
    link: str = ""
    """The last request that the form made, as the address holds it."""
    link_has_tables: bool = False
    is_filled_in: bool = False
    notes: tuple[str, ...] = ()
    """On a saved run that was opened."""
    brought: Answer | None = None
    """A design that came with the inputs, until the form has been read once."""
    answers: dict[Request, Answer] = field(default_factory=dict)
    """The best design known for each of the latest requests."""
    wants_search: bool = False
    """A button forgets its click if another widget interrupts the rerun, so it waits here."""
    is_watching: bool = False


def key(name: str) -> str:
    return f"design.{name}"


def the_desk() -> Desk:
    if left := keepsakes.recover(key("desk")):
        roles = {name: Role(role) for name, role in left["roles"].items()}
        st.session_state[key("desk")] = Desk(**(left | {"roles": roles}))
    return st.session_state.setdefault(key("desk"), Desk())


def leave_desk() -> None:
    """For a new connection, all that is small. Files return only if the address holds them."""
    desk = the_desk()
    names = ["roles", "roles_for", "left_out", "tag", "is_filled_in"]
    if not (desk.link_has_tables and desk.holds_upload):  # Otherwise the link is opened afresh.
        names.append("link")
    keepsakes.leave(key("desk"), {name: getattr(desk, name) for name in names})


def ask_for_search() -> None:
    the_desk().wants_search = True
