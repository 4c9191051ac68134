"""The one reader and writer of the address. address.js is its half in the browser.

The address is read on arriving at a page. From then on the session holds the state, and the browser
is told what to write in place of the address, so the history grows only with a change of page.
Streamlit does not hear of that, and the query that it sends is true only on arrival. So the browser
reports the real one after Back and with a new connection, and each change that a component makes.
Reports have rising stamps, and every answer says which was `heard` last.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any
from uuid import uuid4

import streamlit as st

from dopt_core.ui.navigation import PAGES, Page
from dopt_core.ui.scripts import out_of_sight
from dopt_core.ui.text import show_warning
from dopt_core.ui.visit import keepsakes
from dopt_core.ui.visit.state import PageState, Parameter, as_query

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_ROUTES = [page.route for page in PAGES]


@dataclass
class _Visit:
    session: str = field(default_factory=lambda: uuid4().hex)
    successor_of: str = ""
    """The session whose keepsakes this one was given."""
    state: PageState | None = None
    """Of the page on show, once its address has been read."""
    heard: int = 0
    serials: count = field(default_factory=lambda: count(1))
    faults: list[str] = field(default_factory=list)
    """They stay until the state changes, since a page may rerun by itself."""
    query_at_faults: str | None = None
    departure: dict[str, str] | None = None
    at_risk: dict[str, bool] = field(default_factory=dict)


def read(state: PageState) -> None:
    """Begin a page: on arrival, set its state from the address."""
    visit = _visit()
    if visit.state is None or visit.state.page != state.page:
        visit.state = visit.departure = None
        given = {name: st.query_params.get_all(name) for name in st.query_params}
        _open(visit, state, as_query(given))
    visit.state = state
    _hear(visit, _speak("first").get("report"))


def show_faults() -> None:
    visit = _visit()
    if visit.faults and visit.state and visit.query_at_faults not in (None, visit.state.query()):
        visit.faults = []
    # Always there, so that the inputs keep their place, and their focus, when a notice goes.
    with st.container(key="link_notice", gap="xsmall"):
        for fault in visit.faults:
            show_warning(fault)


def write() -> None:
    """End a page."""
    visit = _visit()
    if visit.state:
        if visit.query_at_faults is None:
            visit.query_at_faults = visit.state.query()
        _speak(
            "last",
            keepsakes=keepsakes.packed(),
            departure=visit.departure,
            isAtRisk=any(visit.at_risk.values()),
        )


def write_from_fragment(name: str, *, hears: bool = False) -> None:
    """End a fragment that changes the state. If it `hears`, components' changes rerun only it."""
    _speak("part" if hears else "mute", name)


def guard(name: str, is_at_risk: bool) -> None:
    """While any page holds what a reload would lose, the browser asks before it leaves."""
    _visit().at_risk[name] = is_at_risk


def heard() -> int:
    """For a component's data, so that it can tell whether that allows for its latest change."""
    return _visit().heard


def go(page: Page, values: Mapping[Parameter, Any] | None = None) -> None:
    """Open a page once this one is drawn. `st.switch_page` would add two steps to the history."""
    query = as_query({p.name: p.spell(value) for p, value in (values or {}).items()})
    _visit().departure = {"token": uuid4().hex, "route": page.route, "query": query}


def _visit() -> _Visit:
    return st.session_state.setdefault("visit", _Visit())


def _open(visit: _Visit, state: PageState, query: str) -> None:
    visit.faults, visit.query_at_faults = state.open(query), None


def _hear(visit: _Visit, report: Any) -> None:
    state = visit.state
    if not isinstance(report, dict) or state is None:
        return
    stamp, changes, query = report.get("stamp"), report.get("changes"), str(report.get("query"))
    if not isinstance(stamp, int) or stamp <= visit.heard or not isinstance(changes, dict):
        return
    if report.get("session") != visit.session:
        # Streamlit hands a new session the old one's last report, which may be long out of date.
        if "keepsakes" not in report:
            return
        keepsakes.restore(report["keepsakes"])
        visit.successor_of = str(report.get("session"))
        _open(visit, state, query)
        state.on_replaced()
    elif report.get("moved"):
        _open(visit, state, query)
    for name, text in changes.items():
        if name in state.parameters:
            state.parameters[name].take(None if text is None else str(text))
    visit.heard = stamp


def _speak(role: str, name: str = "", **more: object) -> Mapping[str, Any]:
    visit, key = _visit(), f"address_{name or role}"
    if visit.state is None:
        return {}
    data = {
        "role": role,
        "routes": _ROUTES,
        "route": visit.state.page.route,
        "query": visit.state.query(),
        "session": visit.session,
        "successorOf": visit.successor_of,
        "serial": next(visit.serials),
        "heard": visit.heard,
    }

    def on_report() -> None:
        if role == "part":  # A whole page hears by the value, as a new session has no callbacks.
            _hear(visit, st.session_state[key].get("report"))

    # Registered on every run, because each AppTest has a registry of its own.
    component = st.components.v2.component("dopt_address", js=_SCRIPT)
    with out_of_sight(key):
        return component(key=key, data=data | more, on_report_change=on_report)
