"""D, A and I, with and without groups, against exact enumeration."""

import itertools
import math
from functools import cache

import numpy as np
import pytest

import dopt_core
from dopt_core import InputError
from dopt_core.problem import Problem
from dopt_core.search import team
from dopt_core.search.engine import Search
from dopt_core.search.kernels.records import BLOCK_ROWS
from dopt_core.search.settings import Settings
from tests.search import oracle

SEEDS, MOST_DESIGNS = range(150), 150
TOLERANCE, ROUNDING = 1e-6, 1e-8
each_criterion = pytest.mark.parametrize("criterion", "DAI")


def _scaled_columns(random, n, m):
    return random.standard_normal((n, m)) * 10.0 ** random.choice([-6, -3, 0, 3, 6], m)


KINDS = [oracle._gaussian, oracle._ties, oracle._duplicates_and_zeros, oracle._symmetric]
KINDS += [oracle._near_ties, oracle._scaled_rows, _scaled_columns]


def _draw(random, kind, criterion):
    m = int(random.integers(1, 5))
    rows = kind(random, int(random.integers(m + 2, 10)), m)
    n, m = rows.shape
    runs = int(m + random.choice([0, 0, 1, 1, 2, 3]))
    options = {
        "max_replicates": [1, 1, 2, None, random.integers(0, 4, n).tolist()][random.integers(5)],
        "forced": random.permutation(n)[: random.choice([0, 0, 1, 2])].tolist(),
        "prior": rows[random.integers(n, size=random.choice([0, 0, 1, m]))] / 2,
    }
    if criterion == "I" and random.random() < 0.6:
        options["predict_at"] = rows[random.integers(n, size=random.integers(1, m + 2))]
    labels, limits = np.arange(n) % random.integers(2, 4), {}
    if (shape := random.integers(4)) == 1:  # equal sizes, unlike rows
        runs += -runs % int(labels.max() + 1)
        limits = dict.fromkeys(labels.tolist(), runs // (labels.max() + 1))
    elif shape:
        ends = np.sort(random.integers(0, runs + 1, (labels.max() + 3 - shape, 2)))
        limits = {label: tuple(pair) for label, pair in enumerate(ends.tolist())}
    problem = Problem.create(
        rows, runs, criterion=criterion, groups=labels, group_runs=limits, **options
    )
    caps = options["max_replicates"]
    upper = np.broadcast_to(runs if caps is None else caps, n).tolist()
    every = oracle.designs(problem.lower.tolist(), upper, runs)
    ends = {label: np.broadcast_to(limit, 2) for label, limit in limits.items()}
    allowed = (
        counts
        for counts in every
        if all(
            low <= np.dot(counts, labels == label) <= high for label, (low, high) in ends.items()
        )
    )
    return problem, list(itertools.islice(allowed, MOST_DESIGNS + 1))


@cache
def seeded(criterion, seed):
    random = np.random.default_rng([seed, ord(criterion)])
    while True:
        try:
            problem, every = _draw(random, KINDS[seed % len(KINDS)], criterion)
        except InputError:
            continue
        if 1 < len(every) <= MOST_DESIGNS:
            scores = oracle.exact_scores(problem, every)
            if criterion != "D":  # A design that is singular to within rounding is no answer.
                scores |= {d: -math.inf for d in every if _is_singular(problem, d)}
            if max(scores.values()) > -math.inf:
                return problem, scores


def _is_singular(problem, counts):
    rows = np.vstack([np.repeat(problem.candidates, counts, axis=0), problem.prior])
    scaled = rows / (np.abs(rows).max(axis=0) + 1e-300)
    return np.linalg.matrix_rank(scaled, rtol=1e-13) < problem.column_count


def score_and_bound(result, columns):
    if result.criterion == "D":
        return result.value, result.value_bound
    return -columns * math.log(result.value), -columns * math.log(result.value_bound)


def check_optimal(criterion, seed, settings, start=None):
    problem, scores = seeded(criterion, seed)
    search = Search(problem, settings, None if start is None else np.array(start(scores)))
    search.advance()
    result, optimum = search.result(), max(scores.values())
    exact = scores[oracle.counts_of(problem, result.rows)]
    score, bound = score_and_bound(result, problem.column_count)
    assert result.status == "optimal", seed
    assert exact >= optimum - TOLERANCE and score == pytest.approx(exact, abs=ROUNDING), seed
    assert optimum - ROUNDING <= bound <= score + TOLERANCE, seed


def worst(scores):
    return min(scores, key=scores.get)


def runner_up(scores):
    best = max(scores.values())
    return max(scores, key=lambda d: (scores[d] < best - TOLERANCE, scores[d]))


@each_criterion
def test_the_problems_cover_the_edge_cases(criterion):
    every = [seeded(criterion, seed)[0] for seed in SEEDS]
    cases = {
        "no groups": lambda p: not p.groups,
        "equal groups": lambda p: p.groups and len({*p.groups.least, *p.groups.most}) == 1,
        "ranges": lambda p: p.groups and (p.groups.least < p.groups.most).any(),
        "forced in groups": lambda p: p.groups and p.forced,
        "prior": lambda p: len(p.prior),
        "replicates": lambda p: p.upper.max() > 1,
        "deficient Z": lambda p: criterion != "I" or p.loss.shape[1] < p.column_count,
    }
    found = {name: sum(bool(case(p)) for p in every) for name, case in cases.items()}
    assert min(found.values()) >= 10, found


@each_criterion
@pytest.mark.parametrize("start", [None, worst, runner_up])
def test_the_optimum_is_enumerations(criterion, start):
    for seed in SEEDS:
        check_optimal(criterion, seed, Settings(), start)


def test_the_papers_method_keeps_to_groups():
    for seed in SEEDS:
        check_optimal("D", seed, Settings(method="paper"))


@pytest.mark.slow
@each_criterion
def test_threads_find_the_same_optimum(criterion, monkeypatch):
    monkeypatch.setattr(team, "TURN_WORK", 0)  # so that even tiny searches are shared
    for seed in SEEDS[:60]:
        check_optimal(criterion, seed, Settings(threads=3), worst)


@each_criterion
def test_a_run_stopped_at_any_step_has_a_true_bound(criterion):
    for seed in SEEDS[:70]:
        problem, scores = seeded(criterion, seed)
        start = min(scores, key=lambda d: (scores[d] == -math.inf, scores[d]))
        search, best = Search(problem, Settings(), np.array(start)), max(scores.values())
        while not search.advance(subproblems=1):
            result = search.result()
            if result.rows:
                score, bound = score_and_bound(result, problem.column_count)
                assert bound >= best - ROUNDING, seed
                true_efficiency = math.exp((score - best) / problem.column_count)
                assert result.efficiency_bound <= true_efficiency + ROUNDING, seed


@pytest.mark.slow
@each_criterion
def test_a_long_list_in_groups(criterion):
    """One run from each of two groups, so that every design can be tried at once."""
    rows = np.random.default_rng(1).standard_normal((BLOCK_ROWS + 180, 3))
    labels = np.arange(len(rows)) % 2
    rows[labels == 1] /= 5
    first, second = (np.einsum("ia,ib->iab", part, part) for part in (rows[::2], rows[1::2]))
    prior = np.diag([1.0, 2.0, 0.5])
    information = first[:, None] + second[None, :] + prior**2
    if criterion == "D":
        best = np.log(np.linalg.det(information).max())
    else:
        loss = np.eye(3) if criterion == "A" else rows.T @ rows / len(rows)
        best = np.einsum("ab,ijab->ij", loss, np.linalg.inv(information)).min()
    result = dopt_core.solve(
        rows, 2, prior=prior, criterion=criterion, groups=labels, group_runs={0: 1}
    )
    assert result.status == "optimal"
    assert result.value == pytest.approx(best)


def test_results_name_their_criterion():
    parabola = [[1, x, x * x] for x in (-1, 0, 1)]
    result = dopt_core.solve(parabola, 12, max_replicates=None, criterion="A")
    assert np.bincount(result.rows).tolist() == [3, 6, 3]
    assert (result.criterion, result.log_det_bound) == ("A", None)
    assert result.value == pytest.approx(2 / 3) and result.value_bound <= result.value
    assert result.log_det == pytest.approx(math.log(4 * 3 * 6 * 3))


@pytest.mark.parametrize("criterion", "AI")
def test_the_papers_method_is_refused_with_the_reason(criterion):
    with pytest.raises(InputError, match="only for determinants"):
        dopt_core.solve(np.eye(2), 2, criterion=criterion, method="paper")
