"""The page's address: a tag that names the form, for Back, and the request that the form makes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NoReturn

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.packing import pack, unpack
from dopt_core.planning import saved
from dopt_core.request.request import DEFAULT_EFFECT, Request
from dopt_core.request.rows import parse_rows
from dopt_core.request.stored import request_from_json
from dopt_core.search.settings import Settings
from dopt_core.tables.limits import MAX_ROWS
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.candidates.inputs import UPLOAD, Given
from dopt_core.ui.candidates.reading import Upload
from dopt_core.ui.design import loading
from dopt_core.ui.design.desk import key, leave_desk, the_desk
from dopt_core.ui.navigation import DESIGN
from dopt_core.ui.runs import order_seed
from dopt_core.ui.session import remembered
from dopt_core.ui.visit import address
from dopt_core.ui.visit.shelf import LONGEST_TEXT, Gone
from dopt_core.ui.visit.spellings import TEXT, Spelling
from dopt_core.ui.visit.state import PageState
from dopt_core.wording import quoted

STATE = PageState(DESIGN)
_MOST_CELLS, _MOST_BYTES, _LARGEST_COUNT = 20_000, 2_000_000, 10**9


def _watch(name: str, present: Callable[[], str | None], gone: Callable[[str], Gone]) -> None:
    def parse(text: str) -> NoReturn:
        """A text is parsed only if it is not the present one."""
        raise gone(text)

    STATE.add(name, None, Spelling(parse), get=present, put=lambda _: None)


def _name_of(table: Upload | Given | None) -> str | None:
    return table.name if table and not the_desk().link_has_tables else None


def keep_in_address(form: Form) -> None:
    """A form that makes no request just now keeps its last."""
    desk = the_desk()
    if form.request:
        options = {"runs": st.session_state[key("runs")], "shuffle": order_seed("design")}
        options["effect"] = st.session_state.get(key("effect"), DEFAULT_EFFECT)
        with suppress(InputError):
            asked = (replace(form.request, **options), form.settings)
            desk.link, desk.link_has_tables = remembered(
                "design.link", asked, partial(_packed, *asked)
            )
    if desk.link_has_tables and desk.is_filled_in:
        st.caption("This page's address holds your tables, with any results and notes in them.")
    is_held = desk.link_has_tables and (form.source == UPLOAD or not desk.candidates)
    address.guard("design", desk.holds_upload and not is_held)
    leave_desk()


def _packed(request: Request, settings: Settings) -> tuple[str, bool]:
    """With all its tables if they fit, and says whether they do. Otherwise without earlier runs."""
    request = replace(request, forced=tuple(parse_rows(str(request.forced), MAX_ROWS)))
    for part in (request, replace(request, prior=None)):
        tables = list(filter(None, (part.table, part.prior)))
        is_small = sum(table.row_count * len(table.columns) for table in tables) <= _MOST_CELLS
        if is_small and len(text := pack(saved.request_document(part, settings))) <= LONGEST_TEXT:
            return text, part is request and bool(tables)
    return "", False


def _open(text: str | None) -> None:
    tag, _, link = (text or "").partition(".")
    desk = the_desk()
    is_present = tag == desk.tag and (desk.link or not link)
    if not tag or is_present or loading.go_back_to(tag):
        return
    if not link:
        raise Gone(
            "The form that was filled in here is gone, as it was too large for the page's address. "
            "To keep one, press “Save the run” beside its design, and upload that file later."
        )
    try:
        document = unpack(link, _MOST_BYTES)
    except ValueError:
        raise InputError("It is damaged. Was the link cut short?") from None
    with saved.checked(document):
        request, settings = request_from_json(document)
        for number in filter(None, (request.runs, request.max_replicates, *request.blocks)):
            if not isinstance(number, int) or abs(number) > _LARGEST_COUNT:
                raise ValueError(number)
        loading.load(request, settings, "the link")
    the_desk().link, the_desk().link_has_tables = link, bool(request.table or request.prior)


def _text() -> str | None:
    desk = the_desk()
    return ".".join(filter(None, [desk.tag, desk.link])) if desk.is_filled_in else None


STATE.add("form", None, TEXT, get=_text, put=_open, noun=None)
_watch(
    "file",
    lambda: _name_of(the_desk().candidates),
    lambda name: Gone.named(f"The table of candidates, {quoted(name)},"),
)
_watch(
    "prior",
    lambda: _name_of(the_desk().prior),
    lambda name: Gone.named(f"The table of earlier runs, {quoted(name)},"),
)
