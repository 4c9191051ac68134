"""Start the app on a free port of 127.0.0.1, for benchmarks and browser tests."""

import http.client
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
_CHROMIUM_NAMES = (
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
)
HOST = "127.0.0.1"
START_SECONDS = 90


@dataclass(frozen=True)
class Server:
    url: str
    pid: int
    log: Path


@contextmanager
def running_app(
    installed: str | None = None,
    streamlit: Sequence[str] = ("-m", "streamlit"),
    port: int | None = None,
) -> Iterator[Server]:
    """The checkout under `streamlit run`, or an `installed` dopt command in an empty folder.

    `streamlit` is Python's arguments for running Streamlit's command.
    """
    port = port or _free_port()
    command = [sys.executable, *streamlit, "run", "app.py", "--server.headless=true"]
    command += [f"--server.address={HOST}", f"--server.port={port}"]
    if installed:
        command = [installed, "app", f"--host={HOST}", f"--port={port}"]
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "server.log")
        with log.open("wb") as output:
            where = folder if installed else ROOT
            process = subprocess.Popen(command, cwd=where, stdout=output, stderr=subprocess.STDOUT)
        try:
            _wait_until_healthy(process, port, log)
            yield Server(f"http://{HOST}:{port}", process.pid, log)
        finally:
            process.kill()
            process.wait()


def chromium_path() -> str | None:
    setting = os.environ.get("DOPT_CHROMIUM")
    return next(filter(None, map(shutil.which, [setting] if setting else _CHROMIUM_NAMES)), None)


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


def _wait_until_healthy(process: subprocess.Popen, port: int, log: Path) -> None:
    deadline = time.monotonic() + START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), closing(http.client.HTTPConnection(HOST, port, timeout=2)) as link:
            link.request("GET", "/_stcore/health")
            if link.getresponse().status == http.client.OK:
                return
        time.sleep(0.1)
    raise RuntimeError(f"The app did not start:\n{log.read_text(errors='replace')}")
