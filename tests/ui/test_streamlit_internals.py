import ast
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import streamlit as st
from streamlit import config, errors, net_util, runtime
from streamlit.runtime import scriptrunner
from streamlit.web import cli

from dopt_core.ui import streamlit_internals as internals

ROOT = Path(__file__).parents[2]
DOCUMENTED = {"streamlit", "streamlit.components.v1.declare_component"}


def streamlit_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "st":
            is_module = isinstance(getattr(st, node.attr, None), type(st))
            if node.attr[0] == "_" or (
                is_module and node.attr not in ("components", "column_config")
            ):
                yield f"streamlit.{node.attr}"


def test_no_other_module_uses_an_undocumented_name():
    sources = [ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("dopt_core/**/*.py")]
    users = {
        path.name
        for path in sources
        for name in streamlit_names(path)
        if name.split(".")[0] == "streamlit" and name not in DOCUMENTED
    }
    assert users == {"streamlit_internals.py"}


def test_it_loads_without_the_modules_that_name_types(monkeypatch):
    for module in ("components.v2.types", "delta_generator"):
        monkeypatch.setitem(sys.modules, f"streamlit.{module}", None)
    assert {"Container"} <= runpy.run_path(internals.__file__).keys()


@pytest.mark.parametrize("gone", ["get_external_ip", "get_internal_ip"])
def test_one_look_up_is_forbidden_when_the_other_is_gone(monkeypatch, gone):
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, lambda: "looked up")
    monkeypatch.delattr(net_util, gone)
    internals.forbid_address_look_ups()
    assert net_util.get_external_ip() is net_util.get_internal_ip() is None


def test_without_the_module_there_is_no_look_up_to_forbid(monkeypatch):
    monkeypatch.setattr(net_util, "get_external_ip", mock := lambda: "looked up")
    monkeypatch.setitem(sys.modules, "streamlit.net_util", None)
    internals.forbid_address_look_ups()
    assert net_util.get_external_ip is mock


def test_without_its_main_streamlit_is_run_as_a_module(monkeypatch):
    ran = []
    monkeypatch.delattr(cli, "main")
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setattr(runpy, "run_module", lambda name, **_: ran.extend([name, *sys.argv[1:]]))
    internals.run_command(["run", "app.py"])
    assert ran == ["streamlit", "run", "app.py"]


@pytest.mark.parametrize(
    "gone", [None, "get_script_run_ctx", "session_id", "get_instance", "is_active_session"]
)
def test_a_closed_tab_counts_as_connected_only_where_streamlit_cannot_say(monkeypatch, gone):
    context = SimpleNamespace(session_id="closed")
    server = SimpleNamespace(is_active_session=lambda session: session != "closed")
    monkeypatch.setattr(scriptrunner, "get_script_run_ctx", lambda: context)
    monkeypatch.setattr(runtime, "get_instance", lambda: server)
    for owner in (scriptrunner, context, runtime, server) if gone else ():
        monkeypatch.delattr(owner, gone, raising=False)
    assert internals.connection_check()() is (gone is not None)


def test_a_missing_page_is_caught_under_any_name(monkeypatch):
    error = errors.StreamlitPageNotFoundError
    assert internals.missing_page_error() is error
    monkeypatch.delattr(errors, "StreamlitPageNotFoundError")
    assert issubclass(error, internals.missing_page_error())


def test_without_the_option_no_run_is_a_test(monkeypatch):
    monkeypatch.delitem(config.get_config_options(), "global.appTest")
    assert internals.is_app_test() is False
