"""A real server and a real Chromium, both on this machine."""

import os
import re
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest

from benchmarks.server import chromium_path, running_app

# The first needs a third less processor time.
# Generous because a test may be the one that waits for the search to compile.
TIMEOUT_MS = 90_000
OUTAGE = re.compile("ERR_CONNECTION|[Ww]eb[Ss]ocket|Client Error|disconnected from|not responding")
IN_CI = os.environ.get("CI", "").lower() == "true"

if IN_CI:
    import playwright  # noqa: F401  Elsewhere the tests skip without it.


def _without_browser(reason):
    if IN_CI:
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def browser():
    setting = os.environ.get("DOPT_CHROMIUM")
    path = chromium_path()
    if path is None:
        _without_browser(
            f"DOPT_CHROMIUM is {setting!r}, which is not a program"
            if setting
            else "no Chromium on PATH; install it, or set DOPT_CHROMIUM to its path"
        )
    api = pytest.importorskip("playwright.sync_api")
    api.expect.set_options(timeout=TIMEOUT_MS)
    with api.sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server_logs():
    """The log files of the servers that are running."""
    return []


def _serve(server_logs):
    with running_app() as server:
        server_logs.append(server.log)
        yield server.url
        server_logs.remove(server.log)


@pytest.fixture(scope="session")
def app_url(browser, server_logs):
    """The address, with no closing slash, of a server that this process's tests share."""
    yield from _serve(server_logs)


@pytest.fixture
def fresh_app_url(browser, server_logs):
    """The address of a server that nobody has visited yet."""
    yield from _serve(server_logs)


class Restartable:
    def __init__(self, server_logs):
        self._logs, self._running, self._port = server_logs, ExitStack(), None

    def start(self):
        server = self._running.enter_context(running_app(port=self._port))
        self._logs.append(server.log)
        self._running.callback(self._logs.remove, server.log)
        self.url, self._port = server.url, urlsplit(server.url).port

    def stop(self):
        self._running.close()


@pytest.fixture
def restartable(browser, server_logs):
    """A running server that can be stopped, and started again at the same address."""
    server = Restartable(server_logs)
    server.start()
    yield server
    server.stop()


@pytest.fixture
def page(request, browser, server_logs):
    """A tab that fails its test on a console error, a request elsewhere or a server traceback.

    So do the other tabs of its window.
    """
    for server in {"fresh_app_url", "restartable"} & set(request.fixturenames):
        request.getfixturevalue(server)  # So that it outlives the tab.
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(TIMEOUT_MS)
    faults = []
    logged_before = {log: len(log.read_bytes()) for log in server_logs}

    def note_console_error(message):
        url = message.location.get("url", "")
        is_outage = "restartable" in request.fixturenames and OUTAGE.search(message.text)
        if message.type == "error" and not (_is_base_path_probe(url) or is_outage):
            faults.append(f"console: {message.text} {url}")

    def note_request(sent):
        if _is_elsewhere(sent.url):
            faults.append(f"request to another host: {sent.url}")

    def watch(tab):
        tab.on("console", note_console_error)
        tab.on("pageerror", lambda error: faults.append(f"uncaught: {error}"))
        tab.on("request", note_request)
        tab.on("websocket", note_request)

    context.on("page", watch)
    yield context.new_page()
    seen = list(faults)
    context.close()
    for log in server_logs:
        logged = log.read_bytes()[logged_before.get(log, 0) :].decode(errors="replace")
        if "Traceback" in logged:
            seen.append(f"server: {logged}")
    assert not seen, "\n".join(seen)


def _is_elsewhere(url):
    parts = urlsplit(url)
    return parts.scheme in ("http", "https", "ws", "wss") and parts.hostname != "127.0.0.1"


def _is_base_path_probe(url):
    """Opened at /Page, Streamlit first tries /Page/_stcore/… in case that is the app's root."""
    path = urlsplit(url).path
    return path.endswith(("/_stcore/health", "/_stcore/host-config")) and path.count("/") > 2
