import numpy as np
import pytest
from scipy import stats

from dopt_core.diagnostics.aliasing import alias_table
from dopt_core.diagnostics.balance import level_balance
from dopt_core.diagnostics.power import f_test_power, power_of_terms
from dopt_core.models.factors import picked
from dopt_core.models.information import Runs
from dopt_core.models.model import build_model
from dopt_core.space.grid import build_grid

CUBE = "a: 10, 20\nb: -1, 1\nc: lo, hi"


def posed(grid, formula, rows, blocks=None):
    model = build_model(build_grid(grid), formula)
    blocks = None if blocks is None else blocks.astype(int)
    return model.coding, model.values, Runs(picked(model.values, rows), blocks)


def simulated(tested, others, means):
    """The share of F tests that reject, from two least-squares fits to each noisy response."""
    noisy = means[:, None] + np.random.default_rng(0).normal(size=(len(means), 40_000))
    full = np.c_[others, tested]
    small, large = (np.square(noisy - x @ np.linalg.pinv(x) @ noisy).sum(0) for x in (others, full))
    df, spare = full.shape[1] - others.shape[1], len(means) - full.shape[1]
    return pytest.approx(
        np.mean((small - large) / df > stats.f.isf(0.05, df, spare) * large / spare), abs=0.008
    )


def test_the_full_factorial_has_the_known_power():
    power = power_of_terms(*posed(CUBE, "linear", range(8)))
    assert [round(100 * term.power, 1) for term in power.terms] == [57.2] * 3
    assert power.runs_needed == 11
    assert (
        stats.ncf.sf(stats.f.isf(0.05, 1, [6, 7]), 1, [6, 7], [10, 11]).round(1).tolist()
        == [0.8] * 2
    )
    assert f_test_power(1, 6, 10) < 0.8 < f_test_power(1, 7, 11)


def test_squares_and_interactions_in_blocks_agree_with_simulation():
    blocks = np.arange(14) % 3 == 0
    coding, span, runs = posed(
        "a: 0, 5, 10\nb: 1, 2, 3", "quadratic", [*range(9), 0, 2, 4, 7, 8], blocks
    )
    power = power_of_terms(coding, span, runs, 2.5)
    a, b = runs.values["a"] / 5 - 1, runs.values["b"] - 2
    columns = {"a": a, "b": b, "a:b": a * b, "a^2": a * a, "b^2": b * b}
    assert power.residual_df == 7
    assert [term.name for term in power.terms] == list(columns)
    for term in power.terms:
        tested = columns[term.name]
        others = np.column_stack(
            [blocks, ~blocks, *(x for x in columns.values() if x is not tested)]
        )
        assert term.power == simulated(tested, others, 2.5 * tested / np.ptp(tested))


def test_a_category_is_judged_at_its_worst_pair_of_levels():
    levels = np.repeat(range(3), [7, 2, 4])
    (term,) = power_of_terms(*posed("c: P, Q, R", "linear", levels)).terms
    # The two rarest levels differ by 2, and the third is at their weighted mean.
    means = np.array([4 / 3, 0, 2])[levels]
    assert term.df == 2
    assert term.power == simulated(np.eye(3)[levels, 1:], np.ones((13, 1)), means)


def test_no_power_without_spare_runs_or_for_mixture_terms():
    saturated = power_of_terms(*posed(CUBE, "linear", [0, 3, 5, 6]))
    assert [term.power for term in saturated.terms] == [None] * 3
    assert saturated.runs_needed == 11 and "No run is left over" in saturated.note
    assert power_of_terms(*posed(CUBE, "linear", [0, 1, 2, 3, 3])).terms == ()
    mixed = power_of_terms(*posed(CUBE, "interactions", range(8)), mixture=["a", "b"])
    assert [term.name for term in mixed.terms] == ["c"]


def test_extreme_effects():
    cube = posed(CUBE, "linear", range(8))
    assert power_of_terms(*cube, 1e6).terms[0].power == 1
    tiny = power_of_terms(*cube, 1e-9)
    assert tiny.terms[0].power == pytest.approx(0.05) and tiny.runs_needed is None


def test_a_half_fraction_aliases_each_effect_with_the_other_two():
    aliases = alias_table(*posed(CUBE, "linear", [1, 2, 4, 7]))
    assert aliases.left_out == ["a:b", "a:c[hi]", "b:c[hi]"]
    np.testing.assert_allclose(aliases.matrix, np.eye(4)[:, :0:-1])
    assert aliases.largest(1) == [("a", "b:c[hi]", pytest.approx(1))]


def test_aliases_are_the_bias_of_a_fit_with_blocks():
    blocks = np.arange(7) < 3
    coding, span, runs = posed("a: -1, 0, 1\nb: -1, 1", "linear", [0, 1, 2, 3, 4, 5, 5], blocks)
    aliases = alias_table(coding, span, runs)
    a, b = runs.values.values()
    bias = np.linalg.lstsq(np.c_[a, b, blocks, ~blocks], np.c_[a * b, a * a])[0]
    assert aliases.left_out == ["a:b", "a^2"]
    np.testing.assert_allclose(aliases.matrix[1:], bias[:2], atol=1e-9)


def test_a_model_with_all_pairs_is_checked_against_triples():
    aliases = alias_table(*posed(CUBE, "interactions", range(8)))
    assert aliases.left_out == ["a:b:c[hi]"] and aliases.largest(5) == []


def test_balance_counts_unused_levels_too():
    _, span, runs = posed("a: 0.5, 1, 2\nc: P, Q", "linear", [0, 1, 4, 5, 5])
    a, c = level_balance(span, runs.values)
    assert (a.levels, a.counts, a.is_even) == (["0.5", "1", "2"], [2, 0, 3], False)
    assert (c.levels, c.counts, c.is_even) == (["P", "Q"], [2, 3], True)
