"""Designs between the levels, and what is said to be proven about them."""

import itertools
import json
import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from dopt_core import InputError, design
from dopt_core.planning import saved
from dopt_core.planning.plan import make_plan
from dopt_core.planning.posing import pose
from dopt_core.request.request import Request
from dopt_core.search.settings import Settings
from dopt_core.search.unlisted import polynomials
from dopt_core.space.grid import parse_factors
from tests.designing.between import Case, seeded_case

TWO = {"heat": "20..80", "hold": "2..12"}
SEEDS = range(18)


def said(plan):
    return " ".join(str(plan).split())


def best_by_optimiser(case, sheet):
    """Within the box, at the sheet's categories and blocks, and with its centre points fixed."""
    points, blocks = case.all_runs(sheet)
    count, random = len(case.ends), np.random.default_rng(0)
    centres = np.flatnonzero(np.abs(points[: case.runs, :count]).max(axis=1) < 1e-9)
    fixed = centres if "centre_points" in case.options else []
    free = np.setdiff1d(np.arange(case.runs), fixed)

    def loss(settings):
        points[free, :count] = settings.reshape(len(free), count)
        return -case.merit(points, blocks)

    starts = [points[free, :count].ravel(), *random.uniform(-1, 1, (2, len(free) * count))]
    return -min(minimize(loss, x, bounds=[(-1, 1)] * len(x), tol=1e-7).fun for x in starts)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_design_keeps_its_limits_has_its_value_and_no_optimiser_beats_its_floor(seed, tmp_path):
    case = seeded_case(seed)
    plan = case.solve(output=tmp_path / "run.json")
    sheet, result, options = plan.sheet, plan.result, case.options
    coded = case.coded(sheet)
    assert len(sheet) == case.runs and np.abs(coded).max() <= 1 + 1e-12 and case.allows(coded)
    assert result.value == pytest.approx(case.value(sheet), rel=1e-7, abs=1e-7)
    if "blocks" in options:
        assert sheet.groupby("block").size().tolist() == options["blocks"]
    if "quota" in options:
        assert (sheet["c"] == "A").sum() >= case.runs // 2
    if "centre_points" in options:
        assert (np.abs(coded[:, : len(case.ends)]).max(axis=1) < 1e-9).sum() >= 2

    grid = plan._plan.posed.outline.candidates.before_rules
    levels = {name: sorted(set(grid.column(name).numbers)) for name in case.ends}
    ours = case.merit(*case.all_runs(sheet))
    is_done = result.status == "optimal"  # Otherwise the clock has a say.
    if is_done and "centre_points" not in options:
        plain = case.merit(*case.all_runs(case.solve(levels).sheet))
        is_widened = max(result.rows) >= grid.row_count
        assert ours >= plain + (math.log(1.002) if is_widened else 0) - 1e-6
    best = best_by_optimiser(case, sheet)
    assert math.exp(ours - best) >= result.efficiency_bound_on_ranges - 1e-7
    assert not is_done or "where" in options or math.exp(ours - best) >= 0.99
    if "optimal over the whole range" in said(plan):
        assert best <= ours + 1e-6

    opened = saved.load((tmp_path / "run.json").read_bytes()).plan
    assert opened.records() == sheet.to_dict("records") and opened.result.rows == result.rows
    assert opened.result.value == pytest.approx(result.value)


@given(st.integers(2, 6), st.integers(0, 2**32))
@settings(derandomize=True, max_examples=60, deadline=None)
def test_the_peak_of_a_polynomial_is_found_between_the_nodes(power, seed):
    random = np.random.default_rng(seed)
    terms = random.normal(size=2 * power + 1) * 10.0 ** random.integers(-13, 1, 2 * power + 1)
    top = np.polyval(terms, np.linspace(-1, 1, 20_001)).max()
    found = polynomials.highest(np.polyval(terms, polynomials.nodes(power)))
    assert top <= found <= top + 1e-5 * np.abs(terms).sum()


def test_the_floor_covers_a_best_setting_that_is_no_level():
    """With only a square in the model, 0 is best, and no plain level or node is at 0."""
    plan = design({"x": "-1..2"}, 2, "I(x^2)", max_replicates=1)
    truth = math.exp((plan.result.value - math.log(16)) / 2)
    assert 0.9 < plan.result.efficiency_bound_on_ranges <= truth < 1
    assert "no setting is added" in said(plan)


def test_six_runs_under_i_leave_the_levels_repeat_exactly_and_say_what_is_proven():
    plan, again = (design(TWO, 6, "quadratic", criterion="I") for _ in range(2))
    assert plan.result.status == "optimal" and plan.result.value == pytest.approx(0.7657, abs=5e-4)
    assert plan.sheet.equals(again.sheet) and plan.result.bound_calls == again.result.bound_calls
    steps = (plan.sheet / [0.5, 0.1]).to_numpy()
    assert steps == pytest.approx(steps.round()) and plan.sheet.equals(plan.sheet.round(1))
    assert plan.result.efficiency_bound_on_ranges == pytest.approx(0.78, abs=0.005)
    assert said(plan).startswith("Proven optimal among the 14 settings")
    assert "at least 78.0% I-efficient, a floor that is cautious with few runs" in said(plan)
    assert "a gain of 26.2%" in said(plan)
    listed = design({"heat": [20, 50, 80], "hold": [2, 7, 12]}, 6, "quadratic", criterion="I")
    assert listed.result.value == pytest.approx(29 / 30)
    assert listed.result.efficiency_bound_on_ranges is None


@pytest.mark.parametrize(
    ("factors", "options", "is_whole"),
    [
        (TWO, {"runs": 5, "model": "interactions"}, True),
        ({"x": "0..1"}, {"runs": 6, "model": "quadratic"}, True),
        ({"x": "0..1"}, {"runs": 8, "model": "quadratic", "criterion": "I"}, True),
        (None, {"runs": 4, "mixture": ["a", "b", "c"]}, True),
        (TWO, {"runs": 3, "criterion": "A"}, False),
        (TWO, {"runs": 6, "model": "quadratic", "max_replicates": 1}, False),
        (TWO, {"runs": 4, "exclude": [0]}, False),
        (TWO, {"runs": 5, "quota": "heat=20: at most 1"}, False),
        (TWO, {"runs": 4, "where": "heat + 3*hold <= 100"}, False),
    ],
)
def test_the_whole_ranges_are_claimed_only_where_the_ends_or_a_bound_prove_it(
    factors, options, is_whole
):
    plan = design(factors, **options)
    assert plan.result.status == "optimal"
    assert said(plan).startswith("Proven optimal over the whole") == is_whole
    assert (plan.result.efficiency_bound_on_ranges > 1 - 1e-6) == is_whole


def test_a_search_that_is_stopped_among_its_moves_keeps_them_and_claims_no_proof():
    factors = parse_factors("a: -1..1\nb: -1..1")
    posed = pose(Request(factors=factors, runs=6, model="quadratic", criterion="I"))
    search = posed.start(Settings())
    while not ((refiner := search.strategy._refiner) and refiner._spent > 0.05):
        assert not search.advance(seconds=0)
    search.stop()
    plan = make_plan(posed, Settings(), search.result())
    case = Case({"a": (-1, 1), "b": (-1, 1)}, "quadratic", "I", 6)
    points = np.array([list(run.values()) for run in plan.records()])
    assert plan.found.status == "stopped" and plan.found.efficiency_bound < 1
    assert (
        plan.found.value == pytest.approx(math.exp(-case.merit(points))) and plan.found.value < 0.9
    )


@pytest.mark.slow
def test_an_unlisted_grid_gets_settings_centre_points_and_a_floor(tmp_path):
    ends = {"x0": (20, 80), "x1": (2, 12)}
    factors = {name: f"{a}..{b}" for name, (a, b) in ends.items()}
    factors |= {f"z{i}": list(range(10)) for i in range(5)}
    model = "x0*x1 + I(x0^2) + I(x1^2)"
    options = {"criterion": "I", "time_limit": 1, "centre_points": 2, "blocks": [4, 4]}
    plan = design(factors, 8, model, output=tmp_path / "run.json", **options)
    case = Case(ends, "quadratic", "I", 8)
    listed = design({"x0": [20, 50, 80], "x1": [2, 7, 12]}, 8, model, **options)
    assert plan.result.rows is None and "the added settings" in said(plan)
    assert plan.result.value == pytest.approx(case.value(plan.sheet))
    assert plan.result.value < listed.result.value / 1.002
    centres = plan.sheet.query("x0 == 50 and x1 == 7")
    assert sorted(set(centres["block"])) == [1, 2]
    assert 0 < plan.result.efficiency_bound_on_ranges <= plan.result.efficiency_bound < 1
    opened = saved.load((tmp_path / "run.json").read_bytes()).plan
    assert opened.result.value == pytest.approx(plan.result.value)
    assert opened.records() == plan._plan.records()


def test_a_range_tied_to_shares_gets_settings_on_its_boundary():
    rules = ["water >= 45 + 60*bran", "water <= 70 + 30*rye"]
    mixture = {"oat": (0.2, 0.7), "rye": (0.1, 0.6), "bran": (0.1, 0.4)}
    plan = design({"water": "50..90"}, 8, mixture=mixture, where=rules)
    sheet, rows = plan.sheet, plan.sheet.to_numpy(float)
    low, high = (45 + 60 * sheet["bran"]).round(9), (70 + 30 * sheet["rye"]).round(9)
    assert ((sheet["water"] == low) | (sheet["water"] == high)).all()
    assert plan.result.value == pytest.approx(np.linalg.slogdet(rows.T @ rows)[1])
    assert plan.result.value > 6.168 and plan.result.efficiency_bound_on_ranges is None
    assert "Nothing is proven between the settings." in said(plan)


def test_scheffes_full_cubic_on_a_cut_simplex():
    rules = ["a + 3*b >= 0.9", "4*a + b <= 2.5", "b <= 2*c + 0.1", "a >= 0.1"]
    plan = design(None, 10, "cubic", mixture=["a", "b", "c"], where=rules)
    shares = plan.sheet.to_numpy().T
    pairs = list(itertools.combinations(shares, 2))
    columns = [*shares, *(x * y for x, y in pairs), *(x * y * (x - y) for x, y in pairs)]
    rows = np.column_stack([*columns, shares.prod(axis=0)])
    assert plan.result.value == pytest.approx(2 * np.linalg.slogdet(rows)[1])
    assert plan.result.value > -56.091
    assert ((shares * 10_000).round().sum(axis=0) == 10_000).all()
    assert (shares == shares.round(4)).all()
    assert "D-efficiency, coded" not in said(plan) and "can never be orthogonal" in said(plan)


def test_a_column_named_cubic_is_still_a_formula():
    assert design({"cubic": [1, 2, 3, 4], "b": [0, 1]}, 2, "cubic").power.index.tolist() == [
        "cubic"
    ]


@pytest.mark.parametrize("more", [{}, {"quota": "c=A: 7"}])
def test_centre_points_are_spread_over_categories_and_blocks(more):
    factors = {"a": "10..20", "c": ["A", "B"]}
    plan = design(factors, centre_points=4, blocks=[6, 6], **more)
    centres = plan.sheet.query("a == 15")
    assert sorted(zip(centres["block"], centres["c"], strict=True)) == list(
        itertools.product([1, 2], "AB")
    )
    case, corners = (
        Case({"a": (10, 20)}, "linear", "D", 12, True),
        [(-1, -1), (-1, 1), (1, -1), (1, 1)],
    )
    fills = [
        [(0, -1), (0, 1), *four] for four in itertools.combinations_with_replacement(corners, 4)
    ]
    designs = (np.array(first + second, float) for first in fills for second in fills)
    blocks = np.repeat([1, 2], 6)
    best = max(case.merit(x, blocks) for x in designs if not more or (x[:, 1] < 0).sum() == 7)
    assert case.merit(*case.all_runs(plan.sheet)) == pytest.approx(best)


def test_where_a_rule_bars_the_centre_the_regions_own_is_used():
    plan = design({"a": "0..3", "b": "0..3"}, 5, where="a + b <= 2.4", centre_points=2)
    (centre, count), *_ = Counter(map(tuple, plan.sheet.to_numpy())).most_common()
    assert count == 2 and centre == pytest.approx((0.8, 0.8), abs=0.021)
    assert "A rule bars the middle" in said(plan)
    split = design({"a": "10..20", "b": "1..3"}, 5, where="a <= 12 or a >= 19", centre_points=2)
    assert split.sheet.to_numpy().tolist().count([12, 2]) == 2


@pytest.mark.parametrize(
    ("factors", "options", "cause"),
    [
        ({"a": [-1, 1], "b": ["A", "B"]}, {}, "no factor has one"),
        (TWO, {"runs": 3}, "at least 4 runs in all"),
        (TWO, {"max_replicates": 1}, "cap on replicates is 1"),
        (TWO, {"centre_points": -1}, "0 or more"),
        (TWO, {"model": "quadratic", "exclude": [4]}, "among the excluded rows"),
        (np.eye(9), {}, "need factors or a mixture"),
    ],
)
def test_centre_points_that_cannot_be_had_are_refused(factors, options, cause):
    with pytest.raises(InputError, match=cause):
        design(factors, **{"runs": 8, "centre_points": 2} | options)


def test_a_rule_can_force_points_inside_the_ranges():
    rule = "(heat == 33 and hold == 4.25) or (heat == 20 and hold == 2)"
    plan = design(TWO, 5, force_where=rule)
    assert [33, 4.25] in plan.sheet.to_numpy().tolist() and "forces 2 runs" in said(plan)
    blend = design(None, 4, mixture=["a", "b", "c"], force_where="a == 0.123 and b == 0.7")
    assert [0.123, 0.7, 0.177] in blend.sheet.to_numpy().tolist()
    with pytest.raises(InputError, match="name a value for each factor"):
        design(TWO, 9, force_where="heat == 33", where="heat + hold <= 90")
    with pytest.raises(InputError, match="matches no candidate"):
        design(TWO, 5, force_where="heat == 81")


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("0.5 to 1.7", "0.5..1.7"),
        ("0 to 10 by 3", "0..10"),
        *((text, "150..200") for text in ("150-200", "150C..200C", "150 – 200 °C", "150~200")),
        ("-5--1", "-5..-1"),
        ("10% to 20%", "10..20"),
    ],
)
def test_levels_that_were_probably_meant_as_a_range_get_a_note_beside_the_verdict(typed, shown):
    report = said(design({"x": typed, "t": "1..2"}, 6))
    assert shown in report[report.index("Note:") : report.index("run x t")]


def test_under_i_a_level_that_only_lies_between_listed_levels_is_left_out():
    factors, rule = {"a": [0, 1], "b": [0, 1], "c": list("ABC")}, "c != 'C' or 0.2 < a < 0.8"
    assert set(design(factors, 6, where=rule, criterion="I").sheet["c"]) == {"A", "B"}


def test_many_ranges_get_one_sentence():
    plan = design({f"x{i}": "0..1" for i in range(7)}, 8)
    assert plan.result.warnings == ("The 7 continuous factors were given their two ends.",)


@pytest.mark.parametrize("name", ["v2-tied-range", "v2-unlisted", "v3-settings"])
def test_a_saved_run_opens_with_its_own_runs_and_value_and_saves_again(name):
    data = (Path(__file__).parents[1] / f"planning/fixtures/design-{name}.json").read_bytes()
    written = json.loads(data)["result"]
    for _ in range(2):
        data = saved.save_plan(saved.load(data).plan)
        again = json.loads(data)["result"]
        assert again["value"] == pytest.approx(written["value"])
        assert all(again[key] == written[key] for key in ("rows", "points", "blocks"))


@pytest.mark.parametrize("point", [[19.5, 7], [50, 12.1], [50, None], ["50", "x"]])
def test_a_saved_setting_outside_the_ranges_is_not_believed(point, tmp_path):
    design(TWO, 6, "quadratic", output=tmp_path / "run.json")
    document = json.loads((tmp_path / "run.json").read_text())
    claim = document["result"]
    claim["points"][claim["points"].index(claim["added"][0])] = claim["added"][0] = point
    try:
        assert saved.load(json.dumps(document).encode()).plan is None
    except InputError as error:
        assert "damaged" in str(error)
