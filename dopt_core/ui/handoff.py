"""From any page to the Solve page. The problem goes in the address, so it survives a reload."""

from typing import Any

import streamlit as st

from dopt_core.graphs.drawing import Drawing
from dopt_core.lessons.moment import Moment
from dopt_core.problem import Problem
from dopt_core.search.settings import Settings
from dopt_core.ui.navigation import SOLVE
from dopt_core.ui.solve import link
from dopt_core.ui.solve.presets import Preset, preset_from_problem
from dopt_core.ui.solve.state import START_AT_ONCE
from dopt_core.ui.visit import address
from dopt_core.ui.visit.state import Parameter

PAPERS = Settings(method="paper")


def solve_problem(problem: Problem, title: str, settings: Settings | None = None) -> None:
    solve_preset(preset_from_problem(problem, title), settings)


def solve_lesson(moment: Moment, title: str) -> None:
    solve_problem(moment.problem_with_one_cap, title, moment.settings)


def solve_graph(drawing: Drawing) -> None:
    _open({link.GRAPH: drawing}, Settings(), start=True)


def solve_preset(preset: Preset, settings: Settings | None = None, *, start: bool = True) -> None:
    order = {} if (seed := preset.request.shuffle) is None else {link.SHUFFLE: seed}
    _open({link.PROBLEM: preset, **order}, settings or Settings(), start=start)


def _open(candidates: dict[Parameter, Any], settings: Settings, *, start: bool) -> None:
    st.session_state[START_AT_ONCE] = start
    search: dict[Parameter, Any] = {
        link.METHOD: settings.method,
        link.BOUNDS: list(settings.bounds),
        link.ALPHA: settings.alpha,
        link.BRANCH: settings.branch,
        link.ORDER: settings.order,
    }
    address.go(SOLVE, candidates | search)
