"""Today's code beside a given commit's, in turns, so that the machine's noise falls on both."""

import os
import pickle
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from benchmarks import instances
from benchmarks.instances import DISTRIBUTIONS
from benchmarks.measure import print_table, print_target, read_csv, timed
from dopt_core.examples import random_family
from dopt_core.problem import Problem

Timer = Callable[[Any], float]

RELEASE = "9979f2b"
ROOT = Path(__file__).parents[1]
_ROUNDS = 5
_DESIGNS = {
    "`dopt design`, a grid": "--grid 'a: 0..1' --grid 'b: 10..20' --grid 'c: A, B, C' "
    "--model quadratic --runs 14",
    "`dopt design`, a mixture": "--mixture 'a: 0.1 to 0.7' --mixture 'b: 0.1 to 0.6' "
    "--mixture 'c: 0.1 to 0.5' --model quadratic --runs 10",
    "`dopt design`, blocks": "--grid 'a: 0..1' --grid 'b: 0..1' --model quadratic --blocks 4,4,4",
}
_TIMER = """
import pickle, sys, time
import dopt_core

while sys.stdin.buffer.peek(1):
    calls = pickle.load(sys.stdin.buffer)
    began = time.perf_counter()
    for X, s, options in calls:
        assert dopt_core.solve(X, s, **options).status in ("optimal", "gap_reached")
    print(time.perf_counter() - began, flush=True)
"""


def side_by_side(shared: Path, commit: str = RELEASE) -> None:
    with old_and_new(commit, _TIMER) as (then, now, old):
        times = {
            name: in_turns(partial(then, calls), partial(now, calls))
            for name, calls in _workloads(shared).items()
        }
        if (old / "dopt_core/designing").is_dir():  # The first release had no such command.
            for name, flags in _DESIGNS.items():
                times[name] = in_turns(partial(_design, old, flags), partial(_design, ROOT, flags))
    rows = [(name, before, after, after / before) for name, (before, after) in times.items()]
    print_table(["work", f"{commit}, s", "now, s", "ratio"], rows)
    worst = max(row[-1] for row in rows)
    print_target("no more than 15% slower", f"at most {worst:.2f}× the time", worst <= 1.15)


@contextmanager
def old_and_new(commit: str, script: str) -> Iterator[tuple[Timer, Timer, Path]]:
    """`script` in that commit's code and in today's, and where the former lies. It must answer
    each pickle on its input with a line of seconds."""
    with checked_out(commit) as old, _timer(old, script) as then, _timer(ROOT, script) as now:
        yield then, now, old


def in_turns(
    first: Callable[[], float], second: Callable[[], float], rounds: int = _ROUNDS
) -> tuple[float, float]:
    """The least of each one's timings, which leaves out compiling. They take turns to lead."""
    timings: dict[Callable[[], float], list[float]] = {first: [], second: []}
    for turn in range(rounds):
        for work in (second, first) if turn % 2 else (first, second):
            timings[work].append(work())
    return min(timings[first]), min(timings[second])


@contextmanager
def checked_out(commit: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "dopt_core"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        yield Path(folder)


@contextmanager
def _timer(tree: Path, script: str) -> Iterator[Timer]:
    """A process that rests between calls."""
    command, pipe = [sys.executable, "-c", script], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, **inside(tree)) as process:

        def seconds(calls: Any) -> float:
            assert process.stdin and process.stdout
            process.stdin.write(pickle.dumps(calls))
            process.stdin.flush()
            return float(process.stdout.readline())

        yield seconds


def _design(tree: Path, flags: str) -> float:
    command = [sys.executable, "-m", "dopt_core", "design", *shlex.split(flags)]
    return timed(lambda: subprocess.check_output(command, **inside(tree)))[1]


def inside(tree: Path) -> dict[str, Any]:
    return {"cwd": tree, "env": os.environ | {"PYTHONPATH": str(tree)}}


def _workloads(shared: Path) -> dict[str, list[Any]]:
    graphs = (nx.gnp_random_graph(15, density / 10, density) for density in range(4, 11))
    xu, published = shared / "data/xu", read_csv(shared / "data/pnod/published.csv")
    return {
        "the paper's method": [
            _call(random_family(name, 30, seed), method="paper")
            for name in DISTRIBUTIONS
            for seed in range(3)
        ],
        "the paper's n = 40": [
            _call(random_family(name, 40, seed)) for name in DISTRIBUTIONS for seed in range(10)
        ],
        "3³ grid": [_call(instances.quadratic_grid(runs)) for runs in range(10, 21)],
        "graphs": [(nx.incidence_matrix(graph).T.toarray(), 15, {}) for graph in graphs],
        "100,000 rows to 95%": [_call(instances.gaussian(100_000, 20, 40), gap=0.05)],
        "Xu, blocks of two": [_call(instances.xu(path)) for path in xu.glob("block2_45*")],
        "Xu, 50 × 30": [_call(instances.xu(path)) for path in xu.glob("normal_50_30*")],
        "IEEE 118": [_call(instances.ieee118(shared, sensors)) for sensors in (3, 5, 7, 10, 30)],
        "PNOD, D": [
            _call(instances.pnod(shared, case["instance"], int(case["runs"]), "D"))
            for case in published
        ],
    }


def _call(problem: Problem, **options: Any) -> tuple[np.ndarray, int, dict[str, Any]]:
    caps = 1 if problem.upper.max() == 1 else problem.upper.tolist()
    limits = {"forced": problem.forced, "max_replicates": caps, "prior": problem.prior}
    return problem.candidates, problem.runs, limits | options
