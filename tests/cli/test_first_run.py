"""Whole processes, on a cache that lacks a kernel."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest

from dopt_core.search import kernel_cache, warmup

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="uses signals")]
ROOT = Path(__file__).parents[2]
SMALL = ["design", "--grid", "heat: 150..200", "--grid", "time: 10..80", "--runs", "8", "--json"]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """Empty. Whatever still compiles into it afterwards is stopped."""
    warmup.warm_up()
    monkeypatch.setenv("WARM", str(kernel_cache.cache_folder()))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder := tmp_path / "cache"))
    monkeypatch.delenv("DOPT_COMPILE")
    yield folder
    for process in compilers(folder):
        process.kill()


@pytest.fixture
def nearly_warm(cache):
    """All but the exchange for D, which is the quickest to compile."""
    folder = Path(shutil.copytree(os.environ["WARM"], kernel_cache.cache_folder()))
    for file in folder.glob("*.nbc"):
        if b"run_exchange" in (code := file.read_bytes()) and b"local_search.Loss(" not in code:
            file.unlink()
    return cache


@pytest.fixture
def large(tmp_path):
    np.savetxt(
        file := tmp_path / "x.csv", np.random.default_rng(0).normal(size=(300, 5)), delimiter=","
    )
    return ["solve", str(file), "--runs", "10", "--json"]


def compilers(cache):
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            is_compiler = any(part.endswith("compile_child.py") for part in process.cmdline())
            if is_compiler and process.environ().get("NUMBA_CACHE_DIR") == str(cache):
                found.append(process)
    return found


def start(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([sys.executable, *arguments], cwd=ROOT, text=True, **pipes)


def dopt(arguments):
    """Returns once its pipes are closed."""
    with start("-m", "dopt_core", *arguments) as command:
        out, errors = command.communicate()
    assert command.returncode == 0, errors
    return json.loads(out), errors


def test_a_proof_ends_the_command_and_one_compile_goes_on_at_low_priority(cache):
    for _ in range(2):
        answer, errors = dopt(SMALL)
        assert (answer["status"], errors) == ("optimal", "")
        (left,) = compilers(cache)
        assert left.nice() == 19


def test_what_is_left_running_warms_the_cache_and_ends(nearly_warm, large):
    dopt(SMALL)
    (left,) = compilers(nearly_warm)
    with suppress(psutil.AccessDenied):
        left.nice(0)  # or other tests could starve it
    while left.is_running() and left.status() != psutil.STATUS_ZOMBIE:
        psutil.wait_procs([left], timeout=0.2)
    assert "Compiling" not in dopt(large)[1] and not compilers(nearly_warm)


def test_it_can_be_turned_off_and_the_library_never_leaves_one(cache, monkeypatch):
    with start("-c", "import dopt_core; print(dopt_core.solve([[1], [2]], 1).rows)") as program:
        assert program.communicate() == ("[1]\n", "")
    monkeypatch.setenv("DOPT_COMPILE", "on-demand")
    assert dopt(SMALL)[0]["status"] == "optimal" and not compilers(cache)


def test_a_wait_shows_a_design_has_normal_priority_and_ends_with_ctrl_c(cache, large):
    with start("-m", "dopt_core", *large) as command:
        shown = []
        while not (line := command.stderr.readline()).startswith("Compiling the search"):
            assert line, shown
            shown.append(line)
        assert [process.nice() for process in compilers(cache)] == [psutil.Process().nice()]
        command.send_signal(signal.SIGINT)
        answer = json.loads(command.communicate()[0])
    assert shown[1].startswith("The best design so far is at least 9") and len(shown) == 13
    assert (answer["status"], len(answer["rows"]), compilers(cache)) == ("stopped", 10, [])


@pytest.mark.parametrize("child", ["works", "cannot start", "fails"])
def test_after_the_wait_the_answer_is_the_warm_one(nearly_warm, large, monkeypatch, child):
    monkeypatch.setenv("DOPT_COMPILE", "on-demand")
    python = {"works": sys.executable, "cannot start": "/nowhere", "fails": shutil.which("false")}
    program = f"import sys; sys.executable = {python[child]!r}; import dopt_core.cli as c; c.main()"
    with start("-c", program, *large) as command:
        out, errors = command.communicate()
    warm, warm_errors = dopt(large)
    assert "Compiling the search" in errors and "Compiling" not in warm_errors
    assert json.loads(out) | {"seconds": 0} == warm | {"seconds": 0}


def test_where_no_cache_can_be_written_nothing_is_left_running(cache):
    cache.touch()
    assert dopt(SMALL)[0]["status"] == "optimal" and not compilers(cache)
