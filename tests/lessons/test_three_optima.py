import numpy as np
import pytest

from dopt_core.lessons import three_optima
from dopt_core.search.engine import Search
from dopt_core.search.settings import Settings


def test_the_three_optima_differ_and_their_efficiencies_are_the_textbook_ratios():
    optima, merits = {}, {}
    for name, problem in three_optima.problems().items():
        search = Search(problem, Settings())
        search.advance()
        optima[name] = rows = search.result().rows
        matrix = problem.candidates
        inverse = np.linalg.inv(matrix[rows].T @ matrix[rows])
        merits[name] = {
            "D": np.linalg.det(inverse) ** (-1 / 6),
            "A": 1 / np.trace(inverse),
            "I": 1 / np.trace(matrix @ inverse @ matrix.T),
        }
    for chosen_by, shares in three_optima.efficiencies(optima).items():
        for judge, share in shares.items():
            assert share == pytest.approx(merits[chosen_by][judge] / merits[judge][judge])
            assert judge == chosen_by or share < 0.99
