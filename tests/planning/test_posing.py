"""The problem that is posed is the one that was meant, or a message says why it may not be."""

import math
import re

import pytest
from formulaic import Formula
from hypothesis import given
from hypothesis import strategies as st

from dopt_core.errors import InputError
from dopt_core.models.formula import parse_formula
from dopt_core.models.model import NO_INTERCEPT, build_model
from dopt_core.refusals import warnings_of
from dopt_core.request.rows import parse_excluded_rows, parse_rows
from dopt_core.space.grid import build_grid
from dopt_core.tables.reading.files import read_text
from tests.planning.plans import posed_as_solve

GRID = build_grid("a: 1, 2, 4, 7\nb: 0.5, 3, 4\nc: p, q\nflow rate: 1, 2, 3")
EIGHT_FACTORS = build_grid("\n".join(f"{name}: -1, 1" for name in "abcdefgh"))
WIDE = "u,v,w,z\n2,7,1,8\n4,1,6,3\n9,5,2,1"


@pytest.mark.parametrize(
    ("text", "model", "is_warned"),
    [
        ("u,v\n1,5\n2,3\n7,4", "matrix", True),
        ("u,v,zero\n1,5,0\n2,3,0\n7,4,0", "matrix", True),
        ("u,v\n1,5\n2,3\n7,4", "linear", False),
        ("u,v\n1,5\n2,3\n7,4", "u + v - 1", False),
        ("u,v\n2.5,5\n2.5,3\n2.5,4", "matrix", False),
        ("1,5\n2,3\n7,4", "matrix", False),
    ],
)
def test_named_factors_taken_as_x_are_said_to_have_no_intercept(text, model, is_warned):
    built = build_model(read_text(text), model)
    assert (NO_INTERCEPT in built.warnings) == (NO_INTERCEPT in built.caveats) == is_warned


@pytest.mark.parametrize(
    ("formula", "meaning", "advice"),
    [
        ("a*a", "a", "I(a^2)"),
        ("b + a:a", "b + a", "I(a^2)"),
        ("a*a*b", "a*b", "I(a^2)"),
        ("y ~ (a*b)*(A)", "a*b", "I(a^2)"),
        ("a:(b + c):a", "a:b + a:c", "I(a^2)"),
        ("a*a*a", "a", "I(a^3)"),
        ("`flow rate`*`flow rate`", "`flow rate`", "I(`flow rate`^2)"),
        ("c*c", "c", "has no square"),
    ],
)
def test_a_name_times_itself_counts_once_with_a_warning(formula, meaning, advice):
    model = build_model(GRID, formula)
    assert model.column_names == build_model(GRID, meaning).column_names
    (warning,) = model.warnings
    assert advice in warning
    assert model.caveats == (warning,)


@pytest.mark.parametrize(
    "formula", ["(a+b)^2", "a*(a+b)", "a*b + a:c", "I(a*a)", "a*.", "a*I(a^2)"]
)
def test_crossing_sums_needs_no_warning(formula):
    assert not parse_formula(formula, GRID).warnings


@pytest.mark.parametrize("power", [2, 5, 8, 20])
def test_a_power_of_every_factor_has_a_column_for_each_subset(power):
    model = build_model(EIGHT_FACTORS, f".^{power}")
    assert len(model.column_names) == sum(math.comb(8, size) for size in range(power + 1))


def test_a_formula_of_too_many_terms_is_refused():
    table = build_grid("\n".join(f"x{i}: 1" for i in range(400)))
    assert len(parse_formula(" + ".join(table.names), table).terms) == 401
    with pytest.raises(InputError, match="too many terms"):
        parse_formula(".^20", table)


@given(
    st.recursive(
        st.sampled_from("abcd"),
        lambda part: (
            st.builds("({} {} {})".format, part, st.sampled_from("+-*:"), part)
            | st.builds("({} + {})**2".format, part, part)
            | st.builds("(a:b / {})".format, part)
        ),
        max_leaves=5,
    )
)
def test_terms_are_those_that_formulaic_expands_in_the_same_order(part):
    formula = f"{part} + e"
    theirs = [sorted({f.expr for f in term.factors} - {"1"}) for term in Formula(formula)]
    ours = parse_formula(formula, EIGHT_FACTORS).terms
    assert [[name for name, _ in term] for term in ours] == theirs


@pytest.mark.parametrize(
    ("levels", "meant"),
    [
        ("10 to 0 by 2", [10, 8, 6, 4, 2, 0]),
        ("1 to -1 by -0.5", [1, 0.5, 0, -0.5, -1]),
        ("3 TO 1", [3, 2, 1]),
        ("0 to 1 by 0,25", [0, 0.25, 0.5, 0.75, 1]),
        ("1e3 to 3e3 by 1e3", [1000, 2000, 3000]),
        ("0,5; 1,250", [0.5, 1.25]),
        ("1,000.5; 2,500", [1000.5, 2500]),
        ("100,200,300", [100, 200, 300]),
        ("-1,0,1", [-1, 0, 1]),
        ("08,09,10", [8, 9, 10]),
        ("1 2 3", [1, 2, 3]),
    ],
)
def test_levels_are_read_as_meant(levels, meant):
    grid = build_grid(f"n: {levels}")
    assert (grid.columns[0].numbers.tolist(), grid.notes) == (meant, ())


@pytest.mark.parametrize(
    "levels",
    [
        "1,000, 2,500",
        "500, 1,500",
        "1,000,2,500",
        "1,250,2,500",
        "1,000; 2,500",
        "1,000 2,500",
        "1 000 2 500",
        "1,000 to 5,000 by 1,000",
        "0,1, 2,5",
        "0,5 1,5",
        "1,200 mg, 2,500 mg",
        "1, 2; 3",
    ],
)
def test_levels_with_two_readings_are_refused(levels):
    with pytest.raises(InputError, match="two readings"):
        build_grid(f"n: {levels}")


@pytest.mark.parametrize(
    ("levels", "words"),
    [("0,5, 10", '"0", "5" and "10"'), ("1 to 3, 5", "categorical"), ("10, 2O", "categorical")],
)
def test_a_doubtful_reading_of_levels_is_stated(levels, words):
    assert words in build_model(build_grid(f"n: {levels}"), "linear").warnings[0]


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("a: 1 to 600\nb: 1 to 600\nc: u, v", "720,000 runs (600 × 600 × 2 levels)"),
        ("a: 1 to 1000000000000", "1,000,000,000,000 runs"),
        ("\n".join(f"x{i}: 1 to 10" for i in range(50)), "about 10^50 runs"),
    ],
)
def test_a_grid_that_is_too_large_is_named_with_its_size(text, size):
    with pytest.raises(InputError, match=re.escape(f"The grid has {size}")):
        build_grid(text)


def test_any_number_of_rows_can_be_excluded_but_not_forced():
    assert parse_excluded_rows("1-120000, 7 to 120001", 150_000) == list(range(120_001))
    with pytest.raises(InputError, match="at most 100,000 runs"):
        parse_rows("1-120000", 150_000)
    with pytest.raises(InputError, match="write 2,050 as 2050"):
        parse_rows("2,050", 150_000)


@pytest.mark.parametrize(
    ("text", "model", "prior", "words"),
    [
        (WIDE, "linear", None, "5 columns and there are 3 candidates"),
        (WIDE, "matrix", None, "4 columns and there are 3 candidates"),
        (WIDE, "linear", "u,v,w,z\n1,1,5,2", "3 candidates and 1 earlier run"),
        (WIDE + WIDE[7:], "linear", None, "5 columns and there are 3 distinct candidates"),
        ("u,v\n2,7\n4,1\n9,5\n3,3", "quadratic", None, "6 columns and there are 4 candidates"),
    ],
)
def test_more_columns_than_candidates_fit_no_run_count(text, model, prior, words):
    with pytest.raises(InputError, match=f"{words}, so no run count fits it"):
        build_model(read_text(text), model, prior and read_text(prior))


@pytest.mark.parametrize(
    ("text", "model", "columns"),
    [
        ("u,v,w\n1,0,0\n0,1,0\n0,0,1", "linear", 3),
        ("u,v,w\n1,0,0\n0,1,0\n0,0,1\n.5,.5,0\n.5,0,.5\n0,.5,.5", "quadratic", 6),
        ("u,v\n-1,-1\n-1,1\n1,-1\n1,1", "quadratic", 4),
        ("celsius,kelvin,v\n10,283,4\n30,303,9\n25,298,1", "linear", 3),
    ],
)
def test_columns_that_no_further_candidate_would_save_are_still_dropped(text, model, columns):
    assert len(build_model(read_text(text), model).column_names) == columns


def test_a_refusal_carries_the_warnings_that_led_to_it():
    titled = read_text("Trial of May\n\nu,v\n1,5\n2,5\n7,5")
    (skipped,) = titled.notes
    for refuse, warnings in [
        (lambda: build_model(titled, "w"), [skipped]),
        (lambda: build_model(titled, "v*v"), [skipped, "no square", "is constant"]),
        (lambda: posed_as_solve(titled, 1, "linear"), [skipped, "is constant"]),
        (lambda: build_model(GRID, "a", titled), [f"Earlier runs: {skipped}"]),
        (lambda: build_grid("a: 1, x\nb: 2, 2"), ["categorical"]),
    ]:
        with pytest.raises(InputError) as refusal:
            refuse()
        shown = warnings_of(refusal.value)
        assert all(words in warning for words, warning in zip(warnings, shown, strict=True))
