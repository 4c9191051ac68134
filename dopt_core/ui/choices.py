"""Inputs that Solve and Design both ask for."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.models.terms import CUBIC, MATRIX, SPECIAL_CUBIC
from dopt_core.problem.criteria import Criterion
from dopt_core.ui.number_fields import number_field
from dopt_core.ui.session import kept

FORMULA = "formula"
_MODELS = {
    MATRIX: "The table is X itself",
    "linear": "Linear",
    "interactions": "Linear and interactions",
    "quadratic": "Quadratic",
    CUBIC: "Cubic",
    SPECIAL_CUBIC: "Special cubic (mixtures)",
    FORMULA: "A formula",
}


def ask_for_model(
    key: Callable[[str], str], named: Sequence[str], default: str, place: Any = st
) -> str:
    """The menu goes in `place`; a formula has a line of its own."""
    opening = model_values(default, named)
    choice = place.selectbox(
        "Model",
        [*named, FORMULA],
        format_func=_MODELS.__getitem__,
        help="What you will fit. Linear has each factor's own effect; interactions add how two "
        "act together; quadratic adds curvature as well. X has a row for each candidate and a "
        "column for each coefficient.",
        **kept(key("model"), opening["model"]),
    )
    if choice != FORMULA:
        return choice
    return st.text_input(
        "Formula",
        placeholder="a*b + I(a^2)",
        help="`a:b` is an interaction, `a*b` is `a + b + a:b`, `I(a^2)` is a square and `- 1` "
        "removes the intercept. Put a name with spaces between backticks.",
        **kept(key("formula"), opening["formula"]),
    )


def model_values(model: str, named: Collection[str] = _MODELS) -> dict[str, str]:
    """What the widgets of `ask_for_model` hold for this model."""
    if model in named and model != FORMULA:
        return {"model": model, "formula": ""}
    return {"model": FORMULA, "formula": model}


def entered_model(key: Callable[[str], str], default: str) -> str:
    """What `ask_for_model` would return."""
    if (choice := st.session_state.get(key("model"))) is None:
        return default
    return st.session_state.get(key("formula"), "") if choice == FORMULA else choice


def ask_for_criterion(region: str, **widget: Any) -> None:
    st.segmented_control(
        "Criterion",
        [criterion.value for criterion in Criterion],
        required=True,
        width="stretch",
        help="D: the largest determinant of XᵀX, to estimate the coefficients together. A: their "
        "least total variance, in coded units if X is built from factors. I: the least variance "
        f"of a prediction, averaged over {region}.",
        **widget,
    )


def ask_for_cap(place: Any = st, **widget: Any) -> int | None:
    meaning = "How often one candidate may be used. With 1, all runs differ. Clear it for no cap."
    return place.number_input(
        "Max replicates", value=None, step=1, placeholder="No cap", help=meaning, **widget
    )


def ask_for_gap(place: Any = st, **widget: Any) -> None:
    meaning = "Stop once the design is proven within this much of the optimum's efficiency."
    number_field("Gap, %", place, help=meaning, **widget)


def gap_share(percent: float) -> float:
    if not 0 <= percent < 100:  # Settings would speak of a share, not of percent.
        raise InputError(f"The gap must be at least 0% and below 100%, not {percent:g}%.")
    return percent / 100
