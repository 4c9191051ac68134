import pytest

from dopt_core import InputError, examples
from dopt_core.lessons.moment import ALPHA_STOPS, alpha_stops, format_alpha
from dopt_core.lessons.scenario import (
    NEITHER_WINS,
    REPLICATED,
    SINGULAR,
    checked_scenario,
    parse_matrix,
)


def test_scenarios_open_on_the_papers_problems():
    assert NEITHER_WINS.problem(2).fingerprint == examples.example_3_2().fingerprint
    assert REPLICATED["Example 3.2"].problem(10).fingerprint == examples.example_3_3().fingerprint
    assert SINGULAR.problem(2).fingerprint == examples.example_3_5().fingerprint


def test_sliders_cover_exactly_the_sizes_with_a_nonsingular_design():
    assert NEITHER_WINS.extras == range(4)
    assert SINGULAR.extras == range(1, 4)
    assert REPLICATED["Line"].extras == range(1, 201)
    assert checked_scenario(REPLICATED["Parabola"].rows, [], True).extras == range(3, 201)


def test_alpha_reaches_zero_only_where_the_forced_rows_are_nonsingular():
    assert alpha_stops(NEITHER_WINS)[:2] == (0, 1e-8)
    assert alpha_stops(SINGULAR)[0] == 1e-8


def test_alpha_is_written_as_links_expect():
    written = [format_alpha(alpha) for alpha in ALPHA_STOPS]
    assert {"1e-8", "5e-5", "0.0001", "0.001", "0.005", "1"} <= set(written)
    assert tuple(map(float, written)) == ALPHA_STOPS


@pytest.mark.parametrize(
    "text",
    [
        "1 -2\n0,5 4",
        "1 -2; 0,5 4",
        "1;-2\n0,5;4",
        "1,-2;0.5,4",
        "(1, -2), (0.5, 4)",
        "{{1, -2}, {1/2, 4}}",
        r"\begin{pmatrix} 1 & -2 \\ \frac12 & 4 \end{pmatrix}",
        "     [,1] [,2]\n[1,]  1.0   -2\n[2,]  0.5    4",
        "X = [1 .5; -2 4]'",
        "1 -2\n0.5 4",
        "\n 1,\t−2 \r\n\r\n1/2, 4e0\n",
        "[1 -2; .5 4]",
        "[[1, -2], [0.5, 4]]",
    ],
)
def test_a_matrix_is_read_however_it_is_typed(text):
    assert parse_matrix(text) == ((1, -2), (0.5, 4))


@pytest.mark.parametrize("scenario", [NEITHER_WINS, SINGULAR, *REPLICATED.values()])
def test_the_editors_text_reads_back(scenario):
    assert parse_matrix(scenario.matrix_text) == scenario.rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "empty"),
        ("1 2\n3", "row 2 has 1"),
        ("1 2\n3 x", "'x' in row 2, column 2"),
        ("1 nan", "not a number"),
        ("inf 1", "not a number"),
        ("1+2i 3", "complex numbers"),
        ("1/0", "not a number"),
        ("1e200", "Solve page"),
        ("1e-200", "Solve page"),
        ("1\n" * 13, "13 by 1"),
        ("1 " * 7, "1 by 7"),
        ("1 2\n2 4\n3 6", "columns are dependent"),
        ("1 2", "too few rows"),
        ("0\n0", "singular"),
    ],
)
def test_a_matrix_that_makes_no_sense_gets_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        checked_scenario(parse_matrix(text), [], False)
