"""The paper's random families: the compiled loop's speed, and the default method's savings."""

import statistics
import subprocess
from functools import partial
from typing import Any

from benchmarks.instances import DISTRIBUTIONS
from benchmarks.measure import print_table, print_target, search, timed
from benchmarks.release import RELEASE, ROOT, in_turns, old_and_new
from dopt_core import explore, paper_problem
from dopt_core.examples import quadratic_response, random_family

SEEDS = range(10)
_TIMER = """
import pickle, sys
from dopt_core import solve
from dopt_core.examples import random_family

while sys.stdin.buffer.peek(1):
    problem = random_family("normal", pickle.load(sys.stdin.buffer), 0)
    found = solve(problem.candidates, problem.runs, forced=problem.forced, method="paper")
    print(found.seconds, flush=True)
"""


def compiled_loop() -> None:
    rows: list[tuple[Any, ...]] = []
    for size in (30, 40):
        for distribution in DISTRIBUTIONS:
            plain = explore(**paper_problem(distribution, n=size)).result
            compiled = search(random_family(distribution, size, seed=0), method="paper")
            assert plain.bound_calls == compiled.bound_calls, "The two must do the same search."
            speeds = [result.bound_calls / result.seconds for result in (plain, compiled)]
            name = f"{distribution}, n = {size}"
            rows.append((name, plain.bound_calls, *speeds, speeds[1] / speeds[0]))
    print_table(["family", "bound calls", "explore, calls/s", "compiled, calls/s", "ratio"], rows)
    least = min(row[-1] for row in rows)
    print_target("5× the plain loop of `explore`", f"at least {least:.1f}×", least >= 5)


def changed_rules(commit: str = RELEASE) -> None:
    """What the choice of rules costs those who make none, and what `explore` costs."""
    with old_and_new(commit, _TIMER) as (then, now, _):
        times = {"the paper's default rule": in_turns(partial(then, 40), partial(now, 40), 15)}
        loop = subprocess.check_output(
            ["git", "show", f"{commit}:benchmarks/plain_loop.py"], cwd=ROOT
        )
    names: dict[str, Any] = {}
    exec(loop, names)
    problem, arguments = quadratic_response(18), paper_problem("quadratic", 18)
    plain = partial(names["plain_search"], problem, search(problem).log_det)
    times["`explore` against the plain loop, s = 18"] = in_turns(
        lambda: timed(plain)[1], lambda: timed(partial(explore, **arguments))[1]
    )
    rows = [(name, before, after, after / before) for name, (before, after) in times.items()]
    print_table(["work", f"{commit}, s", "now, s", "ratio"], rows)
    print_target("the default rule no slower", f"{rows[0][-1]:.2f}× the time", rows[0][-1] <= 1)
    print_target("`explore` within twice the time", f"{rows[1][-1]:.2f}×", rows[1][-1] <= 2)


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
