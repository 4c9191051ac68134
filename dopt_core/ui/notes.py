"""What was assumed, skipped or dropped on the way to an answer, with a button for each remedy."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.notices import Remedy, as_notice
from dopt_core.refusals import warnings_of
from dopt_core.ui.text import as_text, show_error

Remedies = Mapping[str, Callable[[Any], None]]
"""For each option that the page can set, what sets it to a remedy's value."""


def show_refusal(error: InputError, remedies: Remedies | None = None, place: str = "") -> None:
    show_error(error)
    _offer(as_notice(error).remedy, remedies, f"{place}.refusal")
    show_notes(warnings_of(error), remedies, f"{place}.refusal")


def show_notes(notes: Sequence[str], remedies: Remedies | None = None, place: str = "") -> None:
    """`place` tells the buttons from those of the same notes elsewhere on the page."""
    if not notes:
        return
    bullet = "- " if len(notes) > 1 else ""
    offered = dict.fromkeys(as_notice(note).remedy for note in notes)
    st.warning("\n".join(bullet + as_text(note) for note in notes), icon=":material/warning:")
    if any(_can_apply(remedy, remedies) for remedy in offered):
        with st.container(horizontal=True, gap="xsmall"):
            for number, remedy in enumerate(offered):
                _offer(remedy, remedies, f"{place}.{number}")


def show_briefly(notes: Sequence[str], remedies: Remedies, place: str) -> None:
    """A line for each, where a full box would push the search off the first screen."""
    for number, note in enumerate(notes):
        with st.container(horizontal=True, vertical_alignment="center", key=f"brief_{number}"):
            st.warning(as_text(note), width="stretch")
            _offer(as_notice(note).remedy, remedies, f"{place}.{number}")


def _can_apply(remedy: Remedy | None, remedies: Remedies | None) -> bool:
    return bool(remedy and remedy.label and remedy.option in (remedies or {}))


def _offer(remedy: Remedy | None, remedies: Remedies | None, key: str) -> None:
    if remedy and remedies and _can_apply(remedy, remedies):
        st.button(
            as_text(remedy.label),
            key=f"remedy.{key}.{remedy.option}.{remedy.value}",
            on_click=remedies[remedy.option],
            args=(remedy.value,),
            icon=":material/build:",
        )
