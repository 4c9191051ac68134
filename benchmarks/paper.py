"""The paper's random families: the compiled loop's speed, and the default method's savings."""

import statistics
from functools import partial
from typing import Any

from benchmarks.measure import print_table, print_target, search, timed
from benchmarks.plain_loop import plain_search
from dopt_core.examples import Distribution, random_family
from dopt_core.search.heuristics.starts import greedy_and_interchange

DISTRIBUTIONS: tuple[Distribution, ...] = ("uniform", "normal")
SEEDS = range(10)


def compiled_loop() -> None:
    rows = []
    for size in (30, 40):
        for distribution in DISTRIBUTIONS:
            problem = random_family(distribution, size, seed=0)
            *_, start = (d for d in greedy_and_interchange(problem, 1e-3) if d is not None)
            plain, seconds = timed(partial(plain_search, problem, problem.log_det_of_counts(start)))
            compiled = search(problem, method="paper")
            assert plain[1] == compiled.bound_calls, "The two loops must do the same search."
            speeds = plain[1] / seconds, plain[1] / compiled.seconds
            rows.append((f"{distribution}, n = {size}", plain[1], *speeds, speeds[1] / speeds[0]))
    print_table(["family", "bound calls", "NumPy, calls/s", "compiled, calls/s", "ratio"], rows)
    least = min(row[-1] for row in rows)
    print_target("5× a plain NumPy loop", f"at least {least:.1f}×", least >= 5)


def bound_calls() -> None:
    rows: list[tuple[Any, ...]] = []
    for distribution in DISTRIBUTIONS:
        calls = []
        for seed in SEEDS:
            problem = random_family(distribution, 40, seed)
            paper, default = search(problem, method="paper"), search(problem)
            assert paper.rows == default.rows and paper.status == default.status == "optimal"
            calls.append(
                (paper.bound_calls, default.bound_calls, paper.bound_calls / default.bound_calls)
            )
        rows.append((distribution, *map(statistics.median, zip(*calls, strict=True))))
    print_table(["n = 40, medians", "paper's method", "default", "ratio"], rows)
    least = min(row[-1] for row in rows)
    print_target("1,000× fewer bound calls", f"at least {least:,.0f}×", least >= 1000)
