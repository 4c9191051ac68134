"""What every page shares: its title, the navigation, and errors as sentences."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.figures.theme import style_variables
from dopt_core.ui.hosting.foreground import FOREGROUND
from dopt_core.ui.hosting.process import prepare_process
from dopt_core.ui.navigation import show_navigation
from dopt_core.ui.number_fields import guard_steppers
from dopt_core.ui.pictures.component import show_component
from dopt_core.ui.session import forget_requests
from dopt_core.ui.streamlit_internals import Container, forbid_address_look_ups, is_app_test
from dopt_core.ui.text import show_error
from dopt_core.ui.visit import address
from dopt_core.ui.visit.state import PageState

UNEXPECTED_ERROR = (
    "Something went wrong on our side, and the server's log has the details. "
    "What you entered is kept: change a setting to try again."
)
OUT_OF_MEMORY = (
    "The server ran out of memory. What you entered is kept: try a smaller problem, or try "
    "again when the server is less busy."
)

_CSS = "".join(
    Path(__file__).with_name(f"{name}.css").read_text(encoding="utf-8")
    for name in ("frame", "navigation", "presenting", "print")
)
_STYLE = f"<style>{style_variables()}{_CSS}</style>"
# Streamlit would fetch a named icon from another host.
_ICON = Path(__file__).with_name("icon.svg").read_text(encoding="utf-8")
_log = logging.getLogger(__name__)
_in_page = ContextVar("in_page", default=False)


@contextmanager
def page(title: str, state: PageState) -> Iterator[None]:
    """Wrap a whole page."""
    forbid_address_look_ups()  # A page that is run on its own has not been through app.py.
    entered = _in_page.set(True)
    try:
        with FOREGROUND.drawing():
            st.set_page_config(page_title=f"{title} · dopt", page_icon=_ICON, layout="wide")
            st.html(_STYLE)
            show_navigation(state.page)
            with st.container(key="present"):
                show_component("presenting/button", "presenting", {})
            st.title(title, anchor=False)
            guard_steppers()
            with errors_as_sentences():
                address.read(state)
                address.show_faults()
            with errors_as_sentences():
                yield
            address.write()
            forget_requests()
    finally:
        _in_page.reset(entered)
        # Last, so that a server's first page does not wait for Numba to load.
        prepare_process()


def prose(name: str = "introduction") -> Container:
    """A place for text that is too long to read off a projector, and so is hidden there."""
    return st.container(key=f"prose_{name}")


def is_drawing_whole_page() -> bool:
    """False in a fragment that reruns by itself."""
    return _in_page.get()


@contextmanager
def errors_as_sentences() -> Iterator[None]:
    """Also wrap the body of a fragment in this: it reruns outside its page."""
    try:
        yield
    except InputError as error:
        show_error(error)
    except MemoryError:
        _log.error("A page ran out of memory")
        show_error(OUT_OF_MEMORY)
    except Exception:
        if is_app_test():
            raise  # A page's test must not pass because the fault was put politely.
        _log.exception("A page failed")
        show_error(UNEXPECTED_ERROR)


def show_uncaught(error: Exception) -> bool:
    """Streamlit calls this for what no page can catch, such as a widget's callback failing.

    True tells it to show nothing more.
    """
    if isinstance(error, InputError):
        show_error(error)
    else:
        show_error(OUT_OF_MEMORY if isinstance(error, MemoryError) else UNEXPECTED_ERROR)
    return True
