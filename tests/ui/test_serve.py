import pytest

from dopt_core import InputError
from dopt_core.ui import serve


@pytest.fixture
def started(monkeypatch):
    started = []
    monkeypatch.setattr(serve, "prepare_process", lambda: started.append("compiler"))
    monkeypatch.setattr(serve.cli, "main", lambda *_, **__: started.append("server"))
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(serve.net_util, name, None)  # So that they are put back afterwards.
    return started


def test_compiling_starts_before_anyone_visits(started):
    serve.serve("127.0.0.1", "8501")
    assert started == ["compiler", "server"]


def test_a_bad_cap_is_refused_at_start(started, monkeypatch):
    monkeypatch.setenv("DOPT_WORKERS", "all")
    with pytest.raises(InputError, match="DOPT_WORKERS"):
        serve.serve("127.0.0.1", "8501")
    assert not started
