import math

import numpy as np
import pytest

import dopt_core
from dopt_core.diagnostics.quality import assess, variance_by_fraction
from dopt_core.diagnostics.verdict import comparison, verdict
from dopt_core.tables.table import table_from_matrix
from tests.planning.plans import posed_as_solve

LINE = np.array([[1.0, -1], [1, 0], [1, 1]])


def compared(own, candidates, result):
    study = posed_as_solve(table_from_matrix(candidates), len(result.rows)).study
    return comparison(study, result, table_from_matrix(own))


def test_measures_match_their_textbook_forms():
    rows = np.c_[np.ones(14), np.random.default_rng(1).uniform(-3, 5, (14, 3))]
    quality = assess(rows, 12, [0, 1, 1, 4, 7])
    design = rows[[0, 1, 1, 4, 7, 12, 13]]
    inverse = np.linalg.inv(design.T @ design)
    variances = np.einsum("ij,jk,ik->i", rows, inverse, rows)
    correlations = np.corrcoef(design[:, 1:].T)
    assert quality.d_efficiency == pytest.approx(np.linalg.det(design.T @ design / 7) ** 0.25)
    assert quality.a_efficiency == pytest.approx(4 / np.trace(7 * inverse))
    assert quality.g_efficiency == pytest.approx(4 / (7 * variances.max()))
    assert quality.variances == pytest.approx(variances[:12])
    assert quality.correlations == pytest.approx(correlations)
    assert quality.inflation == pytest.approx(np.linalg.inv(correlations).diagonal())


def test_an_orthogonal_design_is_ideal():
    quality = assess(LINE, 3, [0, 2])
    measures = [
        quality.d_efficiency,
        quality.a_efficiency,
        quality.g_efficiency,
        *quality.inflation,
    ]
    assert measures == pytest.approx([1, 1, 1, 1])


def test_fractions_run_from_none_to_all():
    fractions, levels = variance_by_fraction(np.array([3.0, 1, 2, 2]))
    assert (fractions.tolist(), levels.tolist()) == ([0, 0.25, 0.5, 0.75, 1], [1, 1, 2, 2, 3])


@pytest.mark.parametrize(
    ("own", "words"),
    [
        (LINE[[0, 2]], "100% as D-efficient as the optimum"),
        (LINE[[0, 1]], "50.0% as"),
        (LINE, f"{math.floor(1000 * math.sqrt(2 / 3)) / 10}% as D-efficient as the optimum. That"),
        (LINE[[1, 1]], "singular"),
        (LINE[[0, 2]] * [1, 2], "leaving the candidates"),
    ],
)
def test_scoring_a_design(own, words):
    assert words in compared(own, LINE, dopt_core.solve(LINE, 2))


def test_a_search_cut_short_is_never_called_optimal():
    rows = np.random.default_rng(0).standard_normal((60, 20))
    result = dopt_core.solve(rows, 25, time_limit=0)
    assert verdict(result).startswith("Not proven optimal. The search reached its time limit")
    assert "best design found" in compared(rows[:25], rows, result)
