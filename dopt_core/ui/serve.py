"""Serve the pages: `python -m dopt_core.ui.serve HOST PORT`, which is what `dopt app` runs."""

import sys
from pathlib import Path

from streamlit import net_util
from streamlit.web import cli

from dopt_core.ui.hosting.caps import Caps
from dopt_core.ui.hosting.process import prepare_process

_PACKAGE = Path(__file__).parents[1]


def serve(host: str, port: str) -> None:
    Caps.from_environment()  # The host should hear of a bad cap now, not from the first visitor.
    prepare_process()
    # Streamlit asks an outside service for this machine's address: for its welcome message when
    # it serves every interface, and whenever a browser connects from an origin it does not know.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": "true",
        "browser.gatherUsageStats": "false",
        "logger.hideWelcomeMessage": "true",
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(home_page()), *flags], prog_name="streamlit")


def home_page() -> Path:
    """Streamlit finds pages/ and .streamlit/ beside it, whatever the working directory."""
    installed = _PACKAGE / "_app" / "app.py"
    return installed if installed.exists() else _PACKAGE.parent / "app.py"


if __name__ == "__main__":
    serve(*sys.argv[1:])
