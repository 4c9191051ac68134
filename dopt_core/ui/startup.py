"""What a server does before its first visitor, under `dopt app` and `streamlit run` alike."""

import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.search.warmup import mode
from dopt_core.ui.hosting import process
from dopt_core.ui.hosting.caps import Caps
from dopt_core.ui.streamlit_internals import forbid_address_look_ups

# `dopt app` prints the address itself, and tells app.py so with this argument.
ANNOUNCED = "announced"


def prepare_server() -> None:
    forbid_address_look_ups()
    Caps.from_environment()  # The host should hear of a bad value now, not from a visitor.
    mode()
    process.prepare_process()


@asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    """Streamlit enters this once it has its port, and before it accepts a connection."""
    try:
        prepare_server()
    except InputError as error:
        print(error, file=sys.stderr)  # Raised here, it would end in a traceback. Pages repeat it.
    if ANNOUNCED not in sys.argv[1:]:
        _welcome()
    yield


def _welcome() -> None:
    """Streamlit's own welcome is off: it comes before any code of ours, and may look up."""
    host = st.get_option("server.address")
    if host in (None, "", "0.0.0.0", "::"):
        host = st.get_option("browser.serverAddress")
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    place = f"{f'[{host}]' if ':' in host else host}:{st.get_option('server.port')}"
    url = f"{scheme}://{place}/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
    print(f"Open {url}\nPress Ctrl-C to stop.", flush=True)
    if not st.get_option("server.headless"):
        # Some browsers return only when they are closed.
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
