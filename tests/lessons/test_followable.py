from collections import Counter

import numpy as np
import pytest

from dopt_core import solve
from dopt_core.lessons.followable import smaller_problems
from dopt_core.problem import Problem


@pytest.mark.parametrize("options", [{}, {"forced": [2, 5]}, {"max_replicates": 4, "forced": [1]}])
def test_each_forces_more_of_the_best_design_and_keeps_its_value(options):
    matrix = np.random.default_rng(0).standard_normal((14, 3))
    best = solve(matrix, 9, **options)
    before = Counter(options.get("forced", []))
    for smaller in smaller_problems(Problem.create(matrix, 9, **options), best.rows):
        assert before < Counter(smaller.forced) < Counter(best.rows)
        before = Counter(smaller.forced)
        found = solve(matrix, 9, **options | {"forced": smaller.forced}, method="paper")
        assert found.log_det == pytest.approx(best.log_det)
    assert before.total() == 8
