"""The bounds over a whole slider. A slider reports only on release, so pages draw all of it."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from dopt_core.bounds import PaperBounds, paper_bounds, relaxation
from dopt_core.lessons.moment import ALPHA_STOPS, Moment
from dopt_core.lessons.optimum import Optimum
from dopt_core.lessons.scenario import Scenario

Curve = dict[float, float]
"""A log det at each position of a slider, in ascending order of position."""

TIE = 1e-9
"""Log dets that differ by less than this are equal."""

# The relaxation is iterative and smooth in k, so a few positions draw its curve.
_RELAXED_EXTRAS = frozenset([*range(1, 21), 25, 30, 35, 40, 50, 60, 80, 100, 125, 150, 175, 200])
_RELAXATION_STEPS = 400


@dataclass(frozen=True, eq=False)
class Sweep:
    """The paper's bounds at each position of one slider."""

    hadamard: Curve
    spectral: Curve
    welch: Curve
    log_det_forced: Curve

    @classmethod
    def of(cls, bounds: dict[float, PaperBounds]) -> "Sweep":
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


@lru_cache(maxsize=128)
def sweep_extra(scenario: Scenario, alpha: float) -> Sweep:
    """Over s − f. F does not change, so one whitening serves for every position."""
    widest = Moment(scenario, scenario.extras[-1], alpha).bounds

    def narrowed(extra: int) -> PaperBounds:
        if not scenario.replicated:
            return replace(widest, to_choose=extra)
        squares = widest.squared_singular_values * (extra / widest.to_choose)
        spare = np.full_like(widest.spare, extra)
        return replace(widest, to_choose=extra, spare=spare, squared_singular_values=squares)

    return Sweep.of({extra: narrowed(extra) for extra in scenario.extras})


@lru_cache(maxsize=128)
def sweep_alpha(scenario: Scenario, extra: int) -> Sweep:
    problem = scenario.problem(extra)
    return Sweep.of({alpha: paper_bounds(problem, alpha) for alpha in ALPHA_STOPS})


@lru_cache(maxsize=2048)
def relaxation_bound(scenario: Scenario, extra: int) -> float:
    return relaxation(scenario.problem(extra), max_steps=_RELAXATION_STEPS).log_bound


def relaxation_curve(scenario: Scenario, current_extra: int) -> Curve:
    return {
        extra: relaxation_bound(scenario, extra)
        for extra in scenario.extras
        if extra in _RELAXED_EXTRAS or extra in (0, current_extra)
    }


def curves_over_extra(
    moment: Moment, optima: dict[int, Optimum], with_relaxation: bool
) -> dict[str, Curve]:
    """Keyed by the name of each curve's mark."""
    sweep = sweep_extra(moment.scenario, moment.alpha)
    curves = {"hadamard": sweep.hadamard, "spectral": sweep.spectral}
    if moment.scenario.replicated:
        curves["welch"] = sweep.welch
    if with_relaxation:
        curves["relaxation"] = relaxation_curve(moment.scenario, moment.extra)
    return curves | {"optimum": {extra: optima[extra].log_det for extra in sorted(optima)}}


def curves_over_alpha(moment: Moment, optimum: Optimum, with_relaxation: bool) -> dict[str, Curve]:
    """The relaxation and the optimum belong to the true problem, so α does not move them."""
    sweep = sweep_alpha(moment.scenario, moment.extra)
    curves = {"hadamard": sweep.hadamard, "spectral": sweep.spectral}
    if with_relaxation:
        relaxed = relaxation_bound(moment.scenario, moment.extra)
        curves["relaxation"] = dict.fromkeys(ALPHA_STOPS, relaxed)
    return curves | {"optimum": dict.fromkeys(ALPHA_STOPS, optimum.log_det)}


def ratios_to_optimum(curves: dict[str, Curve]) -> dict[str, Curve]:
    """Each bound's log ratio to the optimum, where the optimum is known."""
    optimum = curves["optimum"]
    return {
        name: {at: max(value - optimum[at], 0.0) for at, value in curve.items() if at in optimum}
        for name, curve in curves.items()
        if name != "optimum"
    }


def values_at(moment: Moment, optimum: Optimum | None, with_relaxation: bool) -> dict[str, float]:
    """Each bound's log det, and the optimum's, at the sliders' position."""
    values = {"hadamard": moment.bounds.log_hadamard, "spectral": moment.bounds.log_spectral}
    if moment.scenario.replicated:
        values["welch"] = moment.bounds.log_welch
    if with_relaxation:
        values["relaxation"] = relaxation_bound(moment.scenario, moment.extra)
    return values | ({"optimum": optimum.log_det} if optimum else {})
