"""Time to a proof against SCIP, on the second-order cone model of Sagnol and Harman (2015)."""

import math
from functools import partial
from typing import Any

import numpy as np

import dopt_core
from benchmarks.measure import print_table, print_target, timed
from benchmarks.paper import DISTRIBUTIONS
from dopt_core.examples import quadratic_response, random_family
from dopt_core.problem import Problem
from dopt_core.search.result import OPTIMALITY_TOLERANCE

CAP_SECONDS = 60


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
        proven = "yes" if model.getStatus() in ("optimal", "gaplimit") else "no"
        their_seconds = model.getSolvingTime()
        rows.append((name, their_seconds, proven, seconds, their_seconds / seconds))
    print_table(["problem", "SCIP, s", "SCIP proved it", "default, s", "ratio"], rows)
    least = min(row[-1] for row in rows)
    print_target("300× faster to a proof", f"at least {least:,.0f}×", least >= 300)


def _cone_model(problem: Problem) -> tuple[Any, list[Any]]:
    """det(XᵀWX)^(1/m) is the greatest geometric mean of J's diagonal, where XᵀZ = J is lower
    triangular, zᵢⱼ² ≤ tᵢⱼwᵢ and Σᵢ tᵢⱼ ≤ Jⱼⱼ. SCIP gets the orthonormalised rows too."""
    from pyscipopt import Model, quicksum

    count, columns = problem.candidates.shape
    rows = problem.whitened.rows * np.sqrt(count / problem.runs)
    model = Model()
    model.hideOutput()
    model.setParams({"limits/time": CAP_SECONDS, "limits/gap": OPTIMALITY_TOLERANCE / columns})
    used = [model.addVar(vtype="B", lb=float(lower)) for lower in problem.lower]
    model.addCons(quicksum(used) == problem.runs)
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
