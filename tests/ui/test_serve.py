import asyncio
import http.client
import runpy
import signal
import sys
import threading
import webbrowser
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import streamlit as st
from streamlit import net_util
from streamlit.web import cli

from benchmarks.server import running_app
from dopt_core import InputError
from dopt_core.ui import startup
from dopt_core.ui.hosting import process

# Streamlit's command, with both look-ups replaced by mocks that only print.
MOCKED_STREAMLIT = """
import runpy
from streamlit import net_util
from dopt_core.ui.hosting import process
net_util.get_external_ip = net_util.get_internal_ip = lambda: print("looked up", flush=True)
process.prepare_process = lambda: None
runpy.run_module("streamlit", run_name="__main__")
"""


def serve():
    runpy.run_module("dopt_core.ui.serve", run_name="__main__")


@pytest.fixture
def started(monkeypatch):
    started = []
    monkeypatch.setattr(sys, "argv", ["serve", "127.0.0.1", "8501"])
    monkeypatch.setattr(process, "prepare_process", lambda: started.append("compiler"))
    monkeypatch.setattr(cli, "main", lambda *_, **__: started.append("server"))
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, None)  # So that they are put back afterwards.
    return started


def test_compiling_starts_before_anyone_visits(started):
    serve()
    assert started == ["compiler", "server"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_being_stopped_is_no_failure(started, monkeypatch, stop):
    monkeypatch.setattr(cli, "main", lambda *_, **__: signal.raise_signal(stop))
    with pytest.raises(SystemExit, match="0"):
        serve()


def test_a_bad_cap_is_refused_at_start(started, monkeypatch):
    monkeypatch.setenv("DOPT_WORKERS", "all")
    with pytest.raises(InputError, match="DOPT_WORKERS"):
        serve()
    assert not started


def test_streamlit_run_looks_nothing_up_even_before_its_first_visitor():
    handshake = {
        "Origin": "http://unknown.invalid",
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    with running_app(streamlit=("-c", MOCKED_STREAMLIT)) as server:
        with closing(http.client.HTTPConnection(server.url.removeprefix("http://"))) as link:
            link.request("GET", "/_stcore/stream", headers=handshake)
            assert link.getresponse().status == http.client.FORBIDDEN
        log = server.log.read_text()
    assert "looked up" not in log
    assert log.count(server.url) == 1  # Ours. Streamlit's own welcome may look the address up.


@pytest.mark.parametrize(
    ("address", "shown"), [("127.0.0.1", "127.0.0.1"), ("::1", "[::1]"), ("0.0.0.0", "localhost")]
)
def test_streamlit_run_names_its_address_and_opens_it(started, monkeypatch, capsys, address, shown):
    options = {"server.address": address, "server.port": 8600, "server.headless": False}
    get_option, opened, has_opened = st.get_option, [], threading.Event()
    monkeypatch.setattr(st, "get_option", lambda name: options.get(name, get_option(name)))
    monkeypatch.setattr(webbrowser, "open", lambda url: (opened.append(url), has_opened.set()))

    async def start():
        async with startup.lifespan(None):
            assert has_opened.wait(60)

    # After a browser test, this thread is already running Playwright's event loop.
    with ThreadPoolExecutor(1) as other_thread:
        other_thread.submit(asyncio.run, start()).result()
    assert opened == [f"http://{shown}:8600"]
    assert opened[0] in capsys.readouterr().out
