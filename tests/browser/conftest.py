"""A real server and a real Chromium, both on this machine."""

import os
import shutil
from urllib.parse import urlsplit

import pytest

from benchmarks.server import running_app

CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
# Generous because a test may be the one that waits for the search to compile.
TIMEOUT_MS = 90_000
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
    path = next(filter(None, map(shutil.which, [setting] if setting else CHROMIUM_NAMES)), None)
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


@pytest.fixture
def page(request, browser, server_logs):
    """A tab that fails its test on a console error, a request elsewhere or a server traceback."""
    if "fresh_app_url" in request.fixturenames:
        request.getfixturevalue("fresh_app_url")  # So that it outlives the tab.
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(TIMEOUT_MS)
    tab = context.new_page()
    faults = []
    logged_before = {log: len(log.read_bytes()) for log in server_logs}

    def note_console_error(message):
        if message.type == "error" and not _is_base_path_probe(message.location.get("url", "")):
            faults.append(f"console: {message.text} {message.location.get('url', '')}")

    def note_request(sent):
        if _is_elsewhere(sent.url):
            faults.append(f"request to another host: {sent.url}")

    tab.on("console", note_console_error)
    tab.on("pageerror", lambda error: faults.append(f"uncaught: {error}"))
    tab.on("request", note_request)
    tab.on("websocket", note_request)
    yield tab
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
