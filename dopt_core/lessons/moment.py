"""A lesson with its sliders at one position."""

from dataclasses import dataclass
from functools import cached_property

from dopt_core.bounds import PaperBounds, paper_bounds
from dopt_core.lessons.scenario import Scenario
from dopt_core.problem import Problem
from dopt_core.search.settings import DEFAULT_ALPHA, Settings

# 1, 2 and 5 in every decade, which takes in Welch's 0.001 and Mitchell's 0.005.
ALPHA_STOPS = (*(float(f"{digit}e{power}") for power in range(-8, 0) for digit in (1, 2, 5)), 1.0)


@dataclass(frozen=True)
class Moment:
    scenario: Scenario
    extra: int
    alpha: float = 0.0

    @cached_property
    def problem(self) -> Problem:
        return self.scenario.problem(self.extra)

    @cached_property
    def bounds(self) -> PaperBounds:
        return paper_bounds(self.problem, self.alpha)

    @property
    def position(self) -> dict[str, str]:
        """As the sliders and the link write it, by the name of each."""
        size = self.extra + self.scenario.size_offset
        return {self.scenario.size_name: str(size), "alpha": format_alpha(self.alpha)}

    @property
    def problem_with_one_cap(self) -> Problem:
        """The same designs, with one cap for all rows, as the Solve page needs."""
        problem = self.problem
        cap = int(problem.upper.max())
        return Problem.create(
            problem.candidates, problem.runs, forced=problem.forced, max_replicates=cap
        )

    @property
    def settings(self) -> Settings:
        """The paper's search. It perturbs only where it must, so its α is never 0."""
        return Settings(method="paper", alpha=self.alpha or DEFAULT_ALPHA)


def moment_near(scenario: Scenario, extra: int) -> Moment:
    """At the nearest size that has a design, and perturbed only if it must be."""
    extra = min(max(extra, scenario.extras[0]), scenario.extras[-1])
    return Moment(scenario, extra, DEFAULT_ALPHA if scenario.missing_dimensions else 0.0)


def alpha_stops(scenario: Scenario) -> tuple[float, ...]:
    """Where the α slider can rest. It reaches 0 only if D(F) is nonsingular."""
    return ALPHA_STOPS if scenario.missing_dimensions else (0.0, *ALPHA_STOPS)


def format_alpha(alpha: float) -> str:
    """As the slider and its links write it: 0, 2e-8, 0.005."""
    return f"{alpha:g}".replace("e-0", "e-")
