import runpy
import sys

import pytest
from streamlit import net_util
from streamlit.web import cli

from dopt_core import InputError
from dopt_core.ui.hosting import process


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


def test_a_bad_cap_is_refused_at_start(started, monkeypatch):
    monkeypatch.setenv("DOPT_WORKERS", "all")
    with pytest.raises(InputError, match="DOPT_WORKERS"):
        serve()
    assert not started
