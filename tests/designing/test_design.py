"""What an experimenter must get from `dopt_core.design`."""

import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from dopt_core import InputError, design
from dopt_core.planning.candidates import find_candidates
from dopt_core.refusals import warnings_of
from dopt_core.request.request import Request
from dopt_core.space.grid import Factor

OVEN = {"temperature": [150, 175, 200], "minutes": [10, 20, 30]}
SHARES = dict.fromkeys("abc", (0.1, 0.8))


def two_level(count):
    return {f"x{k}": [-1, 1] for k in range(count)}


def frame_of(factors):
    return pd.DataFrame(itertools.product(*factors.values()), columns=list(factors))


def points(plan):
    return sorted(map(tuple, plan.sheet.values.tolist()))


def said(plan):
    return " ".join(str(plan).split())


def test_a_table_gives_its_corners_with_no_options(tmp_path):
    frame_of(OVEN).to_csv(tmp_path / "oven.csv", index=False)
    for candidates in (frame_of(OVEN), tmp_path / "oven.csv", OVEN):
        plan = design(candidates, 4)
        assert points(plan) == [(150, 10), (150, 30), (200, 10), (200, 30)]
        assert list(plan.sheet) == list(OVEN)
        assert (plan.result.status, plan.result.rows) == ("optimal", [0, 2, 6, 8])
        assert "Proven optimal among the 9 candidates" in said(plan)
        assert "for the linear model and the D criterion" in said(plan)


def test_only_a_table_caps_replicates():
    assert max(Counter(design(OVEN, 8).result.rows).values()) == 2
    assert len(set(design(frame_of(OVEN), 8).result.rows)) == 8
    assert len(set(design(frame_of(OVEN), 8, max_replicates=None).result.rows)) == 4


def test_a_quadratic_mixture_takes_vertices_and_edge_midpoints():
    plan = design(mixture=SHARES, runs=6, model="quadratic")
    blends = {*itertools.permutations((0.8, 0.1, 0.1)), *itertools.permutations((0.45, 0.45, 0.1))}
    assert (points(plan), plan.result.status) == (sorted(blends), "optimal")
    a, b, c = plan.sheet.values.T
    rows = np.c_[a, b, c, a * b, a * c, b * c]
    assert plan.result.log_det == pytest.approx(np.linalg.slogdet(rows.T @ rows)[1])
    assert plan.power.empty


def test_the_special_cubic_adds_the_centroid():
    plan = design(mixture=["a", "b", "c"], total=90, runs=7, model="special-cubic")
    assert (30, 30, 30) in points(plan)


@pytest.mark.parametrize(("model", "columns"), [("linear", 5), ("quadratic", 14)])
def test_process_factors_join_a_mixture_with_no_term_lost(model, columns):
    process = {"heat": "150..200", "kind": ["A", "B"]}
    plan = design(process, 16, model, mixture=SHARES, where="a + heat/1000 < 0.99", time_limit=0.1)
    assert f"{columns} model columns" in said(plan)
    assert "Dropped" not in said(plan)
    assert np.allclose(plan.sheet[["a", "b", "c"]].sum(axis=1), 1)
    assert (plan.sheet.a + plan.sheet.heat / 1000 < 0.99).all()


def test_i_averages_over_the_region_and_not_the_levels():
    plan = design({"x": [-1, 0, 1]}, 12, "quadratic", criterion="I")
    assert Counter(plan.sheet.x) == {-1: 3, 0: 6, 1: 3}
    assert plan.result.value == pytest.approx(32 / 15 / 12)
    assert "exact moments" in said(plan)
    table = design(
        pd.DataFrame({"x": [-1, 0, 1]}), 12, "quadratic", criterion="I", max_replicates=None
    )
    assert Counter(table.sheet.x) == {-1: 4, 0: 4, 1: 4}
    assert "the rows of the table" in said(table)


def test_i_samples_a_constrained_region():
    plan = design({"u": "0..1", "v": "0..1"}, 3, criterion="I", where="u + v <= 1")
    assert points(plan) == [(0, 0), (0, 1), (1, 0)]
    assert plan.result.value == pytest.approx(3 / 6, rel=0.02)  # each share's mean square is 1/6
    assert "a seeded sample" in said(plan)


def test_continuous_factors_get_levels_that_suit_the_model():
    assert "given the levels 150 and 200." in said(design({"heat": "150..200"}, 2))
    assert "levels 150, 175 and 200." in said(design({"heat": "150..200"}, 3, "quadratic"))
    assert "51 candidates" in said(design({"heat": "150 to 200"}, 2))


@pytest.mark.parametrize("as_table", [False, True])
def test_every_effect_is_orthogonal_to_two_blocks_of_8(as_table):
    factors = frame_of(two_level(4)) if as_table else two_level(4)
    plan = design(factors, 16, "interactions", blocks=[8, 8], shuffle=1)
    assert (plan.result.status, plan.sheet.block.tolist()) == ("optimal", [1] * 8 + [2] * 8)
    first = plan.sheet[plan.sheet.block == 1].drop(columns="block").values
    assert not first.sum(axis=0).any()
    assert np.array_equal(first.T @ first, 8 * np.eye(4))


def test_22_factors_in_24_runs_are_orthogonal_and_proven():
    plan = design({f"x{k}": [10, 20] for k in range(22)}, 24)
    signs = np.c_[np.ones(24), (plan.sheet.values - 15) / 5]
    assert np.array_equal(signs.T @ signs, 24 * np.eye(23))
    assert (plan.result.status, plan.result.rows) == ("optimal", None)
    log_det = 23 * np.log(24) + 44 * np.log(5)
    assert (plan.result.log_det, plan.result.log_det_bound) == pytest.approx((log_det, log_det))


@pytest.mark.parametrize("criterion", "DAI")
def test_an_unlisted_grid_keeps_rules_blocks_and_quotas(criterion):
    factors = two_level(19) | {"site": ["A", "B", "C"]}
    limits = {"where": "x0 + x1 < 2", "blocks": [14, 16], "quota": "site=A: 4"}
    plan = design(factors, criterion=criterion, time_limit=0.1, **limits)
    sheet = plan.sheet
    assert (sheet.x0 + sheet.x1 < 2).all()
    assert (Counter(sheet.block), Counter(sheet.site)["A"]) == ({1: 14, 2: 16}, 4)
    rows = pd.get_dummies(sheet.astype({"block": str})).drop(columns="site_A").to_numpy(float)
    assert plan.result.log_det == pytest.approx(np.linalg.slogdet(rows.T @ rows)[1])
    assert 0 < plan.result.efficiency_bound <= 1
    assert "removed about 2" in said(plan)


@pytest.mark.parametrize(("forced", "is_listed"), [("", False), ("1", True)])
def test_a_wide_model_on_a_large_grid_is_listed_only_if_need_be(forced, is_listed):
    factors = tuple(Factor(f"x{k}", "-1..1") for k in range(9))
    found = find_candidates(Request(factors=factors, model="quadratic", forced=forced))
    assert (found.unlisted is None) == is_listed


def test_the_power_of_a_full_factorial():
    power = design(two_level(3), 8, max_replicates=1, effect=2).power
    assert power["power"].round(3).to_dict() == dict.fromkeys(two_level(3), 0.572)


@pytest.mark.parametrize("digits", [3, 17])
def test_the_shares_in_a_table_get_no_power(digits):
    table = frame_of({"a": np.arange(4) / 7, "b": np.arange(4) / 7, "heat": [1, 2]})
    table = table.assign(c=1 - table.a - table.b).round(digits)
    assert list(design(table, 8).power.index) == ["heat"]


def test_a_rule_keeps_the_numbers_of_the_rows():
    plan = design(frame_of(OVEN), 4, where="temperature + 2*minutes < 260", forced=[7])
    assert "removed 1 of 9 candidates" in said(plan)
    assert 7 in plan.result.rows
    assert plan.sheet.equals(frame_of(OVEN).iloc[plan.result.rows].reset_index(drop=True))


@pytest.mark.parametrize(
    ("marks", "rule"),
    [
        ((False, True), "mandatory"),
        (("no", "yes"), "mandatory == 'yes'"),
        ((0, 1), "mandatory == 1"),
    ],
)
def test_a_column_that_marks_forced_rows_stays_out_of_the_model(marks, rule):
    table = frame_of(OVEN).assign(mandatory=[marks[row == 4] for row in range(9)])
    plan = design(table, 5, force_where=rule)
    assert plan.result.rows == [0, 2, 4, 6, 8]
    assert list(plan.power.index) == list(OVEN)


def test_a_rule_that_costs_a_term_says_so_beside_the_verdict():
    plan = design(OVEN, 6, "quadratic", where="minutes != 20")
    assert 'Note: The rules leave no way to estimate "minutes^2"' in said(plan)


def test_a_dataframe_keeps_its_types_and_its_index():
    table = frame_of({"dose": [1, 2, 3], "lot": [10, 20, 30], "stirred": [False, True]})
    table = table.astype({"lot": "category", "dose": "Int8"}).rename(index="vial {}".format)
    plan = design(table, 6, where="stirred or dose > 1")
    assert '"lot[20]", "lot[30]" and "stirred[' in said(plan)
    assert plan.sheet.equals(table.iloc[plan.result.rows].reset_index())
    assert design({"on": [True, False]}, 2).sheet.on.tolist() == [True, False]


def test_a_notebook_shows_the_verdict_and_the_sheet_as_text():
    factors = {"<b>x": ["<script>", "&"], "t": [1, 2]}
    html = design(factors, 3, "`<b>x` + t", where="`<b>x` == '<script>' or t < 2")._repr_html_()
    assert "Proven optimal" in html
    assert "<td>&lt;script&gt;</td>" in html
    assert "<script>" not in html
    assert "<b>" not in html


def test_own_runs_and_other_sizes_are_scored():
    own = pd.DataFrame({"x": [-1, 0, 0, 1]})
    text = said(design({"x": "-1..1"}, 4, compare=own, sizes=[1, 8]))
    assert "Your design is 70.7% as D-efficient" in text
    assert text.endswith("1 no design has this size 8 4.1589 200.0% 100.0% optimal")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "temperatur < 200"}, 'Did you mean "temperature"'),
        ({"where": "temperature > 190 and minutes > 15"}, "leaves 2 candidates, too few"),
        ({"where": "temperature > 190 and minutes > 25"}, "leaves 1 candidate, too few"),
        ({"where": "temperature < 160", "model": "quadratic"}, "leaves 3 candidates, too few"),
        ({"where": "minutes > 99"}, "leaves none of the 9"),
        ({"where": "__import__('os').getcwd()"}, "cannot be used"),
        ({"where": "(" * 99 + "minutes > 1" + ")" * 99}, "nested deeper"),
        ({"where": lambda row: True}, "where must be a list"),
        ({"blocks": [4, 3]}, r"4 \+ 3 = 7 runs, but the design has 8"),
        ({"blocks": [8, 0]}, "at least 1 run"),
        ({"blocks": {2: 4}}, "must be a list"),
        ({"blocks": [1] * 8}, "in 8 blocks it needs at least 10 runs"),
        ({"blocks": [4, 4], "model": "minutes - 1"}, "needs an intercept"),
        ({"quota": "minutes=15: 2"}, "which no candidate has"),
        ({"quota": "minutes=10"}, "cannot be read"),
        ({"quota": "minutes=10: 9"}, 'quotas on "minutes" cannot be met.*at least 9 runs'),
        ({"quota": ["minutes=10: 1", "temperature=150: 1"]}, "one column"),
        ({"quota": ["minutes=10: 1", "minutes=10.0: 2"]}, "two quotas"),
        ({"force_where": "minutes > 99"}, "matches no candidate"),
        ({"forced": [0], "where": "minutes > 10"}, "Row 0 is forced, but a rule removes it"),
        ({"forced": [9]}, "0 to 8"),
        ({"model": "special-cubic"}, "is for a mixture"),
        ({"criterion": "A", "method": "paper"}, "paper"),
        ({"effect": 0}, "above 0"),
        ({"total": 100}, "there is none"),
        ({"runs": 2}, "at least 3 runs, not 2"),
        ({"runs": None}, "The least is 3, and 7"),
        ({"candidates": frame_of(OVEN), "runs": 10}, "too few for 10 runs"),
        ({"candidates": None}, "Give the candidates"),
        ({"candidates": [[1, 2]]}, "must be a DataFrame"),
        ({"candidates": {"x": [1, "a"]}}, "all finite numbers, or all text"),
        ({"candidates": pd.DataFrame({"x": [1, None, 3]})}, "is empty"),
        ({"candidates": two_level(41), "runs": 44}, "the limit is 40"),
        ({"candidates": two_level(20), "runs": 24, "forced": [0]}, "no row can be forced"),
        ({"mixture": dict.fromkeys("abc", (0.4, 0.8))}, "add up to 1.2"),
        ({"mixture": ["minutes", "oil"]}, "listed twice"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, message):
    with pytest.raises(InputError, match=message):
        design(**{"candidates": OVEN, "runs": 8} | options)


def test_a_refusal_says_what_the_rules_removed():
    with pytest.raises(InputError, match="The rules leave 6") as refusal:
        design(frame_of(OVEN), 8, where="minutes > 10")
    assert "removed 3 of 9" in warnings_of(refusal.value)[0]
