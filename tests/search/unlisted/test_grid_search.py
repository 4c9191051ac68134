import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from dopt_core.errors import InputError
from dopt_core.models.coding import Coding
from dopt_core.models.terms import term
from dopt_core.search.engine import Search
from dopt_core.search.result import Status
from dopt_core.search.settings import Settings
from dopt_core.search.unlisted.ceiling import ceilings
from dopt_core.search.unlisted.problem import GridProblem
from dopt_core.space.averaging import box_rows, factor_tables
from dopt_core.space.grid_rules import grid_rules, sample_grid, shares_removed
from dopt_core.space.rules import parse_rule
from dopt_core.tables.table import table_from_matrix


def grid(counts):
    return {f"x{i}": np.linspace(-1, 1, count) for i, count in enumerate(counts)}


def posed(levels, runs, order=1, squares=False, rules=(), criterion="D", **options):
    terms = [
        term(dict.fromkeys(names, 1))
        for n in range(order + 1)
        for names in itertools.combinations(levels, n)
    ]
    terms += [term({name: 2}) for name in levels if squares]
    coding = Coding.create(terms, levels, None)
    return GridProblem.create(
        factor_tables(coding, levels, coded=True),
        runs,
        criterion=criterion,
        predict_at=box_rows(coding, levels, coded=True) if criterion == "I" else None,
        rules=grid_rules(parsed(rules, levels), levels),
        **options,
    )


def parsed(rules, levels):
    names = table_from_matrix(np.zeros((1, len(levels))), list(levels))
    return [parse_rule(rule, names) for rule in rules]


def searched(problem, steps, **options):
    search = Search(problem, Settings(**options))
    search.advance(steps)
    search.stop()
    return search


def levels_of(search):
    return np.array(search.result().points)


def best_by_enumeration(problem, loss):
    points = np.array(list(itertools.product(*map(range, problem.level_counts))))
    points = points[problem.allows(points)]
    rows = np.array(
        [math.prod(t[i] for t, i in zip(problem.tables, p, strict=True)) for p in points]
    )
    designs = np.array(
        list(itertools.combinations_with_replacement(range(len(points)), problem.runs))
    )
    for quota in filter(None, (problem.blocks, problem.quota)):
        counts = np.eye(len(quota.least))[points[designs, quota.factor]].sum(axis=1)
        designs = designs[((counts >= quota.least) & (counts <= quota.most)).all(axis=1)]
    moments = rows[designs].transpose(0, 2, 1) @ rows[designs] + problem.prior.T @ problem.prior
    moments = moments[np.linalg.eigvalsh(moments)[:, 0] > 1e-8]
    if not len(moments):
        return -math.inf
    if loss is None:
        return np.linalg.slogdet(moments)[1].max()
    return -len(loss) * math.log(np.einsum("dij,ij->d", np.linalg.inv(moments), loss).min())


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from([(2, 2, 2), (3, 3), (2, 4), (2, 2, 3)]),
    st.sampled_from("DAI"),
    st.integers(0, 10**6),
)
def test_designs_and_bounds_enclose_the_enumerated_optimum(counts, criterion, seed):
    random = np.random.default_rng(seed)
    columns = int(random.integers(2, 5))
    runs = int(random.integers(columns, 7))
    tables = []
    for count in counts:
        x = np.linspace(-1, 1, count) if random.random() < 0.6 else random.normal(size=count)
        tables.append(x[:, None] ** random.choice(3, columns, p=[0.45, 0.45, 0.1]))
    z = random.normal(size=(random.integers(1, 6), columns)) if criterion == "I" else None
    options = {
        "prior": random.choice([-1, 1, 1, -1, 3], (random.integers(1, 3), columns)),
        "blocks": (0, [runs - counts[0] + 1, *[1] * (counts[0] - 1)]),
        "quota": (1, {0: (int(random.integers(3)), 2)}),
        "rules": [([1, len(counts) - 1], lambda points: points.sum(axis=1) != 2)],
    }
    options = {name: value for name, value in options.items() if random.random() < 0.3}
    problem = GridProblem.create(tables, runs, criterion=criterion, predict_at=z, **options)
    loss = {"D": None, "A": np.eye(columns)}[criterion] if z is None else z.T @ z / len(z)
    best = best_by_enumeration(problem, loss)
    assume(best > -math.inf)
    assert min(itertools.islice(ceilings(problem), 40)) >= best - 1e-9
    search = searched(problem, 40)
    assert problem.admits(levels_of(search))
    assert search.result().value == pytest.approx(
        problem.value_of_score(problem.score(levels_of(search)))
    )
    assert problem.score(levels_of(search)) <= best + 1e-7
    if search.result().status == Status.OPTIMAL:
        assert problem.score(levels_of(search)) >= best - 1e-6


@pytest.mark.parametrize("criterion", "DAI")
def test_it_finds_the_enumerated_optimum_of_a_quadratic(criterion):
    problem = posed(grid([3, 3]), 8, 2, True, criterion=criterion)
    best = best_by_enumeration(problem, None if criterion == "D" else problem.loss @ problem.loss.T)
    assert problem.score(levels_of(searched(problem, 300))) == pytest.approx(best)


@pytest.mark.parametrize(
    ("counts", "runs", "criterion"),
    [([2] * 22, 24, "D"), ([2] * 40, 44, "A"), ([5] * 15, 16, "I")],
)
def test_orthogonal_designs_are_built_and_proven(counts, runs, criterion):
    problem = posed(grid(counts), runs, criterion=criterion)
    search = searched(problem, 100)
    rows = problem.rows(levels_of(search))
    assert search.result().status == Status.OPTIMAL
    np.testing.assert_allclose(rows.T @ rows, runs * np.eye(len(counts) + 1), atol=1e-9)


def test_parity_proves_a_design_with_one_run_more():
    result = searched(posed(grid([2] * 22), 25), 100).result()
    assert result.status == Status.OPTIMAL
    assert result.log_det == pytest.approx(22 * math.log(24) + math.log(47))


@pytest.mark.parametrize("levels", [3, 5])
def test_the_ceiling_of_a_quadratic_is_the_best_continuous_design(levels):
    small = posed(grid([3] * 3), 20, 2, True)
    rows = small.rows(np.array(list(itertools.product(range(3), repeat=3))))
    weights = np.ones(27)
    for _ in range(2_000):
        weights *= np.einsum("ij,ji->i", rows, np.linalg.solve(rows.T * weights @ rows, rows.T))
        weights *= 20 / weights.sum()
    best = np.linalg.slogdet(rows.T * weights @ rows)[1]
    assert best - 1e-9 <= min(ceilings(posed(grid([levels] * 3), 20, 2, True))) <= best + 1e-4


def test_ten_three_level_factors_get_a_useful_floor():
    assert searched(posed(grid([3] * 10), 80, 2, True), 1_000).result().efficiency_bound > 0.8


def test_blocks_are_orthogonal_and_proven():
    levels = grid([2] * 20) | {"day": ["1", "2", "3", "4"]}
    search = searched(posed(levels, 32, blocks=(20, [8] * 4)), 100)
    assert search.result().status == Status.OPTIMAL
    assert (levels_of(search)[:, :20].reshape(4, 8, 20).sum(axis=1) == 4).all()


def test_a_rare_rule_a_quota_and_distinct_runs_are_kept():
    rule = " + ".join(f"(x{i} > 0)" for i in range(1, 20)) + " <= 2"
    problem = posed(grid([2] * 20), 23, rules=[rule], quota=(0, {1: (5, 6)}), distinct=True)
    levels = levels_of(searched(problem, 40))
    assert levels[:, 1:].sum(axis=1).max() == 2
    assert levels[:, 0].sum() == 6
    assert len(np.unique(levels, axis=0)) == 23


def test_two_factors_move_together_along_a_rule():
    problem = posed(grid([3, 3, 2]), 6, rules=["x0^2 == x1^2"], criterion="A")
    best = best_by_enumeration(problem, np.eye(4))
    assert problem.score(levels_of(searched(problem, 40))) == pytest.approx(best)


def test_a_large_sheet_is_searched_in_turns():
    problem = posed(grid([2] * 16), 200, 2)
    first, later = searched(problem, 0).result(), searched(problem, 300).result()
    assert first.log_det < later.log_det < later.log_det_bound == pytest.approx(137 * math.log(200))


def test_the_steps_do_not_depend_on_the_pauses():
    problem = posed(grid([3] * 4), 17, 2, True)
    paused = Search(problem, Settings())
    for _ in range(200):
        paused.advance(seconds=0)
        assert not paused.snapshot().finished
    paused.stop()
    assert (levels_of(paused) == levels_of(searched(problem, 200))).all()
    assert searched(problem, None, time_limit=0).result().status == Status.TIME_LIMIT
    assert searched(problem, None, gap=0.2).result().efficiency_bound >= 0.8


@pytest.mark.parametrize(
    ("runs", "options", "message"),
    [
        (4, {}, "at least 5 runs"),
        (8, {"rules": ["x0 > 1"]}, "No run that the rules allow"),
        (8, {"rules": ["x0 == x1"]}, "can estimate the model"),
        (17, {"distinct": True}, "no two runs the same"),
        (8, {"rules": ["x0 > 0"], "quota": (0, {0: (1, 2)})}, "quotas need runs at a level"),
        (8, {"quota": (0, {0: (5, None), 1: (4, 4)})}, "at least 9 runs"),
    ],
)
def test_refusals_name_the_cause(runs, options, message):
    with pytest.raises(InputError, match=message):
        searched(posed(grid([2] * 4), runs, **options), 1)


def test_shares_removed_are_estimated_in_turn():
    levels = grid([2] * 40)
    rules = parsed(["x0 + x1 < 2", "x0 < 0"], levels)
    assert shares_removed(rules, levels) == pytest.approx([0.25, 0.25], abs=0.01)
    assert sample_grid(levels, 100, rules)["x0"].tolist() == [-1] * 100
