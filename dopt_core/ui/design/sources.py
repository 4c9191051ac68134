"""Where the candidates and the earlier runs come from."""

from typing import Any

import streamlit as st

from dopt_core.models.model import EARLIER_RUNS
from dopt_core.planning import saved
from dopt_core.refusals import about
from dopt_core.tables.reading.files import read_bytes
from dopt_core.tables.table import Table
from dopt_core.ui.design import loading
from dopt_core.ui.design.desk import FACTORS, PASTE, UPLOAD, Given, ask_for_search, key, the_desk
from dopt_core.ui.design.examples import example_menu
from dopt_core.ui.design.factors import ask_for_factors, read_factors
from dopt_core.ui.notes import Remedies
from dopt_core.ui.session import kept, remembered
from dopt_core.ui.tables import FILE_KINDS, Reading, Upload, followed_by, identity_for_roles
from dopt_core.ui.text import as_text


def choose_source() -> str:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        source = st.segmented_control(
            "Candidates",
            (FACTORS, UPLOAD, PASTE),
            required=True,
            wrap=False,
            label_visibility="collapsed",
            **kept(key("source"), FACTORS),
        )
        example_menu()
    return source or FACTORS


def ask_for_candidates(source: str) -> tuple[Given | None, dict[str, Any]]:
    """Draw the source's widgets. Returns any table as read, and fields of a Request."""
    desk = the_desk()
    if source == FACTORS:
        ask_for_factors()
        fields, left_out = read_factors(), desk.left_out
        # The table of factors has no type for one that is left out of the model.
        if fields and [factor.name for factor in fields["factors"]] == left_out.get("factors"):
            columns = left_out["columns"]
            fields["columns"] = None if columns is None else tuple(columns)
            fields["ignore"] = tuple(left_out["ignore"])
        return None, fields
    if (given := _upload() if source == UPLOAD else _paste()) is None:
        return None, {}
    identity = identity_for_roles(given.table, given.name)
    if desk.roles_for != identity:
        desk.roles, desk.roles_for = {}, identity
    roles = dict(desk.roles)
    table = remembered("design.roles", (given, roles), lambda: given.table.with_roles(roles))
    return given, {"table": table}


def ask_for_earlier_runs() -> None:
    desk = the_desk()
    uploader = key(f"prior.{desk.edition}")
    shown = st.file_uploader(
        EARLIER_RUNS,
        key=uploader,
        on_change=lambda: setattr(desk, "prior", Upload.of(uploader)),
        help="Runs already done, which the design adds to. Columns are matched by name, so a "
        "run sheet from here will do.",
    )
    if shown is None and desk.prior:
        st.caption(f"Using the earlier runs of {as_text(desk.prior.name)}")
        st.button("Remove the earlier runs", on_click=lambda: setattr(desk, "prior", None))


def earlier_runs() -> Table | None:
    prior = the_desk().prior
    if not isinstance(prior, Upload):
        return prior.table if prior else None
    with about(EARLIER_RUNS):
        return remembered("design.prior", (prior,), lambda: read_bytes(prior.data, prior.name))


def _upload() -> Given | None:
    desk = the_desk()
    uploader = key(f"uploader.{desk.edition}")
    shown = st.file_uploader(
        "Table of candidates, one run a row, or a saved run",
        key=uploader,
        on_change=lambda: loading.open_upload(Upload.of(uploader)),
    )
    if (upload := desk.candidates) is None:
        st.caption(FILE_KINDS)
        return None
    if shown is None:
        st.caption(f"Using {as_text(upload.name)}")
    if isinstance(upload, Given):
        return upload
    if saved.is_saved(upload.data, upload.name):
        # One that opens is in the form by now, so this raises the reason why it does not.
        remembered("design.table", (upload,), lambda: saved.load(upload.data))
        return None
    return _read(upload, upload.name)


def _read(given: Upload | str, name: str) -> Given:
    found = Reading(key).read(given)
    return remembered("design.table", found, lambda: Given(name, *found))


def remedies() -> Remedies:
    desk = the_desk()
    own = {"model": lambda name: st.session_state.update({key("model"): name})}
    source = st.session_state.get(key("source"), FACTORS)
    if source != FACTORS:
        of_table = Reading(key).remedies(desk.roles)
        is_given = source == UPLOAD and isinstance(desk.candidates, Given)
        own |= {o: of_table[o] for o in (("ignore", "categorical") if is_given else of_table)}
    return followed_by(own, ask_for_search)


def _paste() -> Given | None:
    text = st.text_area(
        "Table of candidates, one run a row",
        placeholder="Cells from a spreadsheet, with their header",
        on_change=Reading(key).reset,
        **kept(key("pasted"), ""),
    )
    return _read(text, PASTE) if text.strip() else None
