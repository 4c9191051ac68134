import contextlib
import itertools
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dopt_core.errors import InputError
from dopt_core.models.factors import factor_values
from dopt_core.space.grid import build_grid
from dopt_core.space.rules import parse_rule
from dopt_core.tables.table import Column, Role, Table, pack_cells, table_from_matrix

PLANT = build_grid(
    "heat: 150, 175, 200\ntime: 10, 75\ncatalyst: A, B, b 2\nflow rate: 0.1, 0.3\nstirred: yes, no"
)
PLANT_ROWS = list(
    itertools.product([150, 175, 200], [10, 75], ["A", "B", "b 2"], [0.1, 0.3], [True, False])
)


def holds(rule, table, **options):
    return parse_rule(rule, table).holds(table, **options).tolist()


def numbers(**columns):
    return table_from_matrix(np.array(list(columns.values()), float).T, list(columns))


@pytest.mark.parametrize(
    ("rule", "meant"),
    [
        (
            "heat + 2*time <= 300 and not (catalyst == 'B' and heat > 140)",
            lambda h, t, c, f, s: h + 2 * t <= 300 and c != "B",
        ),
        ("150 < HEAT ≤ 175 OR catalyst = “b 2”", lambda h, t, c, f, s: h == 175 or c == "b 2"),
        ("catalyst <> ‘A’ AND −time^2 < −100", lambda h, t, c, f, s: c != "A" and t > 10),
        ("catalyst not in [A, 'b 2',]", lambda h, t, c, f, s: c == "B"),
        ("heat in {150, 2e2} & !stirred", lambda h, t, c, f, s: h != 175 and not s),
        ("3 × `flow rate` == 0.3", lambda h, t, c, f, s: f == 0.1),
        ("stirred == True | time² = 100", lambda h, t, c, f, s: s or t == 10),
        (
            "(heat > 150) + (time > 10) + stirred <= 1",
            lambda h, t, c, f, s: (h > 150) + (t > 10) + s <= 1,
        ),
        ("2^3^2 - 2**-1 == 501.5 + time", lambda h, t, c, f, s: t == 10),
    ],
)
def test_what_people_type(rule, meant):
    expected = [meant(*row) for row in PLANT_ROWS]
    assert holds(rule, PLANT) == expected
    assert parse_rule(rule, PLANT).holds(factor_values(PLANT)).tolist() == expected


@pytest.mark.parametrize("exponent", [-300, -20, 0, 20, 300])
def test_the_boundary_is_exact_at_any_scale(exponent):
    a, b = ([float(f"{x}e{exponent}") for x in xs] for xs in ([0.1] * 2, [0.2, 0.2000000000001]))
    table = numbers(a=a, b=b)
    assert holds(f"a + b <= 0.3e{exponent}", table) == [True, False]
    assert holds(f"a + b > 0.3e{exponent}", table) == [False, True]
    assert holds(f"a * b == 0.02 * 1e{exponent}^2", table) == [True, False]


def test_cancellation_neither_loses_nor_admits_a_point():
    table = numbers(x=[0.1, 0.2, 5])
    assert holds("x + 1e20 - 1e20 <= 0.1", table) == [True, False, False]
    assert holds("x + 1e20 - 1e20 < 0.2", table) == [True, False, False]
    assert holds("x <= 1e15", numbers(x=[1e15, 1e15 + 0.5, 1e15 + 1])) == [True, False, False]


def test_cells_that_were_rounded_are_on_the_boundary():
    table = numbers(x=[1 / 3, 0.1 + 0.2, 0.333333333333333], y=[2 / 3, 0.7, 0.666666666666666])
    assert holds("x + y == 1", table) == [True] * 3
    assert holds("x + y < 1 or x + y > 1", table) == [False] * 3
    assert holds("x^2 + x^2 <= 1", numbers(x=[0.5**0.5, 0.70711])) == [True, False]
    assert holds("x^0.5 >= 0.3", numbers(x=[0.09, 0.0899999, 0])) == [True, False, False]


def test_a_division_by_zero_is_refused_unless_guarded():
    table = numbers(a=[1, 1, 0], b=[0, 1, 0])
    with pytest.raises(InputError, match="divides by zero where a is 1 and b is 0"):
        holds("a / b <= 2", table)
    assert holds("a / b <= 2", table, lenient=True) == [False, True, False]
    assert holds("a / b <= 2 and b != 0", table) == [False, True, False]
    assert holds("b == 0 or a / b > 2", table) == [True, False, True]


def test_overflow_is_settled_exactly():
    assert holds("x^400 > 10^399 * 9", numbers(x=[10, 9, -10])) == [True, False, True]
    assert holds("x^1000001 < 0", numbers(x=[-1, 0, 1])) == [True, False, False]


def test_levels_are_compared_as_typed():
    cells = ["1.1", "1.10", "-2"]
    column = Column("lot", np.array(cells, float), pack_cells(cells), Role.CATEGORICAL)
    table = Table((column,), True)
    assert holds("lot == 1.10", table) == holds("lot == '1.10'", table) == [False, True, False]
    assert holds("lot in (-2)", table) == holds("lot < 0", table) == [False, False, True]
    assert parse_rule("lot < 0", table).holds({"lot": ["-2", "1.1"]}).tolist() == [True, False]


@pytest.mark.parametrize("cells", [["TRUE", "False"], ["x", ""], ["1", ""], ["1", "0"]])
def test_a_column_of_ticks_is_a_condition(cells):
    values = np.array([float(cell) if cell.isdigit() else np.nan for cell in cells])
    kind = Role.NUMERIC if cells[0] == "1" else Role.CATEGORICAL
    table = Table((Column("must", values, pack_cells(cells), Role.LABEL, kind),), True)
    assert holds("must", table) == holds("must == true", table) == [True, False]
    assert holds("must = 1", table) == [True, False]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("haet < 3", 'no column named "haet". Did you mean "heat"?'),
        ("flow < 3", 'Did you mean "flow rate"?'),
        ("flow rate < 3", "between backticks"),
        ("'flow rate' < 3", "write `flow rate`"),
        ("catalyst == 'a'", 'no level "a". Did you mean "A"?'),
        ("catalyst > 'A'", "categorical, so it has no order"),
        ("heat == 'A'", "so it is text"),
        ("catalyst == 'A' or 'B'", '"B" is neither true nor false'),
        ("heat + time", '"heat + time" is neither true nor false'),
        ("__import__('os')", "is Python"),
        ("(lambda: 1)()", "is Python"),
        ("abs(heat) < 1", 'calls "abs"'),
        ("heat[0] < 1", "out of place"),
        ("if heat > 1 then time < 2", "not (A) or B"),
        ("2time < 3", "like 2*time"),
        ("heat < 1,5", "1500 or 2.5"),
        ("heat <", "missing after"),
        ("(heat < 1", "never closed"),
        ("catalyst == 'A", "never closed"),
        ("catalyst in 'A'", "in brackets"),
        ("1 < 2", "names no column"),
        (" ", "empty"),
        ("heat < 9^9^9^9", "thousands of digits"),
        ("heat < 1e999999999", "exponent of 400"),
        ("(-heat)^0.5 < 1", "root of a negative"),
        ("(" * 21 + "heat < 1" + ")" * 21, "limit of 20 levels"),
        ("not " * 500 + "stirred", "limit of 20 levels"),
        ("heat" + "^1" * 500 + " < 1", "limit of 20 levels"),
        ("(" * 15 + "heat" + " in (1, 2, 3))" * 15, "limit of 10,000 parts"),
        ("heat + " * 600 + "1 < 2", "limit of 4,000 characters"),
    ],
    ids=lambda text: text[:25],
)
def test_refusals_name_the_cause(rule, message):
    with pytest.raises(InputError, match=re.escape(message)):
        holds(rule, PLANT)


def test_the_longest_and_deepest_rules_work():
    assert all(holds("heat + " * 560 + "1 > 2", PLANT))
    assert all(holds("(1 + " * 20 + "heat" + ")" * 20 + " > 2", PLANT))


DECIMALS = ["0", "1", "2", "3", "0.1", "0.2", "0.3", "0.7", "1e20", "1e-200"]
GRID = build_grid("a: -0.3, 0, 0.1, 0.2, 3\nb: -1, 0, 0.1, 0.3, 1e20\nc: P, Q")


def joined(form, *parts):
    return st.tuples(*parts).map(lambda texts: form.format(*texts))


def one_of(words):
    return st.sampled_from(words.split(","))


sums = st.recursive(
    one_of("a,b") | st.sampled_from(DECIMALS),
    lambda inner: (
        joined("{} {} {}", inner, one_of("+,-,*,/"), inner)
        | joined("-({})", inner)
        | joined("({}) ** {}", inner, one_of("2,3,0,-1"))
    ),
    max_leaves=4,
)
orders = one_of("<,<=,==,!=,>=,>")
conditions = st.recursive(
    joined("{} {} {}", sums, orders, sums)
    | joined("{} {} {} {} {}", sums, orders, sums, orders, sums)
    | joined("{} {} ({}, {})", sums, one_of("in,not in"), *[st.sampled_from(DECIMALS)] * 2)
    | one_of("c == 'P',c != 'Q'"),
    lambda inner: (
        joined("{} {} {}", inner, one_of("and,or"), inner)
        | joined("not {}", inner)
        | joined("({})", inner)
    ),
    max_leaves=4,
)


@settings(max_examples=120, derandomize=True, deadline=None)
@given(conditions)
def test_rules_agree_with_python_on_fractions(text):
    text = f"a == a and ({text})"
    python = compile(re.sub(r"\d[\d.]*(e-?\d+)?", r"F('\g<0>')", text), "rule", "eval")
    found = holds(text, GRID, lenient=True)
    for row in range(GRID.row_count):
        a, b, c = (column.text(row) for column in GRID.columns)
        with contextlib.suppress(ZeroDivisionError):
            names = {"F": Fraction, "a": Fraction(a), "b": Fraction(b), "c": c}
            assert found[row] == eval(python, names), names


PIECES = [*"()[]'\"`,.^-!=<&²−“\0\ud800é ", "not ", " in ", "c", "1e400", "9^", "True", "0.5"]


@settings(max_examples=120, derandomize=True, deadline=None)
@given(
    conditions,
    st.lists(st.tuples(st.integers(0, 99), st.integers(0, 2), st.sampled_from(PIECES)), max_size=3),
)
def test_a_damaged_rule_gives_an_answer_or_a_refusal(text, edits):
    for place, cut, piece in edits:
        place %= len(text) + 1
        text = text[:place] + piece + text[place + cut :]
    try:
        assert len(holds(text, GRID)) == GRID.row_count
    except InputError as error:
        assert str(error).startswith("The rule") and str(error).isprintable()
