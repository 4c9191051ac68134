"""What pays? One problem, with one more idea at each rung, up to the default method."""

from collections.abc import Iterable
from itertools import pairwise

from dopt_core.formatting import format_det
from dopt_core.lessons.experiments import trials
from dopt_core.lessons.experiments.printed import Counts
from dopt_core.lessons.experiments.report import start_and_better_optimum
from dopt_core.lessons.experiments.trials import BY_ORDER, RUNGS, Instance, Outcomes, Trial

IDEAS = tuple(RUNGS)[1:-1]
"""The rungs that add exactly one."""
MEANINGS = dict(
    zip(
        RUNGS,
        (
            "Both bounds, the first free row, and the oldest subproblem first.",
            "The row that would add the most, by its length when whitened.",
            "Depth first.",
            "Settle a row without branching, where a bound shows that the other choice must lose.",
            "The best design that may use fractions of rows.",
            "The row that the relaxation uses the most.",
            "All the rest: a stronger relaxation, symmetry, whole numbers, and a mixed order.",
        ),
        strict=True,
    )
)


def plan(instance: Instance) -> list[Trial]:
    return [(instance, choice) for choice in (None, *RUNGS, *BY_ORDER)]


def counts_of(outcomes: Outcomes, instance: Instance, choices: Iterable[str]) -> dict[str, Counts]:
    """Of those that were proven."""
    found = {choice: trials.proven_counts(outcomes, (instance, choice)) for choice in choices}
    return {choice: counts for choice, counts in found.items() if counts}


def on_prediction(outcomes: Outcomes, instance: Instance, guess: str | None) -> str:
    """Empty until every rung is proven. Markdown."""
    counts = counts_of(outcomes, instance, RUNGS)
    if len(counts) < len(RUNGS):
        return ""
    cuts = {rung: counts[below][0] / counts[rung][0] for below, rung in pairwise(RUNGS)}
    best = max(IDEAS, key=cuts.__getitem__)
    answer = f"“{best}” pays the most here: it divides the calls by **{cuts[best]:,.1f}**."
    if guess == best:
        return f"**Right.** {answer}"
    return f"{answer} Your “{guess}” divides them by {cuts[guess]:,.1f}." if guess else answer


def on_order(outcomes: Outcomes, instance: Instance) -> str:
    counts = counts_of(outcomes, instance, BY_ORDER)
    if len(counts) < len(BY_ORDER):
        return ""
    calls, active = (sorted(column) for column in zip(*counts.values(), strict=True))
    memory = f"the most active go from **{active[0]:,}** to **{active[-1]:,}**"
    if shortfall := start_and_better_optimum(outcomes, instance):
        start, optimum = map(format_det, shortfall)
        return (
            f"This search starts from {start}, below the optimum {optimum}, so it matters how soon "
            f"an order finds a better design. The calls go from **{calls[0]:,}** to "
            f"**{calls[-1]:,}**, and {memory}. Try a problem that starts at its optimum."
        )
    return (
        "The heuristic has the optimum in hand, so every bound meets the same incumbent, whenever "
        f"it is computed. Each order takes **{calls[0]:,}** calls, but {memory}."
    )
