"""A widget's value that follows the page's suggestion until the visitor makes a choice."""

import streamlit as st


def suggest(key: str, value: object) -> None:
    """Call before the widget is drawn."""
    if is_chosen(key):
        choose(key, st.session_state[key])  # It stays theirs if they go back to our value.
    else:
        st.session_state[key] = st.session_state[_suggested(key)] = value


def choose(key: str, value: object) -> None:
    """Set a value on the visitor's behalf, as a link or a file does."""
    st.session_state.update({key: value, _suggested(key): None})


def withdraw(key: str) -> None:
    """Follow the page's suggestions again."""
    st.session_state[_suggested(key)] = st.session_state.get(key)


def is_chosen(key: str) -> bool:
    state = st.session_state
    return key in state and state[key] != state.get(_suggested(key))


def _suggested(key: str) -> str:
    return f"suggested.{key}"
