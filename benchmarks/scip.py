"""Time to a proof against SCIP, on the second-order cone model of Sagnol and Harman (2015)."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import dopt_core
from benchmarks import instances
from benchmarks.instances import DISTRIBUTIONS
from benchmarks.measure import print_table, print_target, search, timed
from dopt_core.examples import quadratic_response, random_family
from dopt_core.problem import Problem
from dopt_core.search.result import OPTIMALITY_TOLERANCE

CAP_SECONDS = 60
# The first of each size among the independent instances of PNOD, with its runs.
_A_INSTANCES = {f"ind_{10 * m}x{m}_seed1": 3 * m // 2 for m in (5, 6, 8, 10, 12)}


def against_scip() -> None:
    problems = {"quadratic response, s = 19": quadratic_response(19)} | {
        f"{name}, n = {size}": random_family(name, size, seed=0)
        for size in (30, 40)
        for name in DISTRIBUTIONS
    }
    rows = []
    for name, problem in problems.items():
        solve = partial(dopt_core.solve, problem.candidates, problem.runs, forced=problem.forced)
        ours, seconds = timed(solve)
        model, used = _cone_model(problem)
        model.optimize()
        if model.getNSols():
            theirs = problem.log_det(i for i, use in enumerate(used) if model.getVal(use) > 0.5)
            assert theirs <= problem.log_det(ours.rows) + OPTIMALITY_TOLERANCE
        assert ours.status == "optimal"
        rows.append(_comparison(name, model, seconds))
    _print_comparisons(rows, target=300)


def against_scip_under_a(shared: Path) -> None:
    rows = []
    for name, runs in _A_INSTANCES.items():
        problem = instances.pnod(shared, name, runs, "A")
        ours, seconds = timed(partial(search, problem))
        model, used = _trace_model(problem)
        model.optimize()
        if model.getNSols():
            theirs = problem.score_of_counts(np.rint([model.getVal(use) for use in used]))
            assert theirs <= problem.score(ours.rows) + OPTIMALITY_TOLERANCE
        assert ours.status == "optimal"
        rows.append(_comparison(name, model, seconds))
    _print_comparisons(rows, target=100)


def _comparison(name: str, model: Any, seconds: float) -> tuple[Any, ...]:
    proven = "yes" if model.getStatus() in ("optimal", "gaplimit") else "no"
    return name, model.getSolvingTime(), proven, seconds, model.getSolvingTime() / seconds


def _print_comparisons(rows: list[tuple[Any, ...]], target: int) -> None:
    print_table(["problem", "SCIP, s", "SCIP proved it", "default, s", "ratio"], rows)
    least = min(row[-1] for row in rows)
    print_target(f"{target}× faster to a proof", f"at least {least:,.0f}×", least >= target)


def _new_model(problem: Problem) -> tuple[Any, list[Any]]:
    from pyscipopt import Model, quicksum

    model, gap = Model(), OPTIMALITY_TOLERANCE / problem.column_count
    model.hideOutput()
    model.setParams({"limits/time": CAP_SECONDS, "limits/gap": gap})
    limits = zip(problem.lower.tolist(), problem.upper.tolist(), strict=True)
    used = [model.addVar(vtype="I" if top > 1 else "B", lb=low, ub=top) for low, top in limits]
    model.addCons(quicksum(used) == problem.runs)
    return model, used


def _trace_model(problem: Problem) -> tuple[Any, list[Any]]:
    """tr(KᵀM⁻¹K) is the least Σ tᵢ, where XᵀZ = K and |zᵢ|² ≤ tᵢwᵢ."""
    from pyscipopt import quicksum

    assert problem.loss is not None
    rows = problem.whitened.rows * np.sqrt(problem.row_count / problem.runs)
    model, used = _new_model(problem)
    z = [[model.addVar(lb=None) for _ in problem.loss.T] for _ in used]
    t = [model.addVar() for _ in used]
    for (a, j), entry in np.ndenumerate(problem.loss):
        model.addCons(quicksum(rows[i, a] * z[i][j] for i in range(len(used))) == entry)
    for own, cost, weight in zip(z, t, used, strict=True):
        model.addCons(quicksum(part * part for part in own) <= cost * weight)
    model.setObjective(quicksum(t), "minimize")
    return model, used


def _cone_model(problem: Problem) -> tuple[Any, list[Any]]:
    """det(XᵀWX)^(1/m) is the greatest geometric mean of J's diagonal, where XᵀZ = J is lower
    triangular, zᵢⱼ² ≤ tᵢⱼwᵢ and Σᵢ tᵢⱼ ≤ Jⱼⱼ. SCIP gets the orthonormalised rows too."""
    from pyscipopt import quicksum

    count, columns = problem.candidates.shape
    rows = problem.whitened.rows * np.sqrt(count / problem.runs)
    model, used = _new_model(problem)
    means = [model.addVar() for _ in range(columns)]
    for j, diagonal in enumerate(means):
        z = [model.addVar(lb=None) for _ in used]
        t = [model.addVar() for _ in used]
        for a in range(j + 1):
            entry = quicksum(rows[i, a] * z[i] for i in range(count))
            model.addCons(entry == (diagonal if a == j else 0))
        for i in range(count):
            model.addCons(z[i] * z[i] <= t[i] * used[i])
        model.addCons(quicksum(t) <= diagonal)
    objective = model.addVar()
    means += [objective] * (2 ** math.ceil(math.log2(columns)) - columns)
    while len(means) > 1:
        means.append(model.addVar())
        model.addCons(means[-1] * means[-1] <= means[0] * means[1])
        del means[:2]
    model.addCons(objective <= means[0])
    model.setObjective(objective, "maximize")
    return model, used
