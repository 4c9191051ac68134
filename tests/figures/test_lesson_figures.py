import math

import plotly.graph_objects as go
import pytest

from dopt_core.figures.lessons import curves as charts
from dopt_core.figures.lessons import experiments, geometry
from dopt_core.figures.lessons import singular as alpha_charts
from dopt_core.figures.lessons.parts import log_axis
from dopt_core.figures.theme import MARKS
from dopt_core.lessons import curves, singular
from dopt_core.lessons.experiments.trials import FAMILIES, QUADRATIC_INSTANCES, Instance
from dopt_core.lessons.moment import Moment
from dopt_core.lessons.optimum import enumerated_optima, enumerated_optimum
from dopt_core.lessons.scenario import NEITHER_WINS, REPLICATED, SINGULAR, THREE_COLUMNS, Scenario
from dopt_core.search.result import Result, Status

FIVE_ROWS = REPLICATED["Example 3.2"]


def validated(figure):
    """The charts skip Plotly's validation, so it is done here."""
    figure = go.Figure(figure.to_dict())
    assert figure.layout.xaxis.title.text
    return figure


def named(figure):
    return {trace.name: trace for trace in validated(figure).data}


def drawn(moment):
    optima = enumerated_optima(moment.scenario)
    values = curves.values_at(moment, optima.get(moment.extra), True)
    return curves.curves_over_extra(moment, optima, True), values


def test_bounds_against_runs_marks_the_current_values():
    moment = Moment(NEITHER_WINS, 2)
    traces = named(charts.bounds_against_runs(moment, *drawn(moment)))
    hadamard = traces["Hadamard <b>18</b>"]
    assert hadamard.x == (2, 3, 4, 5)
    assert hadamard.y == pytest.approx([1, 6, 18, 36])
    assert hadamard.marker.size[2] > hadamard.marker.size[1]
    assert hadamard.line.color == MARKS["hadamard"].colour
    assert {"Spectral <b>15</b>", "Optimum <b>11</b>"} < set(traces)


@pytest.mark.parametrize(("k", "last"), [(10, 20), (21, 50), (200, 200)])
def test_replication_chart_widens_with_k_and_draws_only_proven_optima(k, last):
    moment = Moment(FIVE_ROWS, k)
    figure = validated(charts.bounds_against_replication(moment, *drawn(moment), 10))
    assert figure.layout.yaxis.type == "log"
    assert figure.data[0].x[-1] == last
    assert figure.data[-1].x == tuple(enumerated_optima(FIVE_ROWS))
    assert figure.layout.shapes[1].x0 == 10


def test_a_bound_beyond_floating_point_is_still_reported():
    moment = Moment(Scenario(((1, 0), (0, 1), (1000, 0)), (0, 1), True), 200)
    hadamard = validated(charts.bounds_against_replication(moment, *drawn(moment), None)).data[0]
    assert "10¹²⁰⁰" in hadamard.name
    assert hadamard.y[-1] is None


def test_ratios_and_replicate_counts():
    moment = Moment(FIVE_ROWS, 10)
    ratios = charts.ratios_against_replication(moment, curves.ratios_to_optimum(drawn(moment)[0]))
    assert named(ratios)["Spectral <b>9.31</b>"].y[9] == pytest.approx(1815 / 195)
    bars = named(charts.replicate_counts(moment, enumerated_optimum(FIVE_ROWS, 10)))
    assert (bars["Forced"].y, bars["Extra"].y) == ((1, 1, 1, 1, 1), (5, 0, 5, 0, 0))


def test_closed_forms_lie_over_the_computed_values():
    moment, optimum = Moment(SINGULAR, 2, 1e-3), enumerated_optimum(SINGULAR, 2)
    figure = alpha_charts.bounds_against_alpha(
        moment.alpha,
        curves.curves_over_alpha(moment, optimum, True),
        curves.values_at(moment, optimum, True),
        singular.closed_forms(moment),
        math.log(9),
    )
    traces, figure = named(figure), validated(figure)
    assert (figure.layout.xaxis.type, figure.layout.yaxis.type) == ("log", "log")
    assert traces["Hadamard, closed form"].y == pytest.approx(traces["Hadamard <b>2,673.67</b>"].y)
    assert traces["Spectral, closed form"].y == pytest.approx(traces["Spectral <b>9.0045</b>"].y)
    error = named(alpha_charts.error_against_alpha(1e-3, singular.perturbation(moment, optimum)))
    assert error["0.625 α"].y[0] == pytest.approx(error["Error of the optimal design"].y[0])
    factors = validated(alpha_charts.factors_against_alpha(1e-3, singular.factor_curves(moment)))
    assert factors.data[1].y[0] * factors.data[2].y[0] == pytest.approx(9)


def test_thick_lines_are_the_rows_that_hadamard_uses():
    lengths = named(geometry.rows_after_whitening(Moment(NEITHER_WINS, 1)))["Lengths φ<sub>i</sub>"]
    assert (lengths.x[:2], lengths.y[:2]) == (pytest.approx((0, 1)), pytest.approx((0, 2)))
    assert len(lengths.x) == 3


@pytest.mark.parametrize(
    ("moment", "labels"),
    [
        (Moment(NEITHER_WINS, 0), {"1,5", "2", "3", "4"}),
        (Moment(THREE_COLUMNS, 2, 1e-8), {"1", "2", "3,6", "4", "5"}),
        (Moment(Scenario(((1,), (0,), (3,)), (0, 1, 2)), 0), {"1", "2", "3"}),
    ],
)
def test_geometry_labels_every_row_in_any_dimension(moment, labels):
    before = validated(geometry.rows_before_whitening(moment))
    assert {label.text for label in before.layout.annotations} == labels
    assert validated(geometry.rows_after_whitening(moment)).layout.yaxis.scaleanchor == "x"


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
