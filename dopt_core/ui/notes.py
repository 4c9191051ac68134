"""What was assumed, skipped or dropped on the way to a design."""

import re
from collections.abc import Callable, Sequence

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.planning.models.model import NO_INTERCEPT
from dopt_core.planning.refusals import warnings_of
from dopt_core.ui.text import as_text, show_error

# The command line shares these sentences, and names its flags in them.
_FLAG = re.compile(
    r" \(--(?:where|max-replicates|model linear|columns|categorical|(?:no-)?header)\)"
)


def show_refusal(error: InputError) -> None:
    show_error(_FLAG.sub("", str(error)))
    show_notes(warnings_of(error))


def show_notes(notes: Sequence[str]) -> None:
    if notes:
        bullet = "- " if len(notes) > 1 else ""
        st.warning(
            "\n".join(bullet + as_text(_FLAG.sub("", note)) for note in notes),
            icon=":material/warning:",
        )


def show_caveats(caveats: Sequence[str], switch_to_linear: Callable[[], None]) -> None:
    if NO_INTERCEPT not in caveats:
        show_notes(caveats)
        return
    notice, remedy = st.columns([3, 1], vertical_alignment="center")
    with notice:
        show_notes(caveats)
    remedy.button("Switch to linear", on_click=switch_to_linear, type="primary", width="stretch")
