"""Searches that lean on symmetry, from a poor incumbent, against plain enumeration."""

from functools import cache

import networkx as nx
import numpy as np
import pytest

from dopt_core.problem import Problem
from dopt_core.search.engine import Search
from dopt_core.search.settings import Settings
from tests.search.oracle import designs
from tests.search.symmetric import SQUARE, categorical, edges_of, in_blocks, two_level

PLANE = SQUARE[:, :4]
NEARLY = 1 + 1e-7 * np.random.default_rng(0).standard_normal((16, 5))
PROBLEMS = {
    "two levels": lambda **how: Problem.create(two_level(4), 7, **how),
    "a row removed": lambda **how: Problem.create(two_level(4)[1:], 6, **how),
    "a row forced": lambda **how: Problem.create(two_level(4), 7, forced=[3], **how),
    "nearly symmetric": lambda **how: Problem.create(two_level(4) * NEARLY, 6, **how),
    "replicates": lambda **how: Problem.create(SQUARE, 10, max_replicates=3, **how),
    "unequal caps": lambda **how: Problem.create(SQUARE, 11, max_replicates=[1, 3, 2] * 3, **how),
    "categories": lambda **how: Problem.create(categorical(3, 4), 7, max_replicates=2, **how),
    "a graph": lambda **how: Problem.create(edges_of(nx.complete_graph(6)), 8, **how),
    "like blocks": lambda **how: in_blocks([categorical(4)] * 3, [3, 3, 3], **how),
    "a larger block": lambda **how: in_blocks([two_level(2)] * 3, [2, 2, 3], **how),
    "unlike blocks": lambda **how: in_blocks([PLANE, PLANE * 2], [3, 3], max_replicates=1, **how),
    "quotas": lambda **how: Problem.create(
        two_level(4),
        7,
        groups=np.arange(16) // 4,
        group_runs=dict.fromkeys(range(4), (1, 2)),
        **how,
    ),
}


@cache
def all_designs(name):
    """Listing them takes longer than the searches, and they are the same for each criterion."""
    problem = PROBLEMS[name]()
    counts = np.array(list(designs(problem.lower.tolist(), problem.upper.tolist(), problem.runs)))
    if problem.groups:
        counts = counts[[problem.groups.admits(design) for design in counts]]
    return counts


def scores_of(problem, counts):
    rows, columns = problem.candidates, problem.column_count
    information = np.tensordot(counts, rows[:, :, None] * rows[:, None], 1)
    scores = np.linalg.slogdet(information)[1]
    is_regular = scores > -5  # the entries are whole numbers, or nearly
    if problem.criterion == "D":
        return counts[is_regular], scores[is_regular]
    loss = np.eye(columns) if problem.criterion == "A" else rows.T @ rows / len(rows)
    traces = np.tensordot(np.linalg.inv(information[is_regular]), loss, 2)
    return counts[is_regular], -columns * np.log(traces)


@pytest.mark.slow
@pytest.mark.parametrize("criterion", "DAI")
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_optimum_is_found_from_the_worst_design_and_the_second_best(name, criterion):
    problem = PROBLEMS[name](criterion=criterion)
    counts, scores = scores_of(problem, all_designs(name))
    runner_up = np.argmax(np.where(scores < scores.max() - 1e-5, scores, -np.inf))
    for start, threads in (np.argmin(scores), 1), (runner_up, 1), (np.argmin(scores), 2):
        search = Search(problem, Settings(threads=threads), counts[start])
        search.advance()
        assert search.result().status == "optimal"
        assert problem.score(search.result().rows) == pytest.approx(scores.max(), abs=2e-6)
