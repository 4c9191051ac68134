import doctest
import math
import subprocess
import sys

import numpy as np
import pytest

import dopt_core
from dopt_core import InputError, api, solve

X = [[1, -1], [0, 1], [1, 1], [1, 0], [1, -1]]


def test_the_docstrings_example():
    assert doctest.testmod(api) == (0, 1)


def test_the_public_names():
    names = ["InputError", "Result", "design", "explore", "paper_problem", "solve"]
    assert sorted(dopt_core.__all__) == names
    result = solve(X, 4, forced=[0, 1], max_replicates=1, method="auto", time_limit=None)
    assert (result.rows, result.status) == ([0, 1, 2, 4], "optimal")
    assert result.log_det == pytest.approx(math.log(11)) == result.log_det_bound


def test_importing_is_light():
    code = "import sys, dopt_core; print({'streamlit', 'plotly', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_callers_array_is_left_alone():
    rows = np.asfortranarray(X, dtype=float)
    solve(rows, 3)
    assert rows.flags.writeable and rows.tolist() == X


@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_entries_near_the_ends_of_the_float_range(method, scale):
    result = solve(np.array(X) * scale, 4, forced=[0, 1], method=method)
    assert result.log_det == pytest.approx(math.log(11) + 4 * math.log(scale))


@pytest.mark.parametrize(
    ("rows", "runs", "options", "cause"),
    [
        ([], 1, {}, "is empty"),
        ([1, 2, 3], 1, {}, "must have rows and columns"),
        ([[1, 2], [3]], 2, {}, "ragged: row 1 has 1 entries"),
        ([[1, 2], [3, "x"]], 2, {}, "'x'.* row 1, column 1"),
        ([[1, 2], [math.nan, 1]], 2, {}, "NaN in row 1, column 0"),
        ([[1, -math.inf], [0, 1]], 2, {}, "infinity in row 0, column 1"),
        ([[1j, 0], [0, 1]], 2, {}, "complex"),
        ([[1, 2], [2, 4], [3, 6]], 2, {}, "columns are dependent"),
        (X, 1, {}, "needs at least 2 runs"),
        (X, 6, {}, "above the 5 runs available"),
        (X, 2.5, {}, "whole number"),
        (X, math.inf, {}, "whole number"),
        (X, 2, {"forced": [0, 1, 2]}, "below the 3 forced rows"),
        (X, 2, {"forced": [5]}, "Forced row 5 is out of range"),
        (X, 2, {"forced": [-1]}, "out of range"),
        (X, 3, {"forced": [1, 1]}, "forced 2 times"),
        (X, 2, {"forced": [0, 4]}, "leave no nonsingular design"),
        (X, 2, {"max_replicates": 0}, "at least 1"),
        (X, 2, {"max_replicates": [1, 2]}, "2 caps on replicates for 5 rows"),
        (X, 2, {"prior": [[1, 2, 3]]}, "prior runs have 3 columns"),
        (X, 2, {"method": "best"}, "auto or paper"),
        (X, 2, {"bounds": []}, "at least one bound"),
        (X, 2, {"bounds": ["welch"]}, "no bound named 'welch'"),
        (X, 2, {"alpha": 0}, "α must be above 0"),
        (X, 2, {"gap": 1}, "gap must be"),
        (X, 2, {"time_limit": math.nan}, "time limit must be"),
        (X, 2, {"threads": 0}, "Threads must"),
        (X, 2, {"method": "paper", "scheduler": "tcp://127.0.0.1:1"}, "one queue"),
    ],
)
def test_bad_input_names_its_cause(rows, runs, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(rows, runs, **options)
