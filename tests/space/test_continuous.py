import pytest

from dopt_core.errors import InputError
from dopt_core.space.continuous import choose_levels, parse_ends
from dopt_core.space.grid import build_grid
from dopt_core.space.rules import parse_rule

ENDS = {"heat": (150, 200), "time": (10, 90)}
NAMES = build_grid("heat: 150\ntime: 10\ncatalyst: A, B")


def test_ends_are_read():
    assert parse_ends("x", "150..200") == (150, 200)
    assert parse_ends("x", "0,5 … −1,5") == (-1.5, 0.5)
    assert parse_ends("x", "150 to 200") is None
    with pytest.raises(InputError, match="by 10"):
        parse_ends("x", "150..200 by 5")
    with pytest.raises(InputError, match="must differ"):
        choose_levels({"x": (1, 1)}, {})


def test_levels_suit_the_power():
    assert choose_levels(ENDS, {"heat": 2}) == {"heat": [150, 175, 200], "time": [10, 90]}
    assert choose_levels({"x": (0.1, 0.2)}, {"x": 2}) == {"x": [0.1, 0.15, 0.2]}
    assert choose_levels({"x": (-1, 1)}, {"x": 3}) == {"x": [-1, -0.45, 0.45, 1]}  # ±1/√5


def test_the_corners_that_a_rule_makes_are_levels():
    rule = parse_rule("heat + 3*time <= 301 and not (catalyst == 'B' and heat > 183)", NAMES)
    levels = choose_levels(ENDS, {}, [rule], {"catalyst": ["A", "B"]})
    assert 183 in levels["heat"]
    assert {50.33, 39.33} <= set(levels["time"])
    assert any(33.6 < time <= 101 / 3 for time in levels["time"])


def test_a_curved_rule_gets_fine_levels_and_many_factors_few():
    rule = parse_rule("(heat - 175)^2 + (time - 50)^2 <= 400", NAMES)
    assert len(choose_levels(ENDS, {}, [rule])["heat"]) == 21
    many = ENDS | {f"x{i}": (0, 1) for i in range(30)}
    levels = choose_levels(many, {}, [rule])
    assert (len(levels["heat"]), len(levels["x0"])) == (3, 2)
