"""A result in plain words, the same on the page and on the command line."""

from dataclasses import dataclass

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.diagnostics.quality import Quality, efficiency_per_run
from dopt_core.formatting import format_efficiency
from dopt_core.problem import Problem
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Result, Status
from dopt_core.tables.wording import counted

TOLERANCE = f"{OPTIMALITY_TOLERANCE:.4%}"
"""The tolerance on log det, as a share of the determinant."""
_ENDINGS = {
    Status.GAP_REACHED: "The search ended at the gap you allowed",
    Status.TIME_LIMIT: "The search reached its time limit",
    Status.MEMORY_LIMIT: "The search reached its memory limit",
    Status.STOPPED: "The search was stopped",
}


@dataclass(frozen=True)
class Measure:
    name: str
    value: str
    meaning: str


def verdict(result: Result) -> str:
    if result.status == Status.OPTIMAL:
        runs = counted(len(result.rows), "run")
        return (
            f"Proven optimal: no other choice of {runs} has a determinant over {TOLERANCE} larger."
        )
    if not result.rows:
        return f"No design yet. {_ENDINGS[result.status]} before it found one."
    ending = f"Not proven optimal. {_ENDINGS[result.status]}"
    if result.efficiency_bound is None:
        return f"{ending} before it had a bound."
    share = format_efficiency(result.efficiency_bound)
    return f"{ending}; this design is at least {share} D-efficient."


def proven_efficiency(result: Result) -> Measure:
    proven = 1.0 if result.status == Status.OPTIMAL else result.efficiency_bound
    return Measure(
        "D-efficiency, proven",
        format_efficiency(proven),
        "At least this good against the best design that these candidates and limits allow.",
    )


def measures(quality: Quality, is_coded: bool) -> list[Measure]:
    """Without coding, D and A depend on the units of X, and so are no percentages."""
    if is_coded:
        found = [
            Measure(
                "D-efficiency, coded",
                _percent(quality.d_efficiency),
                "Against an ideal orthogonal design with factors from -1 to 1, as other tools "
                "report it. Few models can reach 100%.",
            ),
            Measure(
                "A-efficiency, coded",
                _percent(quality.a_efficiency),
                "The same comparison for the average variance of the coefficients.",
            ),
        ]
    else:
        found = [
            Measure(
                "D value",
                f"{quality.d_efficiency:.4g}",
                "Information per run, det(XᵀX/N)^(1/m). If X runs from -1 to 1, this is the "
                "usual coded D-efficiency.",
            ),
            Measure(
                "A value",
                f"{quality.a_efficiency:.4g}",
                "One over the coefficients' average variance per run, in the units of X.",
            ),
        ]
    places = "the candidates and earlier runs" if quality.has_prior else "the candidates"
    found.append(
        Measure(
            "G-efficiency",
            _percent(quality.g_efficiency),
            f"The worst prediction variance among {places}, against the least possible.",
        )
    )
    if quality.effects:
        found.append(
            Measure(
                "Variance inflation",
                f"{quality.inflation.max():.3g}",
                "The most that correlation between columns multiplies a coefficient's variance. "
                "1 is ideal; above 10 is poor.",
            )
        )
    return found


def comparison(own_rows: Floats, problem: Problem, result: Result) -> str:
    """How a user's own runs, with the prior ones, measure up to the result."""
    assert result.log_det is not None
    design = np.vstack([own_rows, problem.prior])
    runs = problem.runs + len(problem.prior)
    share = efficiency_per_run(design, result.log_det, runs)
    if share == 0:
        return "Your design is singular: it cannot estimate every term, so its D-efficiency is 0%."
    rival = "the optimum" if result.status == Status.OPTIMAL else "the best design found"
    sentences = [f"Your design is {format_efficiency(share)} as D-efficient as {rival}."]
    if len(design) != runs:
        sentences.append(f"That is per run, as yours has {len(own_rows)} and s is {problem.runs}.")
    if result.status != Status.OPTIMAL and result.log_det_bound is not None:
        least = format_efficiency(efficiency_per_run(design, result.log_det_bound, runs))
        sentences.append(f"Against the unknown optimum it is at least {least}.")
    elif share > 1 + 1e-6 and len(design) == runs:
        sentences.append("It does better by leaving the candidates, forced rows or replicate cap.")
    return " ".join(sentences)


def _percent(share: float) -> str:
    return "< 0.1%" if 0 < share < 0.001 else f"{share:.1%}"
