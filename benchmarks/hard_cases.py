"""Faint priors, precise sensors, a wide model, the A and I criteria on a grid, and blocks."""

from pathlib import Path

import numpy as np

from benchmarks import instances
from benchmarks.everyday import model_matrix
from benchmarks.measure import print_table, print_target, search
from dopt_core.problem import Problem
from dopt_core.search.result import Result


def extreme_scales(shared: Path) -> None:
    rows = np.random.default_rng(0).standard_normal((30, 5))
    problems = {
        f"prior {scale:g}·I": Problem.create(rows, 4, prior=scale * np.eye(5))
        for scale in (1e-4, 1e-6, 1e-8, 1e-12, 1e-20)
    } | {
        f"five sensors, σ = {noise:g}": instances.ieee118(shared, 5, noise)
        for noise in (1e-4, 1e-5, 1e-8, 1e-12)
    }
    results = _solve_and_print(problems, time_limit=60)
    most = max(result.bound_calls for result in results)
    met = most <= 1000 and all(result.status == "optimal" for result in results)
    print_target("each proven within 1,000 bound calls", f"at most {most}", met)


def wide_model() -> None:
    result = search(instances.wide_model(), gap=1e-3, time_limit=3)
    floor = result.efficiency_bound or 0
    measured = f"{floor:.3%} after {result.seconds:.2f} s"
    print_target("a 99.9% floor within 3 s", measured, floor >= 0.999)


def other_criteria() -> None:
    problems = {
        f"{criterion}, s = {runs}": instances.quadratic_grid(runs, criterion)
        for criterion in "AI"
        for runs in range(10, 21)
    }
    _all_proven_within(problems, seconds=5)


def blocks() -> None:
    problems = {
        "2⁴ with interactions, 2 × 8": (("numeric", (2,) * 4, "interactions"), [8] * 2),
        "3² quadratic, 3 × 4": (("numeric", (3, 3), "quadratic"), [4] * 3),
        "seven treatments, 7 × 3": (("categorical", (7,), "linear"), [3] * 7),
    }
    posed = {
        name: instances.in_blocks(model_matrix(*model)[:, 1:], sizes)
        for name, (model, sizes) in problems.items()
    }
    _all_proven_within(posed, seconds=10)


def _all_proven_within(problems: dict[str, Problem], seconds: float) -> None:
    results = _solve_and_print(problems, seconds)
    slowest = max(result.seconds for result in results)
    met = all(result.status == "optimal" for result in results)
    print_target(f"each proven within {seconds:g} s", f"the slowest took {slowest:.2f} s", met)


def _solve_and_print(problems: dict[str, Problem], time_limit: float) -> list[Result]:
    results = {name: search(problem, time_limit=time_limit) for name, problem in problems.items()}
    rows = [(name, r.status.value, r.bound_calls, r.seconds) for name, r in results.items()]
    print_table(["problem", "status", "bound calls", "seconds"], rows)
    return list(results.values())
