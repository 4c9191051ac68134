"""Results as table rows and as sentences."""

from collections.abc import Sequence

from dopt_core.formatting import format_det
from dopt_core.lessons.experiments import trials
from dopt_core.lessons.experiments.printed import Counts
from dopt_core.lessons.experiments.trials import QUADRATIC_INSTANCES, Family, Instance, Outcomes
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Status

_CUT_SHORT = {
    Status.STOPPED: "stopped",
    Status.TIME_LIMIT: "out of time",
    Status.MEMORY_LIMIT: "out of memory",
}


def table_row(outcomes: Outcomes, instance: Instance) -> dict[str, str]:
    """Counts are written as the paper writes them: bound calls (most active)."""
    family = instance.family
    row = {"Problem": instance.title} if family else {"s": str(instance.number)}
    for choice in trials.BOUND_CHOICES:
        name, printed = choice.capitalize(), instance.printed_counts(choice)
        row[name] = _computed_cell(outcomes, instance, choice)
        if printed:
            row[f"{name}, printed"] = _format_counts(printed)
    optimum = trials.optimum_log_det(outcomes, instance)
    return row | {"Optimal det": "" if optimum is None else format_det(optimum)}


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
    return "\n".join(["Median bound calls with both bounds:", "", *lines]) if lines else ""


def _why_different(outcomes: Outcomes, instance: Instance) -> str:
    opening = f"**s = {instance.number} differs.**"
    if not (shortfall := _start_and_better_optimum(outcomes, instance)):
        return opening
    start, optimum = map(format_det, shortfall)
    others = set(QUADRATIC_INSTANCES) - {instance}
    alone = all(
        trials.optimum_log_det(outcomes, other) and not _start_and_better_optimum(outcomes, other)
        for other in others
    )
    return (
        f"{opening} {'Only there does the search start' if alone else 'The search starts'} from a "
        f"design that is not the best: {start}, below the optimum {optimum}. The counts then "
        "depend on when it finds better designs, and the paper does not give those details."
    )


def _start_and_better_optimum(outcomes: Outcomes, instance: Instance) -> tuple[float, float] | None:
    start = trials.start_log_det(outcomes, instance)
    optimum = trials.optimum_log_det(outcomes, instance)
    if start is None or optimum is None or optimum - start <= OPTIMALITY_TOLERANCE:
        return None
    return start, optimum


def _computed_cell(outcomes: Outcomes, instance: Instance, choice: str) -> str:
    result = outcomes.get((instance, choice))
    if result is None:
        return "" if choice in instance.choices else "–"
    counts = trials.proven_counts(outcomes, (instance, choice))
    if counts is None:
        return _CUT_SHORT[result.status]
    printed = instance.printed_counts(choice)
    return _format_counts(counts) + {None: "", counts: " ✓"}.get(printed, " ≠")


def _format_counts(counts: Counts) -> str:
    return f"{counts[0]:,} ({counts[1]:,})"
