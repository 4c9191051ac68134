"""The sliders' position, which lives in the page's link."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import streamlit as st

from dopt_core.lessons.moment import ALPHA_STOPS, Moment, alpha_stops, format_alpha
from dopt_core.lessons.scenario import Scenario
from dopt_core.search.settings import DEFAULT_ALPHA


@dataclass(frozen=True)
class SliderLink:
    """A value that is missing, or that a slider cannot take, stands for the opening one."""

    scenario: Scenario
    opening_extra: int

    @property
    def opening(self) -> Moment:
        extras = self.scenario.extras
        extra = min(max(self.opening_extra, extras[0]), extras[-1])
        alpha = DEFAULT_ALPHA if self.scenario.missing_dimensions else 0.0
        return Moment(self.scenario, extra, alpha)

    def read(self) -> Moment:
        given = {name: st.query_params.get_all(name) for name in self.opening.position}
        return self.parse({name: texts[0] for name, texts in given.items() if len(texts) == 1})

    def write(self, moment: Moment) -> None:
        opening = self.opening.position
        for name, text in moment.position.items():
            if text == opening[name]:
                st.query_params.pop(name, None)
            elif st.query_params.get_all(name) != [text]:
                st.query_params[name] = text

    def parse(self, position: Mapping[str, object]) -> Moment:
        """A size is rounded down. An α between two stops is taken as it is."""
        scenario, opening = self.scenario, self.opening
        extra = _number(position.get(scenario.size_name)) - scenario.size_offset
        alpha = float(format_alpha(_number(position.get("alpha")) + 0.0))
        is_alpha = alpha in alpha_stops(scenario) or ALPHA_STOPS[0] < alpha < ALPHA_STOPS[-1]
        return Moment(
            scenario,
            int(extra) if scenario.extras[0] <= extra <= scenario.extras[-1] else opening.extra,
            alpha if is_alpha else opening.alpha,
        )


def _number(text: object) -> float:
    try:
        return float(str(text))
    except ValueError:
        return math.nan
