"""A result in plain words, the same on the page and on the command line."""

from dataclasses import dataclass

from dopt_core.diagnostics.quality import Quality
from dopt_core.formatting import format_det, format_efficiency
from dopt_core.models.terms import NAMED_MODELS
from dopt_core.notices import Kind, has_kind
from dopt_core.planning.blocks import block_column
from dopt_core.planning.plan import Plan
from dopt_core.planning.scoring import (
    efficiency_of,
)
from dopt_core.planning.study import Study
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Result, Status
from dopt_core.tables.table import Table
from dopt_core.wording import counted, in_words, quoted

TOLERANCE = f"{OPTIMALITY_TOLERANCE:.4%}"
"""The tolerance on log det, as a share of the determinant."""
VALUE_NAMES = {"D": "determinant", "A": "total variance", "I": "mean prediction variance"}
NOT_FOR_MIXTURES = (
    "Coded efficiencies and variance inflation are left out. They compare with an orthogonal "
    "design, and shares that add up to a total can never be orthogonal."
)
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


def verdict(result: Result, forced: int = 0) -> str:
    """A proof covers only the designs that hold the `forced` runs."""
    if result.status == Status.OPTIMAL:
        runs = counted(len(result.rows), "run")
        if forced:
            runs += f" that includes the {counted(forced, 'forced run')}"
        name = VALUE_NAMES[result.criterion]
        kind, better = (
            ("", "larger") if result.criterion == "D" else (f"{result.criterion}-", "smaller")
        )
        return (
            f"Proven {kind}optimal: no other choice of {runs} has a {name} "
            f"over {TOLERANCE} {better}."
        )
    if not result.rows:
        return f"No design yet. {_ENDINGS[result.status]} before it found one."
    ending = f"Not proven optimal. {_ENDINGS[result.status]}"
    if result.efficiency_bound is None:
        return f"{ending} before it had a bound."
    share = format_efficiency(result.efficiency_bound)
    return f"{ending}; this design is at least {share} {result.criterion}-efficient."


def plan_verdict(plan: Plan) -> str:
    """As `verdict`, and it says among what."""
    found, letter = plan.found, plan.study.criterion
    if not found.rows:
        return verdict(found, len(plan.study.forced))
    ranges, floor = plan.posed.ranges, plan.floor_on_ranges
    is_whole = ranges and not plan.covers_only_settings
    scope = f"over {_whole(plan)}" if is_whole else f"among {_candidates(plan)}"
    scope += f"{_limits(plan)}, for {_model(plan)} and the {letter} criterion"
    beyond = ""
    if ranges and not is_whole:
        beyond = " Nothing is proven between the settings."
        if floor is not None:
            caution = "ignores the rules and " if ranges.dials.rules else ""
            beyond = (
                f" Over {_whole(plan)} it is at least {format_efficiency(floor)} {letter}-"
                f"efficient, a floor that {caution}is cautious with few runs."
            )
    if found.status == Status.OPTIMAL:
        return f"Proven optimal {scope}" + (
            f".{beyond}" if beyond else f":{verdict(found).partition(':')[2]}"
        )
    if found.efficiency_bound is None:
        return verdict(found)
    claim = f"at least {format_efficiency(found.efficiency_bound)} {letter}-efficient {scope}"
    if has_kind(found.warnings, Kind.UNPROVABLE):
        return f"Not proven optimal, but {claim}.{beyond}"
    ending = _ENDINGS[found.status]
    if beyond:
        return f"Not proven optimal, but {claim}; {ending[0].lower()}{ending[1:]}.{beyond}"
    return f"Not proven optimal, but {claim}. {ending}."


def _whole(plan: Plan) -> str:
    assert plan.posed.ranges is not None
    dials = plan.posed.ranges.dials
    return (
        "the whole region" if dials.mixture else f"the whole range{'s' * (len(dials.ranges) > 1)}"
    )


def _candidates(plan: Plan) -> str:
    if not plan.is_listed:
        is_widened = plan.posed.added and plan.posed.added.points
        return "all the points of the grid" + (" and the added settings" if is_widened else "")
    noun = "setting" if plan.posed.ranges else "candidate"
    return f"the {counted(plan.study.model.table.row_count, noun)}"


def _limits(plan: Plan) -> str:
    study, cap = plan.study, plan.study.max_replicates
    limits = [
        "the rules" if plan.posed.outline.candidates.rules else "",
        "the blocks" if study.blocks else "",
        "the quotas" if study.quotas else "",
        "the centre points" if study.centres else "",
        "the forced runs" if len(study.forced) > len(study.centres) else "",
        "the earlier runs" if len(study.model.prior) else "",
    ]
    if cap is not None and (cap < study.runs or study.spent):
        is_new = len(study.model.prior) and not study.spent
        limits.append(
            f"at most {counted(cap, 'use')} of each{' among the new runs' if is_new else ''}"
        )
    return f" (with {in_words(filter(None, limits))})" if any(limits) else ""


def _model(plan: Plan) -> str:
    model = plan.study.model
    if model.coding.shares:
        return f"Scheffé's {model.name} model"
    return (
        f"the {model.name} model"
        if model.name in NAMED_MODELS
        else f"the model {quoted(model.name)}"
    )


def value_text(result: Result) -> str:
    """Of a result that has a design."""
    if result.criterion == "D":
        return f"Determinant: {format_det(result.log_det)} (log det {result.log_det:.6f})"
    return f"{VALUE_NAMES[result.criterion].capitalize()}: {result.value:.6g} σ²"


def bound_text(result: Result) -> str | None:
    """The limit on the optimum, unless the design is known to meet it."""
    if result.status == Status.OPTIMAL or result.value_bound is None:
        return None
    if result.criterion == "D":
        return f"No design exceeds: {format_det(result.log_det_bound)}"
    # Lowered by the last digit shown, so that rounding keeps it true.
    return f"No design is below: {result.value_bound * (1 - 5e-6):.6g} σ²"


def proven_efficiency(result: Result, is_partial: bool = False) -> Measure:
    """It `is_partial` where the candidates are only some settings of a region."""
    proven = 1.0 if result.status == Status.OPTIMAL else result.efficiency_bound
    return Measure(
        f"{result.criterion}-efficiency, {'among the settings' if is_partial else 'proven'}",
        format_efficiency(proven),
        "At least this good against the best design that these candidates and limits allow.",
    )


def measures(quality: Quality, is_coded: bool, is_mixture: bool = False) -> list[Measure]:
    """Without coding, D and A depend on the units of X, and so are no percentages."""
    if is_mixture:
        found = []
    elif is_coded:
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
    if quality.effects and not is_mixture:
        found.append(
            Measure(
                "Variance inflation",
                f"{quality.inflation.max():.3g}",
                "The most that correlation between columns multiplies a coefficient's variance. "
                "1 is ideal; above 10 is poor.",
            )
        )
    return found


def comparison(study: Study, result: Result, own: Table) -> str:
    """How a user's own runs, with the prior ones, measure up to the result."""
    assert result.value is not None
    share, letter = efficiency_of(study, own, result.value), study.criterion
    if share == 0:
        return (
            "Your design is singular: it cannot estimate every term, "
            f"so its {letter}-efficiency is 0%."
        )
    rival = "the optimum" if result.status == Status.OPTIMAL else "the best design found"
    sentences = [f"Your design is {format_efficiency(share)} as {letter}-efficient as {rival}."]
    if own.row_count != study.runs:
        sentences.append(f"That is per run, as yours has {own.row_count} and s is {study.runs}.")
    if study.blocks and block_column(own, study.model.table) is None:
        sentences.append("It has no block column, so it counts as one block.")
    if result.status != Status.OPTIMAL and result.value_bound is not None:
        least = format_efficiency(efficiency_of(study, own, result.value_bound))
        sentences.append(f"Against the unknown optimum it is at least {least}.")
    elif share > 1 + 1e-6 and own.row_count == study.runs:
        limits = "blocks, quotas, " if study.blocks or study.quotas else ""
        sentences.append(
            f"It does better by leaving the candidates, {limits}forced rows or replicate cap."
        )
    return " ".join(sentences)


def _percent(share: float) -> str:
    return "< 0.1%" if 0 < share < 0.001 else f"{share:.1%}"
