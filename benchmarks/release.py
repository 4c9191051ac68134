"""Today's search beside the last release's, each through `dopt_core.solve` in its own process."""

import json
import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from benchmarks import instances
from benchmarks.measure import print_table, print_target, read_csv
from benchmarks.paper import DISTRIBUTIONS
from dopt_core.examples import random_family
from dopt_core.problem import Problem

RELEASE = "62ff6c7"
_ROOT = Path(__file__).parents[1]
# The least of three timings leaves out compiling, and most of the machine's noise.
_TIMER = """
import json, pickle, sys, time
import dopt_core

def seconds(calls):
    began = time.perf_counter()
    for X, s, options in calls:
        assert dopt_core.solve(X, s, **options).status in ("optimal", "gap_reached")
    return time.perf_counter() - began

work = pickle.load(sys.stdin.buffer)
print(json.dumps({name: min(seconds(calls) for _ in range(3)) for name, calls in work.items()}))
"""


def side_by_side(shared: Path) -> None:
    work = pickle.dumps(_workloads(shared))
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "dopt_core"], cwd=_ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        then, now = (_timings(Path(tree), work) for tree in (folder, _ROOT))
    rows = [(name, then[name], now[name], now[name] / then[name]) for name in now]
    print_table(["work", f"{RELEASE}, s", "now, s", "ratio"], rows)
    worst = max(row[-1] for row in rows)
    print_target("no more than 20% slower", f"at most {worst:.2f}× the time", worst <= 1.2)


def _timings(tree: Path, work: bytes) -> dict[str, float]:
    command, environment = [sys.executable, "-c", _TIMER], os.environ | {"PYTHONPATH": str(tree)}
    return json.loads(subprocess.check_output(command, input=work, cwd=tree, env=environment))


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
