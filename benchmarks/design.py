"""`dopt design` on large grids, each in a process of its own so that its memory can be read."""

import json
import os
import subprocess
import sys
from typing import Any

from benchmarks.measure import print_table, print_target, timed
from dopt_core.request.commands import DEFAULT_SECONDS

# Turns of the search cannot be cut short, so it may pass its limit by this much.
_GRACE_SECONDS = 1.0


def large_grids() -> None:
    screening, seconds, _ = wide = _design(22, "-1, 1", "linear", 24)
    surface, _, megabytes = deep = _design(10, "-1, 0, 1", "quadratic", 80)
    cases = {"2^22, linear, 24 runs": wide, "3^10, quadratic, 80 runs": deep}
    print_table(
        ["problem", "status", "floor", "search (s)", "command (s)", "peak memory (MB)"],
        (
            [name, found["status"], f"{found['efficiency_bound']:.1%}", found["seconds"], *cost]
            for name, (found, *cost) in cases.items()
        ),
    )
    is_met = screening["status"] == "optimal" and seconds <= 2
    print_target("22 factors in 24 runs proven within 2 s", f"{seconds:.2f} s in all", is_met)
    is_met = surface["seconds"] <= DEFAULT_SECONDS + _GRACE_SECONDS and megabytes <= 500
    measured = f"{surface['seconds']:.1f} s of search and {megabytes:.0f} MB"
    print_target("ten factors in 80 runs within the default limit and 500 MB", measured, is_met)


def _design(
    factors: int, levels: str, model: str, runs: int
) -> tuple[dict[str, Any], float, float]:
    """The answer, the seconds of the whole command, and its peak memory in MB."""
    grid = [f"--grid=x{factor}: {levels}" for factor in range(factors)]
    words = ["design", *grid, f"--model={model}", f"--runs={runs}", "--json"]

    def run() -> tuple[bytes, int]:
        child = subprocess.Popen(
            [sys.executable, "-m", "dopt_core", *words], stdout=subprocess.PIPE
        )
        assert child.stdout is not None
        with child:
            return child.stdout.read(), os.wait4(child.pid, 0)[2].ru_maxrss

    (printed, peak), seconds = timed(run)
    return json.loads(printed), seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)
