"""Serve the pages: `python -m dopt_core.ui.serve HOST PORT`, which is what `dopt app` runs."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dopt_core.ui.startup import ANNOUNCED, prepare_server
from dopt_core.ui.streamlit_internals import run_command

_PACKAGE = Path(__file__).parents[1]


def serve(host: str, port: str) -> None:
    prepare_server()
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": "true",
        "browser.gatherUsageStats": "false",
        "logger.hideWelcomeMessage": "true",
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    with _stopping_is_success():
        run_command(["run", str(home_page()), *flags, ANNOUNCED])


@contextmanager
def _stopping_is_success() -> Iterator[None]:
    """Having shut down, the server raises its signal again, which would end in "Aborted!"."""
    stops = (signal.SIGINT, signal.SIGTERM)
    before = {stop: signal.signal(stop, lambda *_: sys.exit(0)) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in before.items():
            signal.signal(stop, handler)


def home_page() -> Path:
    """Streamlit finds pages/ and .streamlit/ beside it, whatever the working directory."""
    installed = _PACKAGE / "_app" / "app.py"
    return installed if installed.exists() else _PACKAGE.parent / "app.py"


if __name__ == "__main__":
    serve(*sys.argv[1:])
