"""Real processes that are stopped, or cannot print or write."""

import csv
import errno
import io
import json
import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from dopt_core.cli import main

ROOT = Path(__file__).parents[2]
HARD = np.random.default_rng(3).standard_normal((110, 36))
SOLVE = ["solve", "hard.csv", "--runs", "41", "--output", "sheet.csv"]
WARNS = ["design", "--grid", "x: 25,100,50,200", "--runs", "200", "--output", "sheet.csv"]
# The command itself, but it says on standard error when its search is under way.
ANNOUNCING = """
import sys
from dopt_core.cli import main
from dopt_core.search.engine import Search

advance = Search.advance

def announced(search, seconds):
    Search.advance = advance
    advance(search, seconds=seconds)
    print("searching", file=sys.stderr, flush=True)
    return advance(search, seconds=seconds)

Search.advance = announced
sys.exit(main())
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    np.savetxt("hard.csv", HARD, delimiter=",")


def dopt(arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.run([sys.executable, "-m", "dopt_core", *arguments], **pipes | options)


def searching(arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [sys.executable, "-c", ANNOUNCING, *arguments]
    process = subprocess.Popen(command, text=True, **pipes | options)
    assert "searching\n" in iter(process.stderr.readline, "")
    return process


def sheet():
    return list(csv.DictReader(Path("sheet.csv").read_text().splitlines()))


@pytest.mark.slow
@pytest.mark.parametrize("names", ["SIGINT", "SIGTERM", "SIGHUP", "SIGHUP SIGTERM"])
def test_each_signal_prints_and_writes_the_best_design(names):
    process = searching([*SOLVE, "--json"])
    for name in names.split():
        process.send_signal(getattr(signal, name))
    result = json.loads(process.communicate(timeout=60)[0])
    rows = [int(run["row"]) for run in sheet()]
    design = HARD[np.array(rows) - 1]
    assert (process.returncode, result["status"], result["rows"]) == (0, "stopped", rows)
    assert result["log_det"] == pytest.approx(np.linalg.slogdet(design.T @ design)[1])
    assert len(rows) == 41 and result["log_det_bound"] > result["log_det"]


@pytest.mark.slow
def test_a_closed_terminal_still_gets_its_sheet():
    ours, theirs = os.openpty()
    process = searching(SOLVE, stdout=theirs)
    os.close(ours), os.close(theirs)
    process.send_signal(signal.SIGHUP)
    assert process.communicate(timeout=60)[1] == ""
    assert (process.returncode, len(sheet())) == (0, 41)


@pytest.mark.slow
def test_nohup_goes_on():
    options = {"preexec_fn": lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)}
    process = searching([*SOLVE, "--json", "--time-limit", "1.5"], **options)
    process.send_signal(signal.SIGHUP)
    assert json.loads(process.communicate(timeout=60)[0])["status"] == "time_limit"


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [[*WARNS, "--sizes", "2-50"], ["solve", "--help"]])
def test_a_closed_pipe_is_no_error_and_costs_no_sheet(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    assert dopt(arguments, stdout=writing, stderr=writing).returncode == 0
    os.close(writing)
    assert "--help" in arguments or len(sheet()) == 200


def small_files(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sheet.csv", "sheet.xlsx", "sheet.json"])
def test_a_limit_on_file_size_leaves_the_old_file_and_prints_the_design(name):
    assert main([*WARNS[:-1], name]) == 0
    before = Path(name).read_bytes()
    done = dopt([*WARNS[:-1], name], preexec_fn=small_files(512))
    assert (done.returncode, Path(name).read_bytes()) == (2, before)
    assert b"File too large" in done.stderr and b"Proven optimal" in done.stdout
    assert {path.name for path in Path().iterdir()} == {"hard.csv", name}


@pytest.mark.slow
def test_a_report_that_cannot_be_written_is_a_message():
    with Path("report.txt").open("w") as report:
        done = dopt(WARNS, stdout=report, preexec_fn=small_files(2048))
    assert (done.returncode, len(sheet())) == (2, 200)
    assert done.stderr.endswith(b"dopt: error: Cannot print the answer: File too large.\n")


class WindowsPipe(io.StringIO):
    def write(self, _):
        raise OSError(errno.EINVAL, "Invalid argument")


@pytest.mark.parametrize("stream", [WindowsPipe(), None])
def test_a_closed_pipe_on_windows_or_no_console_at_all(monkeypatch, stream):
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    assert (main(WARNS), len(sheet())) == (0, 200)
    assert main(["solve", "absent.csv"]) == 2
