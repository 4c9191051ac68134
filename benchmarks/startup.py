"""Whole processes with an empty cache, against the same with a warm one."""

import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks import instances, release
from benchmarks.measure import print_table, print_target, timed
from benchmarks.server import ROOT, chromium_path, running_app
from dopt_core import examples, solve
from dopt_core.search import blas

_DOPT = [sys.executable, "-m", "dopt_core"]
_README_DESIGN = 'design --grid "heat: 150..200" --grid "time: 10..80" --runs 8'
_PAPERS_TABLE = "import dopt_core as d; d.solve(**d.paper_problem('quadratic', 14), method='paper')"
_COMPILE = """
import time
from dopt_core.search import warmup
began = time.process_time()
{}
print(time.process_time() - began)
"""
# Then and now: for a first search, and with the tabu search and linx too.
_WARM_UPS = {
    "what every search under D needs": (
        "warmup.warm_up()",
        "warmup.warm_up([warmup.Part('loop'), warmup.Part('exchange')])",
    ),
    "everything": ("warmup.warm_up_everything()", "warmup.warm_up()"),
}


def first_answers() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        np.savetxt(small, examples.EXAMPLE_3_2_ROWS, "%g", ",")
        np.savetxt(large, instances.gaussian(10_000, 20, 40).candidates, "%.6f", ",")
        example = [*_DOPT, "solve", str(small), "--runs", "4", "--forced", "1,2", "--criterion"]
        (readme,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
        commands = {f"Example 3.2 under {name}": ([*example, name], 2) for name in "DAI"} | {
            "the README's Python": ([sys.executable, "-c", readme], 2),
            "the README's `dopt design`": ([*_DOPT, *shlex.split(_README_DESIGN)], 2),
            "the paper's table, s = 14": ([sys.executable, "-c", _PAPERS_TABLE], 3),
        }
        rows = [
            (name, *_cold_and_warm(partial(_seconds, command)), most)
            for name, (command, most) in commands.items()
        ]
        long_list = [*_DOPT, "solve", str(large), "--runs", "40", "--time-limit"]
        floors: list[float] = []
        cold = partial(_with_empty_cache, partial(_first_design, [*long_list, "1"], floors))
        times = release.in_turns(cold, partial(_seconds, [*long_list, "0"]), 3)
        rows.append(("10,000 × 20, to a first design", *times, 2))
        _first_design([*long_list, "1"], floors)
    print_table(
        ["work", "cold, s", "warm, s", "ratio", "target"],
        [(name, cold, warm, cold / warm, most) for name, cold, warm, most in rows],
    )
    misses = [name for name, cold, warm, most in rows if cold > most * warm]
    print_target("each within its ratio", ", ".join(misses) or "all are", not misses)
    measured = f"{floors[0]}% against {floors[-1]}%"
    print_target("a floor within ten points of 1 s warm", measured, floors[0] >= floors[-1] - 10)


def new_server() -> None:
    if not (find_spec("playwright") and chromium_path()):
        print("Skipped: it needs Playwright, and Chromium on PATH or in DOPT_CHROMIUM.\n")
        return
    visits = {
        "the opening example's tree grows": (
            "Solve",
            ".st-key-live-solve button",
            r"Searching: [1-9]",
        ),
        "a gallery graph is decided": ("Why_it_is_hard", "", r"^(Yes|No)\.$"),
    }
    rows = [(name, *_cold_and_warm(partial(_visit, *how))) for name, how in visits.items()]
    print_table(["from the server's start until", "cold, s", "warm, s"], rows)
    most = max(cold - warm for _, cold, warm in rows)
    print_target("at most 3 s more", f"{most:.1f} s more", most <= 3)


def compiling() -> None:
    """In processor time."""

    def seconds(tree: Path, call: str) -> float:
        command = [sys.executable, "-c", _COMPILE.format(call)]
        return _with_empty_cache(
            lambda: float(subprocess.check_output(command, **release.inside(tree)))
        )

    with release.checked_out(release.RELEASE) as old:
        rows = [
            (name, *release.in_turns(partial(seconds, old, then), partial(seconds, ROOT, now), 3))
            for name, (then, now) in _WARM_UPS.items()
        ]
    print_table(["kernels", f"{release.RELEASE}, s", "now, s"], rows)
    for name, before, after in rows:
        print_target(f"{name} in 0.8× the time", f"{after / before:.2f}×", after <= 0.8 * before)


def blas_threads() -> None:
    def seconds(rows: np.ndarray, is_held: bool) -> float:
        with patch.object(blas, "_libraries", blas._libraries if is_held else list):
            return timed(lambda: solve(rows, 2 * rows.shape[1], gap=0.3))[1]

    def compared(shape: tuple[int, int]) -> tuple[object, ...]:
        rows = np.random.default_rng(0).standard_normal(shape)
        held, free = release.in_turns(
            partial(seconds, rows, True), partial(seconds, rows, False), 3
        )
        return "{:,} × {}".format(*shape), held, free, held / free

    shapes = [(3_000, 20), (100_000, 20), (20_000, 100), (10_000, 300)]
    print_table(["to a 70% floor", "one thread, s", "all, s", "ratio"], map(compared, shapes))


def _cold_and_warm(work: Callable[[], float]) -> tuple[float, float]:
    return release.in_turns(partial(_with_empty_cache, work), work, 3)


def _with_empty_cache(work: Callable[[], float]) -> float:
    """A compile that was left running would take a core from the next timing."""
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.dict(os.environ, NUMBA_CACHE_DIR=folder, DOPT_COMPILE="on-demand"),
    ):
        return work()


def _seconds(command: list[str]) -> float:
    return timed(lambda: subprocess.run(command, check=True, capture_output=True))[1]


def _first_design(command: list[str], floors: list[float]) -> float:
    began, pipe = time.perf_counter(), subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=subprocess.STDOUT, text=True) as process:
        assert process.stdout
        found = (re.search(r"(?:so far is at least|proven:) ([\d.]+)%", x) for x in process.stdout)
        floors.append(float(next(filter(None, found))[1]))
        seconds = time.perf_counter() - began
        process.terminate()
        process.communicate()
    return seconds


def _visit(route: str, button: str, awaited: str) -> float:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium_path()).new_page()
        began = time.perf_counter()
        with running_app() as server:
            page.goto(f"{server.url}/{route}")
            if button:
                page.locator(button).click()
            page.get_by_text(re.compile(awaited)).first.wait_for(timeout=120_000)
            return time.perf_counter() - began
