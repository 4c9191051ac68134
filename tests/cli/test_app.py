import socket
import sys
from pathlib import Path

import pytest
from streamlit import net_util
from streamlit.web import cli

from dopt_core.cli import main
from dopt_core.cli.app import addresses


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server


def test_the_app_starts_from_any_folder_and_asks_nobody(listener, tmp_path, monkeypatch, capsys):
    port, started = listener.getsockname()[1], []
    listener.close()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setattr(cli, "main", lambda words, **_: started.extend(words))
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, lambda: "looked up")

    assert main(["app", "--port", str(port)]) == 0
    _, home, *flags = started
    assert (Path(home).parent / "pages" / "8_Solve.py").is_file()
    assert {"--server.address=127.0.0.1", "--server.headless=true"} < set(flags)
    assert "--browser.gatherUsageStats=false" in flags
    assert net_util.get_external_ip() is net_util.get_internal_ip() is None
    assert f"http://127.0.0.1:{port}" in capsys.readouterr().out


def test_a_busy_port_is_bad_input(listener, capsys):
    assert main(["app", "--port", str(listener.getsockname()[1])]) == 2
    assert "Choose another --host or --port" in capsys.readouterr().err


def test_sharing_names_an_address_that_others_can_open():
    assert f"http://{socket.gethostname()}:8501" in addresses("0.0.0.0", 8501)[1]
