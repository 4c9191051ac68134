"""The wheel, in an environment of its own. `.ci/run` builds one and sets DOPT_INSTALLED."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from benchmarks.server import running_app
from dopt_core.ui.navigation import PAGES

DOPT = os.environ.get("DOPT_INSTALLED")
pytestmark = pytest.mark.skipif(not DOPT, reason="DOPT_INSTALLED does not name a dopt command")


def installed_files():
    (package,) = Path(DOPT).parents[1].glob("lib/*/site-packages/dopt_core")
    return {path: path.stat().st_mtime_ns for path in package.rglob("*")}


def test_it_solves_and_writes_nothing_where_it_is_installed(tmp_path):
    before = installed_files()
    (tmp_path / "x.csv").write_text("1,-1\n0,1\n1,1\n1,0\n1,-1\n")
    command = [DOPT, "solve", "x.csv", "--runs", "4", "--forced", "1-2", "--json"]
    result = json.loads(subprocess.check_output(command, cwd=tmp_path))
    assert (result["status"], result["rows"]) == ("optimal", [1, 2, 3, 5])
    assert installed_files() == before


def test_it_declares_its_types():
    assert "py.typed" in {path.name for path in installed_files()}


def test_it_serves_every_page(page):
    from playwright.sync_api import expect

    with running_app(DOPT) as server:
        for listed in PAGES:
            page.goto(server.url + listed.route)
            expect(page.get_by_role("heading", level=1)).to_be_visible()
            expect(page.get_by_test_id("stApp")).to_have_attribute(
                "data-test-script-state", "notRunning"
            )
            expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
            expect(page.get_by_test_id("stAppDeployButton")).to_have_count(0)
        page.goto("about:blank")
        assert "Traceback" not in server.log.read_text()
