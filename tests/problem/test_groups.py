"""Limits on groups, against enumeration."""

import datetime
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from dopt_core import InputError
from dopt_core.problem import Problem
from tests.search import oracle

X = [[1, -1], [0, 1], [1, 1], [1, 0], [1, -1]]
LABELS = ["a", "b", "b", "c", "a"]


@settings(max_examples=300)
@given(st.integers(0, 10**6))
def test_limits_admit_exactly_the_designs_asked_for(seed):
    random = np.random.default_rng(seed)
    rows, labels = random.integers(-1, 2, (6, random.integers(1, 4))), random.integers(3, size=6)
    options = {
        "max_replicates": random.choice([0, 1, 1, 2, 2, 3], 6),
        "forced": random.integers(6, size=random.integers(2)),
        "prior": random.integers(-1, 2, (random.integers(2), rows.shape[1])),
    }
    try:
        free = Problem.create(rows, runs := random.integers(2, 6), **options)
    except InputError:
        assume(False)
    limits = {g: sorted(random.integers(4, size=2)) for g in set(labels) if random.random() < 0.6}
    every = oracle.enumerate_designs(free)
    wanted = {
        counts
        for counts in every
        if all(low <= np.dot(counts, labels == g) <= high for g, (low, high) in limits.items())
    }
    try:
        problem = Problem.create(rows, runs, groups=labels, group_runs=limits, **options)
    except InputError as error:
        assert all(every[counts] == -math.inf for counts in wanted)
        assert ("singular" in str(error)) == bool(wanted)
        return
    groups = problem.groups
    assert (groups is None) == (len(wanted) == len(every))
    if groups:
        assert {counts for counts in every if groups.admits(np.array(counts))} == wanted
        totals = [[np.dot(counts, labels == g) for g in groups.labels] for counts in wanted]
        assert np.array_equal([groups.least, groups.most], [np.min(totals, 0), np.max(totals, 0)])
        assert (np.max([*wanted], axis=0) <= problem.upper).all()


DAYS = np.array(["2024-01-01", "2024-01-02"], "datetime64[ns]")[[0, 1, 1, 1, 0]]


@pytest.mark.parametrize(
    ("labels", "key"),
    [
        (np.array(LABELS), "a"),
        (pd.Series(LABELS, index=[4, 2, 0, 1, 3], dtype="category"), np.str_("a")),
        (pd.array([7, 1, 1, 2, 7]), 7.0),
        (iter([None, 1, "1", 1, None]), None),
        ([("a", np.int64(1)), 0, 0, 0, ("a", 1)], ("a", 1)),
        (DAYS, pd.Timestamp("2024-01-01")),
        (pd.Series(DAYS), DAYS[0]),
        (DAYS, datetime.datetime(2024, 1, 1)),
    ],
)
def test_labels_of_any_kind(labels, key):
    groups = Problem.create(X, 3, groups=labels, group_runs={key: np.array(1)}).groups
    assert np.flatnonzero(groups.of_row == 0).tolist() == [0, 4]
    assert (groups.least[0], groups.most[0]) == (1, 1)


def test_what_was_asked_for_is_kept_and_fingerprinted():
    asked = [None, {"a": (0, None)}, {"a": 1}, {"b": 1}, pd.Series({"a": 1, "b": 1})]
    problems = [Problem.create(X, 3, groups=LABELS, group_runs=each) for each in asked]
    assert [problem.groups is None for problem in problems] == [True, True, False, False, False]
    assert len({problem.fingerprint for problem in problems}) == len(asked)
    for problem in pickle.loads(pickle.dumps(problems)):
        again = Problem.create(X, 3, groups=problem.group_labels, group_runs=problem.group_runs)
        assert again.fingerprint == problem.fingerprint


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"groups": "abbca"}, "one label for each"),
        ({"groups": pd.DataFrame({"day": LABELS})}, "one label for each"),
        ({"groups": LABELS[1:]}, "4 group labels for 5 rows"),
        ({"groups": [1, 1, math.nan, 2, 2]}, "Row 2 has no group label"),
        ({"groups": pd.array([1, None, 1, 2, 2])}, "Row 1 has no group label"),
        ({"groups": [[1]] * 5}, r"Row 0 has the group label \[1\]"),
        ({"groups": None, "group_runs": {"a": 1}}, "need groups"),
        ({"group_runs": [1, 2]}, "must map a label"),
        ({"group_runs": {"d": 1}}, "No row is in group 'd'. The groups are 'a', 'b', 'c'"),
        ({"group_runs": {"a": 1.5}}, "group 'a' must be a whole number"),
        ({"group_runs": {"a": -1}}, "0 or more"),
        ({"group_runs": {"a": (2, 1)}}, "at least 2 and at most 1"),
        ({"group_runs": {"a": range(1, 3)}}, r"count or \(least, most\)"),
        ({"group_runs": {"a": 10**30}}, "but s = 3"),
        ({"group_runs": {"c": 2}}, "'c' needs at least 2 runs, but the caps .* add up to 1"),
        ({"group_runs": {"a": 1}, "forced": [0, 4]}, "'a' may have at most 1 .* add up to 2"),
        ({"group_runs": {"a": 2, "b": 2}}, r"at least 2 \('a'\) \+ 2 \('b'\) = 4 runs"),
        ({"group_runs": {"a": 0, "b": 1}}, r"at most 1 \('b'\) \+ 1 \('c'\) = 2 runs"),
        ({"group_runs": {"a": 3}, "max_replicates": None}, "Every design is singular"),
    ],
)
def test_bad_limits_name_their_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        Problem.create(X, 3, **{"groups": LABELS} | options)


@pytest.mark.parametrize(
    ("labels", "limits", "cause"),
    [
        ("aabb", {"b": 1}, "group 'b' can have at most 1 runs, but the model needs at least 2"),
        ("aabc", {"a": 2}, "group 'a' takes at least 2 runs, which .* span only 1 of 3"),
    ],
)
def test_limits_that_leave_only_singular_designs(labels, limits, cause):
    rows = [[1, 0, 0], [2, 0, 0], [1, 1, 0], [1, 1, 1]]
    with pytest.raises(InputError, match=cause):
        Problem.create(rows, 3, groups=list(labels), group_runs=limits)
