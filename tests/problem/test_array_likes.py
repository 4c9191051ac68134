import itertools
import math
from collections import Counter

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse

from dopt_core import InputError, design, solve

X = np.random.default_rng(5).integers(-9, 10, (7, 3)).astype(float)
PRIOR = np.array([[40.0, 0, 1]])
FRAME = pd.DataFrame(X, columns=list("abc"))


def best(runs, done=(), rows=X):
    designs = (np.array([*picked, *done]) for picked in itertools.combinations(rows, runs))
    return pytest.approx(math.log(max(np.linalg.det(d.T @ d) for d in designs)))


@pytest.mark.parametrize("kind", [scipy.sparse.csr_array, scipy.sparse.coo_matrix, np.ma.array])
def test_sparse_and_unmasked_arrays_are_their_dense_form(kind):
    assert solve(kind(X), 3, prior=kind(PRIOR)).log_det == best(3, PRIOR)
    assert design(kind(X), 3, "matrix", prior=kind(PRIOR)).result.log_det == best(3, PRIOR)


def test_a_huge_sparse_array_is_refused_before_it_is_filled():
    for function in (solve, design):
        with pytest.raises(InputError, match=r"too large|limit"):
            function(scipy.sparse.coo_array((10**7, 10**3)), 3)


@pytest.mark.parametrize("form", [lambda a: a, list, lambda a: [list(row) for row in a]])
def test_a_mask_is_never_dropped(form):
    masked = form(np.ma.masked_equal([[1, 2, 3], [-99, 5, 1], [0, 1, 4], [2, 2, 1]], -99))
    for options in ({"X": masked}, {"prior": masked}, {"predict_at": masked, "criterion": "I"}):
        with pytest.raises(InputError, match="masked entries, the first in row 1"):
            solve(**{"X": X, "s": 3} | options)
    with pytest.raises(InputError, match="masked"):
        design(np.ma.masked_less(X, -5), 4)


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_frames_are_matched_by_name(kind):
    frame, turned = kind(FRAME.to_dict("list")), kind({"c": [1.0], "a": [40.0], "b": [0.0]})
    result = solve(frame, 3, prior=turned)
    assert (result.log_det, result.warnings) == (best(3, PRIOR), ())
    assert design(frame, 3, "matrix", prior=turned).result.log_det == best(3, PRIOR)
    assert solve(frame, 3, prior=[pd.Series({"c": 1, "a": 40, "b": 0})]).log_det == best(3, PRIOR)
    by_name, plain = (solve(frame, 4, criterion="I", predict_at=at) for at in (turned, PRIOR))
    assert by_name.value == pytest.approx(plain.value)


def test_other_names_are_matched_by_position_with_a_warning():
    result = solve(FRAME, 3, prior=pd.DataFrame(PRIOR, columns=list("abz")))
    assert result.log_det == best(3, PRIOR) and "'z' stands for 'c'" in result.warnings[0]


def test_a_polars_frame_gives_the_plan_of_the_same_pandas_frame():
    columns = {"heat": [1, 2, 4, 1, 2, 4], "lot": list("uuuvvv")}
    assert design(pl.DataFrame(columns), 4).sheet.equals(design(pd.DataFrame(columns), 4).sheet)


def test_a_mapping_is_read_for_its_meaning_or_refused():
    caps = dict.fromkeys(reversed(range(7)), 1) | {2: 0}
    expected = best(4, rows=np.delete(X, 2, axis=0))
    assert solve(X, 4, max_replicates=caps).log_det == expected
    assert solve(FRAME, 4, max_replicates=pd.Series(caps)).log_det == expected
    assert solve(X, 5, forced=Counter([1, 1]), max_replicates=2).rows.count(1) == 2
    assert design(FRAME, 6, forced=Counter([1, 1]), max_replicates=2).result.rows.count(1) == 2
    assert solve(X, 5, forced=pd.Series([6, 6]).value_counts(), max_replicates=2).rows[-2:] == [
        6,
        6,
    ]
    for options in ({"max_replicates": {0: 2}}, {"forced": {3: 2}}, {"forced": {3: False}}):
        for function in (solve, design):
            with pytest.raises(InputError, match="mapping"):
                function(FRAME, 5, **options)


def test_a_ridge_chooses_fewer_rows_than_columns_and_the_refusal_says_so():
    with pytest.raises(InputError, match="Fewer rows than columns"):
        solve(X, 2)
    assert solve(X, 2, prior=0.1 * np.eye(3)).log_det == best(2, 0.1 * np.eye(3))
