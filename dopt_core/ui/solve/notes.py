"""What was assumed, skipped or dropped on the way to a design."""

from collections.abc import Sequence

import streamlit as st

from dopt_core.ui.text import as_text


def show_notes(notes: Sequence[str]) -> None:
    if notes:
        bullet = "- " if len(notes) > 1 else ""
        st.warning("\n".join(bullet + as_text(note) for note in notes), icon=":material/warning:")
