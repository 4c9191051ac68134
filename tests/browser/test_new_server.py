"""A server just after installing."""

import re

import psutil
import pytest

from benchmarks.server import running_app
from tests.browser.visiting import expect


@pytest.fixture
def held_up(browser, monkeypatch, tmp_path):
    """With an empty cache, and a compiler that is kept from finishing."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.delenv("DOPT_COMPILE")
    with running_app() as server:
        process = psutil.Process(server.pid)
        while not (children := process.children()):
            psutil.wait_procs([process], timeout=0.1)
        children[0].suspend()
        yield server
        children[0].resume()
        assert "Traceback" not in server.log.read_text()
    while children[0].is_running() and children[0].status() != psutil.STATUS_ZOMBIE:
        psutil.wait_procs(children, timeout=0.1)  # It ends with the server.
    assert not list(tmp_path.glob("*/*.nbc"))[2:]


def test_small_problems_are_proven_and_every_wait_is_explained(held_up, page):
    compiling = re.compile(r"Compiling the search.* \d+ s so far")
    page.goto(f"{held_up.url}/Why_it_is_hard")
    expect(page.locator(".st-key-verdict")).to_contain_text(re.compile(r"(Yes|No)\."))

    page.goto(f"{held_up.url}/Solve?s=13&pace=full")
    page.locator(".st-key-live-solve button").click()
    expect(page.get_by_text("Proven optimal:").first).to_be_visible()

    page.goto(f"{held_up.url}/A_stronger_bound")
    expect(page.get_by_text(compiling)).to_be_visible()
    expect(page.get_by_text("…", exact=True)).to_have_count(0)

    page.goto(f"{held_up.url}/Solve?source=grid&grid=a:1+to+20%0Ab:1+to+20")
    page.locator(".st-key-live-solve button").click()
    expect(page.get_by_text("The tree will grow here")).to_be_visible()
    expect(page.get_by_text("to watch the search")).to_be_hidden()
