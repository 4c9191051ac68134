"""The bounds over a whole slider."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from dopt_core.bounds import PaperBounds, paper_bounds, relaxation
from dopt_core.lessons.moment import ALPHA_STOPS, Moment
from dopt_core.lessons.optimum import Optimum
from dopt_core.lessons.scenario import Scenario

Curve = dict[float, float]
"""A log det at each position of a slider, in ascending order of position."""

TIE = 1e-9
"""Log dets that differ by less than this are equal."""

_RELAXATION_STEPS = 400


@dataclass(frozen=True, eq=False)
class Sweep:
    """The paper's bounds at each position of one slider."""

    hadamard: Curve
    spectral: Curve
    welch: Curve
    log_det_forced: Curve

    @classmethod
    def of(cls, bounds: Mapping[Any, PaperBounds]) -> "Sweep":
        return cls(
            {position: at.log_hadamard for position, at in bounds.items()},
            {position: at.log_spectral for position, at in bounds.items()},
            {position: at.log_welch for position, at in bounds.items()},
            {position: at.log_det_forced for position, at in bounds.items()},
        )

    @property
    def crossover(self) -> float | None:
        """The position from which the spectral bound stays the tighter, if there is one."""
        start = None
        for position in reversed(self.hadamard):
            if self.spectral[position] >= self.hadamard[position] - TIE:
                break
            start = position
        return start


def bounds_over_extra(scenario: Scenario, alpha: float) -> dict[int, PaperBounds]:
    """By s − f. F does not change, so one whitening serves for every position."""
    widest = Moment(scenario, scenario.extras[-1], alpha).bounds

    def narrowed(extra: int) -> PaperBounds:
        if not scenario.replicated:
            return replace(widest, to_choose=extra)
        squares = widest.squared_singular_values * (extra / widest.to_choose)
        spare = np.full_like(widest.spare, extra)
        return replace(widest, to_choose=extra, spare=spare, squared_singular_values=squares)

    return {extra: narrowed(extra) for extra in scenario.extras}


@lru_cache(maxsize=256)
def sweep_extra(scenario: Scenario, alpha: float) -> Sweep:
    return Sweep.of(bounds_over_extra(scenario, alpha))


@lru_cache(maxsize=128)
def sweep_alpha(scenario: Scenario, extra: int) -> Sweep:
    problem = scenario.problem(extra)
    return Sweep.of({alpha: paper_bounds(problem, alpha) for alpha in ALPHA_STOPS})


@lru_cache(maxsize=2048)
def relaxation_bound(scenario: Scenario, extra: int) -> float:
    return relaxation(scenario.problem(extra), max_steps=_RELAXATION_STEPS).log_bound


def curves_over_extra(
    moment: Moment, optima: dict[int, Optimum], with_relaxation: bool
) -> dict[str, Curve]:
    """Keyed by the name of each curve's mark."""
    sweep = sweep_extra(moment.scenario, moment.alpha)
    curves = {"hadamard": sweep.hadamard, "spectral": sweep.spectral}
    if moment.scenario.replicated:
        curves["welch"] = sweep.welch
    if with_relaxation:
        curves["relaxation"] = {
            extra: relaxation_bound(moment.scenario, extra) for extra in moment.scenario.extras
        }
    return curves | {"optimum": {extra: optima[extra].log_det for extra in sorted(optima)}}


def ratios_to_optimum(curves: dict[str, Curve]) -> dict[str, Curve]:
    """Each bound's log ratio to the optimum, where the optimum is known."""
    optimum = curves["optimum"]
    return {
        name: {at: max(value - optimum[at], 0.0) for at, value in curve.items() if at in optimum}
        for name, curve in curves.items()
        if name != "optimum"
    }
