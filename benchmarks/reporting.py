"""A design of 100,000 runs: printing it in full, against printing it as JSON."""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import print_table, print_target, timed

_RUNS, _ROWS, _COLUMNS = 100_000, 1_000, 100
_REPEATS = 3


def text_against_json() -> None:
    with tempfile.TemporaryDirectory() as folder:
        matrix = Path(folder, "matrix.csv")
        entries = np.random.default_rng(0).standard_normal((_ROWS, _COLUMNS))
        np.savetxt(matrix, entries, delimiter=",")
        command = [sys.executable, "-m", "dopt_core", "solve", str(matrix), "--runs", str(_RUNS)]
        # This cap leaves one design, so no search hides the time that reporting takes.
        command += ["--max-replicates", str(_RUNS // _ROWS)]

        def seconds(*flags: str) -> float:
            return timed(
                lambda: subprocess.run([*command, *flags], check=True, capture_output=True)
            )[1]

        pairs = [(seconds(), seconds("--json")) for _ in range(_REPEATS)]
    text, json = map(statistics.median, zip(*pairs, strict=True))
    print_table(
        ["runs", "matrix", "text, s", "--json, s"], [[_RUNS, f"{_ROWS:,} × {_COLUMNS}", text, json]]
    )
    print_target("text within 2× the --json time", f"{text / json:.2f}×", text <= 2 * json)
