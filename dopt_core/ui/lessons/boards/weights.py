"""The board of fractional weights, and the still pictures in which two bounds compete."""

from dopt_core.lessons.weights import plane
from dopt_core.lessons.weights.cases import Case
from dopt_core.ui.lessons.boards.board import (
    BOARD_TEXT,
    Parts,
    figure,
    plane_data,
    show_board,
)
from dopt_core.ui.pictures.component import show_component
from dopt_core.ui.visit.state import PageState

# Each part's name in the browser, whether it has caps, and the weights that it opens on.
_PARTS = {
    "No caps": ("free", False, plane.EVEN),
    "Cap at 1": ("capped", True, plane.EVEN),
    "Round": ("round", True, plane.BEST),
    "Tighten": ("tighten", True, plane.BEST),
}


class WeightsBoard:
    def __init__(self, state: PageState) -> None:
        self._parts = Parts(state, list(_PARTS))
        self._weights = state.add("w", "", BOARD_TEXT)

    def show(self) -> None:
        part, capped, opening = _PARTS[self._parts.choose(on_change=self._weights.reset)]
        problem, named = plane.problem(capped), plane.named_weights(capped)
        weights = plane.parse_weights(self._weights.value, capped)
        data = plane_data(problem) | {
            "part": part,
            "runs": problem.runs,
            "cap": int(problem.upper[0]),
            "weights": (named[opening] if weights is None else weights).tolist(),
            "named": {name: values.tolist() for name, values in named.items()},
            "incumbent": figure("incumbent", problem.log_det(plane.rounded_design())),
        }
        show_board("weights", data, self._weights, self._parts)


def duel(case: Case, key: str) -> None:
    """The relaxation's weights in the plane, beside both bounds and the optimum."""
    problem = case.problem
    figures = {
        "spectral": case.spectral,
        "relaxation": case.relaxed.log_bound,
        "optimum": case.optimum,
    }
    data = plane_data(problem) | {
        "weights": (case.relaxed.weights - problem.lower).tolist(),
        "figures": [figure(mark, log_det) for mark, log_det in figures.items()],
    }
    show_component("boards/duel", f"lessons.{key}", data)
