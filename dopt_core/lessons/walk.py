"""An example's walk-through: its steps, and what the browser needs to work each one out.

The pictures are too many to send ahead. So this gives the whitened rows at each α, and
ui/web/stage/ does the small arithmetic.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from dopt_core.lessons.moment import Moment
from dopt_core.lessons.optimum import Optimum
from dopt_core.lessons.playground import CHI_SQUARED
from dopt_core.lessons.scenario import Scenario
from dopt_core.lessons.singular import hadamard_order

_TO_BOTH_BOUNDS = ("Chart", "Rows", "Whiten", "Hadamard", "Spectral")
# A link names a step by its place in these.
ON_NEITHER_WINNING = (*_TO_BOTH_BOUNDS, "Flat line", "Optimum", "Ellipses")
ON_REPLICATION = (*_TO_BOTH_BOUNDS, "Repeats", "Optimum")
ON_SINGULARITY = (*_TO_BOTH_BOUNDS, "Going flat", "Optimum")


def example_data(scenario: Scenario, alphas: Sequence[float]) -> dict[str, Any]:
    """F does not change with s, so neither does the whitening."""
    most = scenario.extras[-1]
    whitenings = {alpha: Moment(scenario, most, alpha).bounds for alpha in alphas}
    return {
        "rows": scenario.rows,
        "forced": scenario.forced,
        "replicated": scenario.replicated,
        "extras": list(scenario.extras),
        "missing": scenario.missing_dimensions,
        "leaning": hadamard_order(Moment(scenario, most)),
        "chi_squared": CHI_SQUARED,
        "whitenings": [
            {"alpha": alpha, "cholesky": at.cholesky.tolist(), "whitened": at.whitened.tolist()}
            for alpha, at in whitenings.items()
        ],
    }


def optima_data(scenario: Scenario, optima: Mapping[int, Optimum]) -> dict[int, Any]:
    """By s − f."""
    rows = range(len(scenario.rows))
    return {
        extra: {"counts": [optimum.rows.count(row) for row in rows], "log_det": optimum.log_det}
        for extra, optimum in optima.items()
    }
