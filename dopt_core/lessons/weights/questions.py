"""Questions to predict about the seven points."""

from functools import cache

import numpy as np

from dopt_core import bounds
from dopt_core.formatting import format_det
from dopt_core.lessons.questions import Question
from dopt_core.lessons.weights import plane

_ON_THE_ELLIPSE = 1e-6


@cache
def on_weights() -> tuple[Question, ...]:
    return _at_even_weights(), _after_capping(), _where_full_rows_lie()


def _at_even_weights() -> Question:
    at = bounds.tangent(plane.problem(True), plane.named_weights(True)[plane.EVEN])
    best = plane.optimum(True).log_bound
    return Question(
        "With caps, spread the weight evenly, which is far from optimal. Is the bound still true?",
        ("Yes, but looser", "No, it is too low"),
        "Yes, but looser" if at.log_bound > best else "No, it is too low",
        f"It is {format_det(at.log_bound)}, against {format_det(best)} at the optimum. It is the "
        f"value, {format_det(at.log_det)}, that is too low. So the solver may stop at any step.",
    )


def _after_capping() -> Question:
    free, capped = (plane.optimum(capped).log_bound for capped in (False, True))
    return Question(
        "Cap every weight at 1. What happens to the best bound?",
        ("It rises", "It falls"),
        "It falls" if capped < free else "It rises",
        f"It goes from {format_det(free)} to {format_det(capped)}. Caps leave fewer weights to "
        "choose from, and a lower bound is a stronger one. Branching works the same way.",
    )


def _where_full_rows_lie() -> Question:
    weights = plane.optimum(True).weights
    at, row = bounds.tangent(plane.problem(True), weights), int(np.argmax(weights))
    lead = at.variances[row] - at.threshold
    return Question(
        f"At the capped optimum, row {row + 1} has a full weight of 1. Where does it lie?",
        ("Inside the ellipse", "On it", "Outside"),
        "On it" if abs(lead) < _ON_THE_ELLIPSE else "Outside" if lead > 0 else "Inside the ellipse",
        f"Its variance is {at.variances[row]:.3f}, and the ellipse is at {at.threshold:.3f}. More "
        "weight would pull the ellipse out to it, but the cap forbids that.",
    )
