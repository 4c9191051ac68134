import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dopt_core.problem import Problem, conditioning
from tests.search.oracle import exact_log_dets


def collinear(seed, decades):
    left, _, right = np.linalg.svd(np.random.default_rng(seed).random((8, 4)), full_matrices=False)
    return left * np.logspace(0, -decades, 4) @ right


@given(st.integers(0, 10**6), st.integers(0, 12), st.tuples(*[st.integers(0, 900)] * 4))
def test_log_dets_are_exact_however_collinear(seed, decades, extra):
    rows, counts = collinear(seed, decades), (1, 1, 1, 1, *extra)
    exact = exact_log_dets(rows, rows[:0], [counts])[counts]
    problem = Problem.create(rows, sum(counts), max_replicates=None)
    whitened = problem.whitened_design(np.array(counts))
    from_whitened = 2 * np.log(np.linalg.svd(whitened)[1]).sum() + problem.whitened.log_det_offset
    assert problem.log_det_of_counts(np.array(counts)) == pytest.approx(exact, abs=1e-8)
    assert from_whitened == pytest.approx(exact, abs=1e-8)


def test_rank_is_judged_after_scaling():
    assert conditioning.log_det(np.diag([1e-150, 1e150])) == pytest.approx(0, abs=1e-9)
    tenths = np.array([[0.1, 0.2, 0.3], [0.3, 0.4, 0.7], [0.5, 0.1, 0.6], [0.2, 0.7, 0.9]])
    assert conditioning.log_det(tenths) == -math.inf
