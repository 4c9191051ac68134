"""Long candidate lists, threads and time limits."""

import multiprocessing
import resource
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import dopt_core
from benchmarks import instances
from benchmarks.measure import print_table, print_target, search, timed
from dopt_core.search.warmup import warm_up

# Far from a proof, this gap is reached by the first good design and the root's bound.
LONG_LIST_GAP = 0.05


def long_lists() -> None:
    rows = []
    for count in (10_000, 100_000):
        # A spawned process would inherit this one's peak memory as its own.
        with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as fresh_process:
            rows.append((count, *fresh_process.submit(_solve_long_list, count).result()))
    header = ["rows × 20, s = 40", "to 95%, s", "after 10 s", "peak MB", "of it the search's"]
    print_table(header, rows)
    (_, short_seconds, _, _, short_memory), (_, seconds, _, peak, memory) = rows
    met = seconds <= 10 and peak <= 1000
    print_target("100,000 rows within 10 s and 1 GB", f"{seconds:.2f} s, {peak:.0f} MB", met)
    ratios = seconds / short_seconds, memory / short_memory
    measured = f"{ratios[0]:.1f}× the time, {ratios[1]:.1f}× the memory"
    print_target("at most 15× the cost of 10,000 rows", measured, max(ratios) <= 15)


def _solve_long_list(count: int) -> tuple[float, str, float, float]:
    warm_up()
    before = _peak_megabytes()
    rows = np.random.default_rng(0).standard_normal((count, 20))
    first, seconds = timed(lambda: dopt_core.solve(rows, 40, gap=LONG_LIST_GAP, time_limit=60))
    assert first.status == "gap_reached"
    later = dopt_core.solve(rows, 40, time_limit=10)
    return seconds, f"≥ {later.efficiency_bound:.1%}", _peak_megabytes(), _peak_megabytes() - before


def _peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def threads() -> None:
    rows = []
    for shape in ((60, 24, 28), (58, 24, 26), (60, 36, 39)):
        problem = instances.gaussian(*shape)
        runs = [search(problem, threads=count) for count in (1, 2) * 3]
        assert all(run.status == "optimal" and run.rows == runs[0].rows for run in runs)
        one, two = (statistics.median(run.seconds for run in runs[first::2]) for first in (0, 1))
        rows.append(("{} × {}, s = {}".format(*shape), one, two, one / two))
    print_table(["Gaussian, median of 3", "one thread, s", "two, s", "ratio"], rows)
    least = min(row[-1] for row in rows)
    print_target("two threads 1.7× as fast as one", f"at least {least:.2f}×", least >= 1.7)


def time_limits() -> None:
    limits = (0.0, 1.0, 3.0)
    rows: list[tuple[Any, ...]] = []
    for shape in ((200, 30, 40), (520, 260, 280), (200_000, 100, 150), (40_000, 500, 600)):
        problem = instances.gaussian(*shape)
        for method in ("auto", "paper"):
            run = partial(search, problem, method=method)
            times = [timed(partial(run, time_limit=limit))[1] for limit in limits]
            rows.append(("{:,} × {}, s = {}".format(*shape), method, *times))
    print_table(["Gaussian", "method", *(f"limit {limit:.0f} s" for limit in limits)], rows)
    overrun = max(took - limit for row in rows for took, limit in zip(row[2:], limits, strict=True))
    print_target("a time limit kept to within 1 s", f"at most {overrun:.2f} s over", overrun <= 1)
