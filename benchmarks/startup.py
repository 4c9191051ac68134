"""A small `dopt solve` in a new process: with nothing compiled, and afterwards."""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import print_target, timed


def first_and_later_solves() -> None:
    with tempfile.TemporaryDirectory() as folder:
        matrix = Path(folder, "matrix.csv")
        matrix.write_text("1,-1\n0,1\n1,1\n1,0\n1,-1\n")
        command = [sys.executable, "-m", "dopt_core", "solve", str(matrix), "--runs", "3", "--json"]
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}

        def solve() -> None:
            subprocess.run(command, env=environment, check=True, capture_output=True)

        first = timed(solve)[1]
        later = statistics.median(timed(solve)[1] for _ in range(5))
    print_target("the first solve within 20 s", f"{first:.1f} s", first <= 20)
    print_target("a later one within 2 s", f"{later:.2f} s", later <= 2)
