"""Where an example's two sliders stand."""

import math

from dopt_core.lessons.moment import ALPHA_STOPS, Moment, alpha_stops, format_alpha, moment_near
from dopt_core.lessons.scenario import Scenario
from dopt_core.ui.visit.spellings import number
from dopt_core.ui.visit.state import PageState, Parameter


class Sliders:
    """A value that is missing, or that this matrix cannot take, stands for the opening one."""

    def __init__(self, state: PageState, size_name: str, opening_extra: int) -> None:
        self._opening_extra = opening_extra
        self._size: Parameter[float | None] = state.add(size_name, None, number())
        self._alpha: Parameter[float | None] = state.add("alpha", None, number())

    def opening(self, scenario: Scenario) -> Moment:
        return moment_near(scenario, self._opening_extra)

    def read(self, scenario: Scenario) -> Moment:
        """A size is rounded down. An α between two stops is taken as it is."""
        opening, size, alpha = self.opening(scenario), self._size.value, self._alpha.value
        extra = math.nan if size is None else size - scenario.size_offset
        alpha = math.nan if alpha is None else float(format_alpha(alpha + 0.0))
        is_alpha = alpha in alpha_stops(scenario) or ALPHA_STOPS[0] < alpha < ALPHA_STOPS[-1]
        return Moment(
            scenario,
            int(extra) if scenario.extras[0] <= extra <= scenario.extras[-1] else opening.extra,
            alpha if is_alpha else opening.alpha,
        )

    def move_to(self, scenario: Scenario, extra: int) -> None:
        is_opening = extra == self._opening_extra
        self._size.set(None if is_opening else extra + scenario.size_offset)
        self._alpha.reset()
