import itertools
import math
import re

import numpy as np
import pandas as pd
import pytest
from formulaic import model_matrix
from hypothesis import given
from hypothesis import strategies as st

from dopt_core.errors import InputError
from dopt_core.models.model import build_model
from dopt_core.request.rows import format_rows, parse_rows
from dopt_core.space.grid import build_grid
from dopt_core.tables.reading.files import read_text
from dopt_core.tables.table import Role, table_from_matrix

GRID = "a: 1, 2, 4, 7\nb: 0.5, 3, 4\nc: p, q, r\nd: u, v"


def log_det(matrix):
    return np.linalg.slogdet(matrix.T @ matrix)[1]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("linear", "a + b + c + d"),
        ("interactions", "(a + b + c + d)**2"),
        ("Quadratic", "(a + b + c + d)**2 + I(a**2) + I(b**2)"),
        ("a*b + I(a**2) - 1", None),
        ("y ~ a + I(a^2) + I(a^3) + I(a^2*b)", "a + I(a**2) + I(a**3) + I(a**2*b)"),
        ("a + I((a*b)^2)", "a + I((a*b)**2)"),
        (".^2", "(a + b + c + d)**2"),
        ("c + d + a - 1", None),
        ("a:c", None),
        ("c/a", None),
        ("a*c*d", None),
        ("a + a:b", None),
    ],
)
def test_determinants_are_those_of_the_model_in_the_users_units(ours, theirs):
    table = build_grid(GRID)
    frame = pd.DataFrame({c.name: map(c.value, range(table.row_count)) for c in table.columns})
    expected = model_matrix(theirs or ours, frame).to_numpy(float)
    model = build_model(table, ours)
    rows = np.random.default_rng(0).choice(table.row_count, 60, replace=False)
    assert model.matrix.shape == expected.shape
    assert log_det(model.matrix[rows]) == pytest.approx(log_det(expected[rows]), abs=1e-7)
    # The coded scale spans the same model: it moves every determinant by one constant.
    shift = log_det(model.coded) - log_det(expected)
    assert log_det(model.coded[rows]) - log_det(expected[rows]) == pytest.approx(shift, abs=1e-7)
    assert not model.warnings


def test_a_full_factorial_is_orthonormal_on_the_coded_scale():
    model = build_model(build_grid("a: 10, 30\nc: p, q, r, s\nd: u, v, w"), "interactions")
    assert model.coded.T @ model.coded / 24 == pytest.approx(np.eye(18))


def test_a_narrow_range_far_from_zero_loses_no_column():
    model = build_model(build_grid("t: 1000000 to 1000004"), "t + I(t^2) + I(t^3) + I(t^4)")
    vandermonde = math.prod(b - a for a, b in itertools.combinations(range(5), 2))
    assert log_det(model.matrix) == pytest.approx(2 * math.log(vandermonde))


def test_nearly_collinear_columns_of_a_matrix_are_kept():
    a, b = np.random.default_rng(0).standard_normal((2, 12))
    assert build_model(table_from_matrix(np.c_[a, a + 1e-10 * b])).matrix.shape == (12, 2)


@pytest.mark.parametrize(
    ("text", "model", "kept", "warning"),
    [
        ("a,b\n-1,-1\n1,-1", "linear", ["intercept", "a"], '"b" is constant'),
        ("a,k\n-1,u\n1,u", "linear", ["intercept", "a"], '"k" is constant'),
        ("a\n10\n20", "quadratic", ["intercept", "a"], '"a^2" from the model: "a" has only 2'),
        (
            "a,b,c\n.1,.2,.7\n.6,.1,.3\n.3,.3,.4\n0,.9,.1",
            "linear",
            ["intercept", "a", "b"],
            '"c" from the model: it is determined by "a" and "b"',
        ),
        ("1,2,3\n2,4,1\n3,6,8", "matrix", ["x1", "x3"], '"x2" from the model'),
        (
            "a,b,c\n1,0,0\n0,1,0\n0,0,1\n.333,.333,.33",
            "linear",
            ["intercept", "a", "b", "c"],
            'almost determine "c"',
        ),
    ],
)
def test_dependent_columns_are_named(text, model, kept, warning):
    built = build_model(read_text(text), model)
    assert built.column_names == kept
    assert warning in " ".join(built.warnings)


def test_a_missing_cell_drops_its_interaction_on_both_scales():
    model = build_model(read_text("c,d\np,u\np,v\nq,u\nr,u\nr,v"), "interactions")
    assert '"c[q]:d[v]"' in model.warnings[-1]
    assert np.linalg.matrix_rank(model.coded) == np.linalg.matrix_rank(model.matrix) == 5


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("a + print(1)", 'calls "print"'),
        ("I(a.real)", "neither a column"),
        ("{a + 1}", 'holds "{"'),
        ("<b>", 'holds "<"'),
        ("I(a + b)", "cannot be read"),
        ("I(a^0.5)", "not allowed"),
        ("I(a^99)", "from 1 to 20"),
        ("2:a", "cannot be read"),
        ("a +", "cannot be read"),
        ("a + a^2", "Write I(a^2)"),
        ("(" * 900 + "a" + ")" * 899, "cannot be read"),
        ("I(c^2)", "categorical"),
        ("quadratc", "matrix, linear, interactions, quadratic"),
        ("1", "uses no column"),
        (" ", "empty"),
    ],
)
def test_formulas_hold_only_names_and_powers(formula, message):
    with pytest.raises(InputError, match=re.escape(message)):
        build_model(build_grid(GRID), formula)


@given(st.lists(st.sampled_from([*"abc+-*:/()^12.0 ", "I(", "**"]), max_size=9))
def test_any_formula_gives_a_model_or_a_message(pieces):
    try:
        model = build_model(build_grid(GRID), "".join(pieces))
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert np.linalg.matrix_rank(model.coded) == len(model.column_names)


def test_any_header_can_be_named_in_a_formula():
    table = read_text("yield,µ,print(1),<b>x</b>\n1,2,3,5\n2,1,7,1\n4,4,1,2\n9,3,2,8\n5,9,4,4")
    model = build_model(table, "yield + I(µ^2) + `print(1)`:`<b>x</b>`")
    assert model.column_names == ["intercept", "yield", "µ^2", "print(1):<b>x</b>"]


def test_unused_columns_may_hold_anything():
    table = read_text("a,b\n1,2\n2,\n4,oops\n5,7")
    assert build_model(table, "a").matrix.shape == (4, 2)
    assert build_model(table.with_factors(["1"]), "linear").matrix.shape == (4, 2)


def test_earlier_runs_are_matched_by_name_and_may_lie_outside():
    prior = read_text("result,C,A\n0.3,r,10\n0.9,p,0")
    model = build_model(build_grid("a: 1, 2, 3\nc: p, q"), "linear", prior)
    assert model.column_names == ["intercept", "a", "c[q]", "c[r]"]
    assert (model.prior - model.candidates[0]).tolist() == [[0, 9, 0, 1], [0, -1, 0, 0]]
    assert '"result"' in model.warnings[0]
    assert 'No candidate has the level "r" of "c"' in model.warnings[1]


@pytest.mark.parametrize(
    ("prior", "message"),
    [("a,z\n1,2", 'lacks "b"'), ("1,2,3", "3 columns"), ("a,b\n1,2\n3,x\n4,5", "cell B3")],
)
def test_faults_in_earlier_runs_say_which_table(prior, message):
    with pytest.raises(InputError, match=f"^Earlier runs: .*{message}"):
        build_model(build_grid("a: 1, 2\nb: 1, 2"), "linear", read_text(prior))


def test_numbers_can_be_made_categories():
    table = read_text("batch\n1\n2\n2\n5").with_roles({"batch": Role.CATEGORICAL})
    assert build_model(table, "linear").column_names == ["intercept", "batch[2]", "batch[5]"]


@pytest.mark.parametrize(
    ("shape", "model", "message"),
    [((2, 40), "quadratic", "limit of 500"), ((90_000, 22), "quadratic", "20 million")],
)
def test_models_past_the_limits_are_refused(shape, model, message):
    with pytest.raises(InputError, match=message):
        build_model(table_from_matrix(np.zeros(shape)), model)


def test_grid_steps_are_exact_and_the_last_factor_varies_fastest():
    x, kind = build_grid("x: -1 to 1 by 0.1\nkind: A B; C").columns
    assert x.numbers[::2].tolist() == [step / 10 for step in range(-10, 11)]
    assert kind.levels()[:3] == ["A B", "C", "A B"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "at least one factor"),
        ("a 1 2", "name: levels"),
        ("a: 1, 1", "listed once"),
        ("a: 1, 2\na: 3", "twice"),
        ("a: 1 to 2 by -1", "step must be above 0"),
        ("a: 1 to 2 at 3", "like -1 to 1 by 0.1"),
        ("a: 1 to 1000\nb: 1 to 1000", "200,000 rows"),
        ("a: 1, 2, 3O", "not a number"),
    ],
)
def test_bad_grids(text, message):
    with pytest.raises(InputError, match=message):
        build_model(build_grid(text), "linear")


@given(st.lists(st.integers(0, 12)))
def test_row_lists_survive_being_written(rows):
    assert parse_rows(format_rows(rows, ", "), 13) == sorted(rows)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0", "numbered 1 to 5"),
        ("2-99999999999", "out of range"),
        ("4-2", "backwards"),
        ("a", "1-3"),
    ],
)
def test_bad_row_lists(text, message):
    with pytest.raises(InputError, match=message):
        parse_rows(text, 5)
