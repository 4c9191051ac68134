"""The board of fractional weights, and the still pictures in which two bounds compete."""

from itertools import pairwise

import streamlit as st

from dopt_core.lessons.weights import plane
from dopt_core.lessons.weights.cases import Case
from dopt_core.ui.lessons.boards.board import (
    figure,
    linked_state,
    part_picker,
    plane_data,
    show_board,
    show_still_board,
)

_PARAMETER = "w"
# Each part's name in the browser, whether it has caps, and the weights that it opens on.
_PARTS = {
    "No caps": ("free", False, plane.EVEN),
    "Cap at 1": ("capped", True, plane.EVEN),
    "Round": ("round", True, plane.BEST),
    "Tighten": ("tighten", True, plane.BEST),
}


def weights_board() -> None:
    labels = list(_PARTS)
    label = part_picker(labels, on_change=_forget_weights)
    part, capped, opening = _PARTS[label]
    problem, named = plane.problem(capped), plane.named_weights(capped)
    weights = plane.parse_weights(linked_state(_PARAMETER), capped)
    data = plane_data(problem) | {
        "part": part,
        "runs": problem.runs,
        "cap": int(problem.upper[0]),
        "weights": (named[opening] if weights is None else weights).tolist(),
        "named": {name: values.tolist() for name, values in named.items()},
        "incumbent": figure("incumbent", problem.log_det(plane.rounded_design())),
    }
    following = dict(pairwise(labels)).get(label)
    show_board("weights", "weights", data, _PARAMETER, following, on_leaving=_forget_weights)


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
    show_still_board("duel", key, data)


def _forget_weights() -> None:
    st.query_params.pop(_PARAMETER, None)
