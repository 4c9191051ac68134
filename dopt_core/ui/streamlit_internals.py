"""Every undocumented Streamlit name that we use. Each is looked up late, and may be gone."""

import importlib
import runpy
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import streamlit as st

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator as Container
else:
    Container = Any


def forbid_address_look_ups() -> None:
    """Streamlit asks an outside service for this machine's address: for its welcome message when
    it serves every interface, and whenever a browser connects from an origin it does not know."""
    if net_util := _find("net_util"):
        net_util.get_external_ip = net_util.get_internal_ip = lambda: None


def run_command(words: list[str]) -> None:
    """`streamlit WORDS...`, in this process."""
    if main := _find("web.cli", "main"):
        main(words, prog_name="streamlit")
    else:
        sys.argv = ["streamlit", *words]
        runpy.run_module("streamlit", run_name="__main__")


def connection_check() -> Callable[[], bool]:
    """A test, for any thread, of whether the tab that is being drawn now is still connected.

    Where Streamlit cannot say, it is. Its searches are then freed along with its session.
    """
    try:
        session = _find("runtime.scriptrunner", "get_script_run_ctx")().session_id
        is_active = _find("runtime", "get_instance")().is_active_session
        is_active(session)
    except (AttributeError, TypeError, RuntimeError):
        return lambda: True
    return lambda: is_active(session)


def missing_page_error() -> type[Exception]:
    """What `st.page_link` raises for a page that the app does not have."""
    return _find("errors", "StreamlitPageNotFoundError") or Exception


def is_app_test() -> bool:
    with suppress(RuntimeError):
        return bool(st.get_option("global.appTest"))
    return False


def _find(module: str, name: str | None = None) -> Any:
    try:
        found = importlib.import_module(f"streamlit.{module}")
    except ImportError:
        return None
    return getattr(found, name, None) if name else found
