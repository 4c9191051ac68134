"""The stage's two components. web/stage/stage.js says how they work together."""

import json
import zlib
from collections.abc import Callable
from typing import Any

import streamlit as st

from dopt_core.figures.lessons.stage import Table, TableMaker, curve_data
from dopt_core.lessons.moment import Moment, alpha_stops
from dopt_core.lessons.optimum import Optimum, enumerated_optima
from dopt_core.lessons.scenario import Scenario
from dopt_core.lessons.walk import example_data, optima_data
from dopt_core.ui.frame import errors_as_sentences, is_drawing_whole_page
from dopt_core.ui.hosting.foreground import FOREGROUND
from dopt_core.ui.lessons.stage.sliders import Sliders
from dopt_core.ui.lessons.stage.steps import Steps
from dopt_core.ui.pictures.component import show_component
from dopt_core.ui.visit import address


class Stage:
    """Make one on every run of the page, then show its parts."""

    def __init__(
        self,
        scenario: Scenario,
        sliders: Sliders,
        steps: Steps,
        make_table: TableMaker,
        with_relaxation: bool,
    ) -> None:
        self._sliders, self._steps, self.with_relaxation = sliders, steps, with_relaxation
        self.moment = sliders.read(scenario)
        """Where the sliders stand as the whole page is drawn."""
        alphas = tuple(sorted({*alpha_stops(scenario), self.moment.alpha}))
        self._table = _shared_table(
            make_table.__name__, scenario, alphas, with_relaxation, make_table
        )

    def show_controls(self) -> None:
        data = {
            "id": self._table["id"],
            "at": self.moment.position,
            "opening": self._sliders.opening(self.moment.scenario).position,
            "walk": self._steps.position,
            "heard": address.heard(),
        }
        show_component("stage/controls", "sliders", data)

    def show_chart(self, optima: dict[int, Optimum] | None = None) -> None:
        """`optima`, by s − f, are for a table that was made before they were all proven."""
        scenario = self.moment.scenario
        designs = optima_data(scenario, enumerated_optima(scenario) if optima is None else optima)
        data: dict[str, Any] = {**self._table, "steps": self._steps.titles, "optima": designs}
        if optima is not None:
            log_dets = {extra: optimum.log_det for extra, optimum in optima.items()}
            data["optimum"] = curve_data(log_dets, scenario.extras)
        show_component("stage/chart", "main", data)

    def follow(self, draw: Callable[[Moment], None] = lambda _: None) -> None:
        """Call `draw` now, and again by itself whenever a slider is let go or a step is taken."""
        sliders, scenario = self._sliders, self.moment.scenario

        def draw_and_listen() -> None:
            with errors_as_sentences():
                draw(sliders.read(scenario))
            address.write_from_fragment("details", hears=True)

        @st.fragment
        def details() -> None:
            if is_drawing_whole_page():
                draw_and_listen()
            else:
                with FOREGROUND.drawing(brief=True):
                    draw_and_listen()

        details()


# Unlike lru_cache, this makes a class that arrives together wait for one computation.
@st.cache_resource(max_entries=32, show_spinner=False)
def _shared_table(
    name: str,
    scenario: Scenario,
    alphas: tuple[float, ...],
    with_relaxation: bool,
    _make: TableMaker,
) -> dict[str, str]:
    table: Table = _make(scenario, alphas, with_relaxation)
    table["example"] = example_data(scenario, alphas)
    text = json.dumps(table, separators=(",", ":"), ensure_ascii=False)
    return {"id": f"{name}-{zlib.crc32(text.encode())}", "table": text}
