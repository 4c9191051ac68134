"""A grid means the same whether or not it is listed."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dopt_core
from dopt_core.planning import candidates
from dopt_core.planning.outline import outline
from dopt_core.request.request import Request
from dopt_core.space import grid_rules
from dopt_core.space.grid import parse_factors

WIDE = {f"x{k}": [-1, 1] for k in range(18)}
FACTORS = parse_factors("a: 0, 1, 2, 3\nb: 1 to 5\nsite: A, B, C")
RULES = ["a <= 2", "a + b >= 6", "b < a + 3", "site != 'B'", "site != 'C' or a > 2", "b != 4"]


def test_a_factor_is_coded_over_the_levels_that_the_rules_leave():
    plan = dopt_core.design({"a": [0, 1, 2, 3], **WIDE}, 24, criterion="A", where="a <= 1")
    assert (plan.result.status, plan.result.rows) == ("optimal", None)
    assert plan.result.value == pytest.approx(20 / 24)  # 20 orthogonal columns of ±1


@pytest.mark.parametrize(("rule", "left"), [("site != 'B'", {"A", "C"}), ("site == 'B'", {"B"})])
def test_a_rule_may_remove_whole_levels_of_a_category(rule, left):
    plan = dopt_core.design({"site": [*"ABC"], **WIDE}, 24, where=rule)
    assert (plan.result.status, set(plan.sheet["site"])) == ("optimal", left)


def test_a_quota_on_a_level_that_the_rules_remove_is_refused():
    with pytest.raises(dopt_core.InputError, match="which no candidate has"):
        dopt_core.design({"site": [*"ABC"], **WIDE}, 24, where="site != 'B'", quota="site=B: 2")


def meaning(rules):
    try:
        found = outline(Request(factors=FACTORS, where=tuple(rules)))
    except dopt_core.InputError:
        return None
    coding = found.model.coding
    scales = {name: (scale.middle, scale.half_range) for name, scale in coding.scales.items()}
    return scales, {name: sorted(levels) for name, levels in coding.levels.items()}


@settings(max_examples=25)
@given(st.lists(st.sampled_from(RULES), min_size=1, max_size=3, unique=True), st.booleans())
def test_the_coding_is_that_of_the_listed_grid(rules, can_try_all):
    expected = meaning(rules)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(candidates, "_is_listed", lambda *_: False)
        if not can_try_all:
            patch.setattr(grid_rules, "_MOST_TRIED", 5)
        found = meaning(rules)
    assert found == expected or (found is None and not can_try_all)
