"""Showing text that may hold a user's words, so that it stays text."""

import re

import streamlit as st

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji codes and arrows after Markdown's escapes are undone, so these are
# split with a character that has no width.
_FOUND_AFTER_UNESCAPING = re.compile(
    r"(?<=:)(?=[\w/+-])|(?<=www)(?=\.)|(?<=@)(?=\w)|(?<=[<-])(?=[->])|(?<=[<>~])(?==)",
    re.IGNORECASE,
)
_WORD_JOINER = "\u2060"


def as_text(text: object) -> str:
    """Escape for anywhere that Streamlit reads Markdown: bodies, labels, captions and alerts."""
    one_line = " ".join(str(text).split())
    return _PUNCTUATION.sub(r"\\\g<0>", _FOUND_AFTER_UNESCAPING.sub(_WORD_JOINER, one_line))


def show_error(message: object) -> None:
    st.error(as_text(message), icon=":material/error:")


def show_warning(message: object) -> None:
    st.warning(as_text(message), icon=":material/warning:")
