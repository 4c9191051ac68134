"""Results as table rows and as sentences."""

import math
from collections.abc import Sequence

from dopt_core.formatting import format_det
from dopt_core.lessons.experiments import trials
from dopt_core.lessons.experiments.trials import QUADRATIC_INSTANCES, Family, Instance, Outcomes
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Status

_CUT_SHORT = {
    Status.STOPPED: "Stopped:",
    Status.TIME_LIMIT: "Out of time:",
    Status.MEMORY_LIMIT: "Out of memory:",
}


def table_row(
    outcomes: Outcomes, instance: Instance, measure: int
) -> dict[str, float | str | None]:
    """`measure` indexes MEASURES. Counts stay numbers, so that a table sorts them as such."""
    row: dict[str, float | str | None] = {"s": instance.number}
    if instance.family:
        row = {"Family": instance.family.label, "Seed": instance.number}
    remarks: dict[str, list[str]] = {}
    for choice in trials.BOUND_CHOICES:
        name, printed = choice.capitalize(), instance.printed_counts(choice)
        counts = trials.proven_counts(outcomes, (instance, choice))
        row[name] = counts[measure] if counts else None
        if printed:
            row[f"{name}, printed"] = printed[measure]
        if counts and printed:
            remarks.setdefault("✓" if counts == printed else "≠", []).append(name)
        elif not counts and (result := outcomes.get((instance, choice))):
            remarks.setdefault(_CUT_SHORT[result.status], []).append(name)
    optimum = trials.optimum_log_det(outcomes, instance)
    row["Optimal det"] = None if optimum is None else float(f"{math.exp(optimum):.12g}")
    remark = "; ".join(
        f"{sign} {'all' if len(names) == len(trials.BOUND_CHOICES) else ', '.join(names)}"
        for sign, names in remarks.items()
    )
    return row | {"Outcome": remark}


def quadratic_findings(outcomes: Outcomes) -> str:
    """How far the computed counts agree with the printed ones, and why not. Markdown."""
    agreements = {
        (instance, choice): counts == instance.printed_counts(choice)
        for instance in QUADRATIC_INSTANCES
        for choice in instance.choices
        if (counts := trials.proven_counts(outcomes, (instance, choice)))
    }
    if not agreements:
        return ""
    summary = (
        f"**{sum(agreements.values())} of {len(agreements)}** searches match the paper exactly."
    )
    differing = dict.fromkeys(trial[0] for trial, agrees in agreements.items() if not agrees)
    return "\n\n".join([summary, *(_why_different(outcomes, instance) for instance in differing)])


def random_findings(outcomes: Outcomes, families: Sequence[Family]) -> str:
    lines = [
        f"- {family.label}: **{trials.median_calls(counts.values()):,.0f}** here, "
        f"{trials.median_calls(family.printed_counts('both')):,.0f} printed"
        for family in families
        if (counts := trials.family_counts(outcomes, family, "both"))
    ]
    if not lines:
        return ""
    return "\n".join(
        ["Median bound calls with both bounds:", "", *lines, "", _harder(outcomes, families)]
    )


def _harder(outcomes: Outcomes, families: Sequence[Family]) -> str:
    medians = {
        (family.distribution, family.rows): trials.median_calls(counts.values())
        for family in families
        if (counts := trials.family_counts(outcomes, family, "both"))
    }
    ratios = [
        f"**{calls / medians['normal', rows]:.2g} times** the calls at n = {rows}"
        for (distribution, rows), calls in medians.items()
        if distribution == "uniform" and ("normal", rows) in medians
    ]
    claim = "The paper found that uniform problems tend to be harder than normal ones."
    if not ratios:
        return f"{claim} Run both at one n to compare them."
    return f"{claim} Here, by their medians, they take {' and '.join(ratios)}."


def _why_different(outcomes: Outcomes, instance: Instance) -> str:
    opening = f"**s = {instance.number} differs.**"
    if not (shortfall := start_and_better_optimum(outcomes, instance)):
        return opening
    start, optimum = map(format_det, shortfall)
    others = set(QUADRATIC_INSTANCES) - {instance}
    alone = all(
        trials.optimum_log_det(outcomes, other) and not start_and_better_optimum(outcomes, other)
        for other in others
    )
    return (
        f"{opening} {'Only there does the search start' if alone else 'The search starts'} from a "
        f"design that is not the best: {start}, below the optimum {optimum}. The counts then "
        "depend on when it finds better designs, and the paper does not give those details."
    )


def start_and_better_optimum(outcomes: Outcomes, instance: Instance) -> tuple[float, float] | None:
    start = trials.start_log_det(outcomes, instance)
    optimum = trials.optimum_log_det(outcomes, instance)
    if start is None or optimum is None or optimum - start <= OPTIMALITY_TOLERANCE:
        return None
    return start, optimum
