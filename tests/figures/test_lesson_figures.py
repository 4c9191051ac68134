import json
import math

import plotly.graph_objects as go
import pytest

from dopt_core.figures.lessons import curves as charts
from dopt_core.figures.lessons import experiments
from dopt_core.figures.lessons import singular as alpha_charts
from dopt_core.figures.lessons.parts import log_axis
from dopt_core.lessons import curves, singular
from dopt_core.lessons.experiments.trials import FAMILIES, QUADRATIC_INSTANCES, Instance
from dopt_core.lessons.moment import Moment
from dopt_core.lessons.optimum import enumerated_optima, enumerated_optimum
from dopt_core.lessons.scenario import REPLICATED, SINGULAR
from dopt_core.search.result import Result, Status

FIVE_ROWS = REPLICATED["Example 3.2"]


def validated(figure):
    """The charts skip Plotly's validation, so it is done here."""
    figure = go.Figure(json.loads(json.dumps(figure, allow_nan=False)))
    assert figure.layout.xaxis.title.text
    return figure


def named(figure):
    return {trace.name: trace for trace in validated(figure).data}


def test_ratios_and_replicate_counts():
    moment = Moment(FIVE_ROWS, 10)
    drawn = curves.curves_over_extra(moment, enumerated_optima(FIVE_ROWS), False)
    ratios = charts.ratios_against_replication(moment, curves.ratios_to_optimum(drawn))
    assert named(ratios)["Spectral <b>9.31</b>"].y[9] == pytest.approx(1815 / 195)
    bars = named(charts.replicate_counts(moment, enumerated_optimum(FIVE_ROWS, 10)))
    assert (bars["Forced"].y, bars["Extra"].y) == ((1, 1, 1, 1, 1), (5, 0, 5, 0, 0))


def test_the_error_meets_its_tangent_and_the_factors_multiply_to_the_limit():
    moment, optimum = Moment(SINGULAR, 2, 1e-3), enumerated_optimum(SINGULAR, 2)
    error = named(alpha_charts.error_against_alpha(1e-3, singular.perturbation(moment, optimum)))
    assert error["0.625 α"].y[0] == pytest.approx(error["Error of the optimal design"].y[0])
    factors = validated(alpha_charts.factors_against_alpha(1e-3, singular.factor_curves(moment)))
    assert factors.data[1].y[0] * factors.data[2].y[0] == pytest.approx(9)


def test_experiment_charts_set_computed_counts_beside_printed_ones():
    found = {"rows": [], "log_det": 1, "log_det_bound": 1, "efficiency_bound": 1, "seconds": 1}
    done = Result(status=Status.OPTIMAL, bound_calls=31, max_active=2, **found)
    stopped = Result(status=Status.STOPPED, bound_calls=5, max_active=1, **found)
    outcomes = {
        (QUADRATIC_INSTANCES[0], "hadamard"): done,
        (QUADRATIC_INSTANCES[1], "hadamard"): stopped,
        (Instance(FAMILIES[3], 7), "both"): done,
    }
    printed, computed, *_ = validated(experiments.quadratic_counts(outcomes, 0)).data
    assert (printed.y[:2], computed.y) == ((30, 158), (31,))
    printed, computed, *_ = validated(experiments.random_counts(outcomes, FAMILIES[3:], 1)).data
    assert (printed.y[0], computed.y, computed.text) == (2598, (2,), ("seed 7",))


@pytest.mark.parametrize(("low", "high"), [(0, 0), (0, 3.6), (-18, 40), (5, 3000), (-900, -800)])
def test_a_log_axis_has_a_readable_number_of_ticks(low, high):
    axis = log_axis(low, high)
    bottom, top = axis["range"]
    assert 2 <= sum(bottom <= math.log10(tick) <= top for tick in axis["tickvals"]) <= 10
