"""Serve the pages: `python -m dopt_core.ui.serve HOST PORT`, which is what `dopt app` runs."""

import sys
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
    run_command(["run", str(home_page()), *flags, ANNOUNCED])


def home_page() -> Path:
    """Streamlit finds pages/ and .streamlit/ beside it, whatever the working directory."""
    installed = _PACKAGE / "_app" / "app.py"
    return installed if installed.exists() else _PACKAGE.parent / "app.py"


if __name__ == "__main__":
    serve(*sys.argv[1:])
