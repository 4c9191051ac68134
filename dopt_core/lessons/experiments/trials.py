"""The searches of Section 4, and their results set beside the paper's."""

import csv
import io
import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from dopt_core import examples
from dopt_core.lessons.experiments import printed
from dopt_core.problem import Problem
from dopt_core.search.result import Result, Status
from dopt_core.search.settings import ORDERS, PAPER_BOUNDS, Settings

# Keyed like the charts' marks.
BOUND_CHOICES = {"hadamard": ("hadamard",), "spectral": ("spectral",), "both": PAPER_BOUNDS}
MEASURES = ("Bound calls", "Most active")
"""What the two numbers of a `printed.Counts` are."""

# A gap so wide that the search ends at its root, and so returns the design it started from.
_START_ONLY = Settings(method="paper", gap=0.999)
_PAPER = Settings(method="paper")
_LONGEST = replace(_PAPER, branch="longest")
_NEWEST = replace(_LONGEST, order="newest")
RUNGS = {
    "The paper's method": _PAPER,
    "Branch on the longest row": _LONGEST,
    "Take the newest subproblem": _NEWEST,
    "Tighten": replace(_NEWEST, borrowed=("tightening",)),
    "Add the relaxation bound": replace(_NEWEST, borrowed=("tightening", "relaxation")),
    "Branch on its weights": replace(_NEWEST, borrowed=("tightening", "relaxation", "weights")),
    "The default method": Settings(),
}
"""Each keeps the ideas of those before it."""
BY_ORDER = {f"{order.capitalize()} first": replace(_PAPER, order=order) for order in ORDERS}
COMPARED = "both, compared"
# A traced search computes both bounds at every call.
VARIANTS = RUNGS | BY_ORDER | {COMPARED: replace(_PAPER, traced_nodes=1)}
_CSV_HEADER = (
    "family,n,s,seed,bounds,status,bound_calls,max_active,printed_bound_calls,printed_max_active,"
    "det,log_det,seconds,rows\r\n"
)


@dataclass(frozen=True)
class Family:
    distribution: examples.Distribution
    rows: int

    @property
    def label(self) -> str:
        return f"{self.distribution.capitalize()} {self.rows}"

    @property
    def choices(self) -> tuple[str, ...]:
        """The bound choices that the paper ran on this family."""
        return tuple(BOUND_CHOICES)[-len(printed.RANDOM[self.distribution, self.rows][0]) :]

    def printed_counts(self, choice: str) -> list[printed.Counts]:
        column = self.choices.index(choice)
        return [row[column] for row in printed.RANDOM[self.distribution, self.rows]]


FAMILIES = tuple(Family(name, rows) for rows in (30, 40) for name in ("uniform", "normal"))


@dataclass(frozen=True)
class Instance:
    """A row of a table: one problem."""

    family: Family | None
    """None for the quadratic response."""
    number: int
    """The seed in a random family, and s in the quadratic response."""

    @property
    def title(self) -> str:
        if self.family is None:
            return f"Quadratic response, s = {self.number}"
        return f"{self.family.label}, seed {self.number}"

    @property
    def choices(self) -> tuple[str, ...]:
        return self.family.choices if self.family else tuple(BOUND_CHOICES)

    @property
    def link_name(self) -> str:
        return (
            f"{self.family.distribution}{self.family.rows}"
            if self.family
            else f"quadratic{self.number}"
        )

    @property
    def designs(self) -> int:
        problem = self.problem()
        return math.comb(
            problem.row_count - len(problem.forced), problem.runs - len(problem.forced)
        )

    def problem(self) -> Problem:
        if self.family is None:
            return examples.quadratic_response(self.number)
        return examples.random_family(self.family.distribution, self.family.rows, self.number)

    def printed_counts(self, choice: str) -> printed.Counts | None:
        if self.family or choice not in self.choices:
            return None
        return printed.QUADRATIC[self.number][self.choices.index(choice)]


Trial = tuple[Instance, str | None]
"""A problem, and a bound choice or a variant. With no choice, only the starting design is found."""
Outcomes = dict[Trial, Result]

QUADRATIC_INSTANCES = tuple(Instance(None, runs) for runs in printed.QUADRATIC)


SAMPLES = {
    instance.title: instance
    for instance in (
        Instance(None, 18),
        Instance(None, 20),
        *(Instance(family, 0) for family in FAMILIES),
    )
}
"""For the experiments on one problem. At s = 20, the search starts below the optimum."""


def random_instances(families: Iterable[Family], seed: int, count: int) -> list[Instance]:
    """Seed by seed, so that a run that is stopped early still has some of every family."""
    chosen = list(families)
    return [Instance(family, seed + offset) for offset in range(count) for family in chosen]


def plan(instances: Iterable[Instance]) -> list[Trial]:
    return [
        (instance, choice)
        for instance in instances
        for choice in (instance.choices if instance.family else (None, *instance.choices))
    ]


def settings_for(choice: str | None) -> Settings:
    if choice in BOUND_CHOICES:
        return Settings(method="paper", bounds=BOUND_CHOICES[choice])
    return VARIANTS[choice] if choice else _START_ONLY


def searches(trials: Sequence[Trial]) -> list[tuple[Problem, Settings]]:
    problems = {instance: instance.problem() for instance in {instance for instance, _ in trials}}
    return [(problems[instance], settings_for(choice)) for instance, choice in trials]


def proven_counts(outcomes: Outcomes, trial: Trial) -> printed.Counts | None:
    """None unless the search ran to its end: only then can it be compared with the paper's."""
    result = outcomes.get(trial)
    if result is None or result.status is not Status.OPTIMAL:
        return None
    return result.bound_calls, result.max_active


def family_counts(outcomes: Outcomes, family: Family, choice: str) -> dict[int, printed.Counts]:
    """By seed."""
    return {
        trial[0].number: counts
        for trial in outcomes
        if (trial[0].family, trial[1]) == (family, choice)
        and (counts := proven_counts(outcomes, trial))
    }


def median_calls(counts: Iterable[printed.Counts]) -> float:
    return statistics.median(calls for calls, _ in counts)


def optimum_log_det(outcomes: Outcomes, instance: Instance) -> float | None:
    proven = (
        trial
        for trial in outcomes
        if trial[0] == instance and trial[1] and proven_counts(outcomes, trial)
    )
    return next((outcomes[trial].log_det for trial in proven), None)


def start_log_det(outcomes: Outcomes, instance: Instance) -> float | None:
    """Of the design that the greedy and interchange phases hand to the search."""
    result = outcomes.get((instance, None))
    return result.log_det if result and result.status is not Status.STOPPED else None


def as_csv(outcomes: Outcomes) -> str:
    """One line a search. Rows count from 1."""
    text = io.StringIO()
    text.write(_CSV_HEADER)
    writer = csv.writer(text)
    for (instance, choice), result in outcomes.items():
        if choice is None:
            continue
        problem, family = instance.problem(), instance.family
        writer.writerow(
            [
                family.distribution if family else "quadratic",
                problem.row_count,
                problem.runs,
                instance.number if family else "",
                choice,
                result.status.value,
                result.bound_calls,
                result.max_active,
                *(instance.printed_counts(choice) or ("", "")),
                "" if result.log_det is None else f"{math.exp(result.log_det):.12g}",
                result.log_det,
                f"{result.seconds:.4f}",
                " ".join(str(row + 1) for row in result.rows),
            ]
        )
    return text.getvalue()
