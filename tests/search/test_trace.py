"""Snapshots: the counts add up, however little of the tree is kept."""

import math
from collections import Counter

import numpy as np
import pytest

from benchmarks import instances
from dopt_core import examples
from dopt_core.problem import Problem
from dopt_core.search.engine import Search
from dopt_core.search.fates import FATHOMED, Fate
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Side
from tests.search.oracle import collapsed, designs

PROBLEMS = {
    "paper": examples.quadratic_response(14),
    "auto": instances.gaussian(30, 10, 12),
}


def snapshots(problem, method, traced_nodes, step):
    search = Search(problem, Settings(method=method, traced_nodes=traced_nodes))
    while not search.finished:
        search.advance(subproblems=step)
        yield search.snapshot()


@pytest.mark.parametrize("method", PROBLEMS)
@pytest.mark.parametrize("traced_nodes", [1, 10, 5000])
def test_every_subproblem_is_counted_once(method, traced_nodes):
    for snapshot in snapshots(PROBLEMS[method], method, traced_nodes, step=7):
        counts = collapsed(snapshot).sum(axis=0)
        counts += np.bincount([node.fate for node in snapshot.nodes], minlength=len(Fate))
        assert len(snapshot.nodes) == min(traced_nodes, snapshot.subproblems)
        assert counts.sum() == snapshot.subproblems
        by_cause = snapshot.fathomed.sum(axis=(0, 1))
        assert by_cause[[*FATHOMED]].tolist() == counts[[*FATHOMED]].tolist()
        assert snapshot.history[-1].fathomed == tuple(by_cause)
    assert snapshot.active == counts[Fate.ACTIVE] == 0 and snapshot.share_ruled_out == 1


def test_the_papers_tree_follows_its_rules():
    *_, snapshot = snapshots(PROBLEMS["paper"], "paper", 5000, step=None)
    nodes = snapshot.nodes
    assert set(Counter(node.parent for node in nodes[1:]).values()) == {2}
    for node in nodes[1:]:
        parent = nodes[node.parent]
        assert node.row == min(set(parent.allowed) - set(parent.forced))
        assert node.side == (Side.OUT if node.number % 2 else Side.IN)
        assert (node.row in node.forced) == (node.row in node.allowed) == (node.side == Side.IN)
        fathoming = {kind for kind, bound in node.bounds.items() if bound < node.cutoff}
        if node.bounds:
            expected = Fate.BOTH if len(fathoming) == 2 else next(iter(fathoming), Fate.BRANCHED)
            assert node.fate == expected


@pytest.mark.parametrize("cap", [1, 3])
def test_the_share_ruled_out_is_a_count_of_designs(cap):
    rows = np.random.default_rng(1).standard_normal((9, 3))
    problem = Problem.create(rows, 5, max_replicates=cap)
    every = np.array(list(designs([0] * 9, [cap] * 9, 5)))
    for snapshot in snapshots(problem, "paper", 5000, step=5):
        inside, ruled_out = {None: np.ones(len(every), bool)}, 0
        for node in snapshot.nodes:
            used = every[:, node.row or 0]
            kept = used <= node.limit if node.side == Side.OUT else used >= node.limit
            inside[node.number] = inside[node.parent] & kept
            ruled_out += inside[node.number].sum() * (node.fate in FATHOMED)
        assert snapshot.share_ruled_out == pytest.approx(ruled_out / len(every), abs=1e-9)


def test_the_history_is_short_and_converges():
    *_, snapshot = snapshots(examples.quadratic_response(20), "paper", 10, step=None)
    bounds = [sample.score_bound for sample in snapshot.history]
    assert 100 < len(bounds) <= 302 and bounds == sorted(bounds, reverse=True)
    assert snapshot.history[0].score == pytest.approx(math.log(3351794688))
    assert bounds[-1] == pytest.approx(math.log(3418398720))
