"""Every design is ruled out once, by one cause, however little of the tree is kept."""

import math
from dataclasses import astuple
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import instances
from dopt_core import examples
from dopt_core.problem import Problem
from dopt_core.search.engine import Search
from dopt_core.search.fates import CAUSES, SYMMETRY, TIGHTENING, Fate
from dopt_core.search.kernels.shares import count_designs
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Side
from tests.search.oracle import collapsed, designs


def gaussian(seed, rows, columns, runs, **options):
    matrix = np.random.default_rng(seed).standard_normal((rows, columns))
    return Problem.create(matrix, runs, **options)


def quadratic_on_a_square(runs, levels, **options):
    points = product(np.linspace(-1, 1, levels), repeat=2)
    return Problem.create([[1, a, b, a * b, a * a, b * b] for a, b in points], runs, **options)


TWINS = np.random.default_rng(3).standard_normal((8, 4))[[0, 1, 2, 3, 4, 5, 6, 7, 0, 0, 5]]
PROBLEMS = {
    "plain": gaussian(4, 16, 6, 7),
    "forced": gaussian(2, 14, 5, 7, forced=[3, 8]),
    "cap of 2": gaussian(5, 11, 5, 7, max_replicates=2),
    "no cap": gaussian(6, 10, 5, 7, max_replicates=7),
    "no run to spare": gaussian(7, 11, 5, 5, max_replicates=3),
    "equal rows": Problem.create(TWINS, 6),
    "symmetric": quadratic_on_a_square(7, 4),
    "symmetric, with replicates": quadratic_on_a_square(7, 3, max_replicates=3),
}


def every_design(problem):
    return np.array(list(designs(problem.lower.tolist(), problem.upper.tolist(), problem.runs)))


def painted(snapshot):
    """The designs by cause. Those of Fate.ACTIVE are still open."""
    totals = np.zeros(CAUSES)
    for node in snapshot.nodes:
        made, distinct, held = map(math.exp, node.log_designs)
        totals[[SYMMETRY, TIGHTENING]] += made - distinct, distinct - held
        totals[node.fate] += held * (node.fate is not Fate.BRANCHED)
    anchors, causes = np.divmod(snapshot.below.cells, CAUSES)
    held = np.exp([snapshot.nodes[anchor].log_designs[2] for anchor in anchors])
    return totals + np.bincount(causes, snapshot.below.shares * held, CAUSES)


def steps(problem, method, traced):
    search = Search(problem, Settings(method=method, traced_nodes=traced))
    while not search.finished:
        search.advance(subproblems=1)
        yield search.snapshot()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["paper", "auto"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_causes_and_what_is_open_add_up_to_every_design_at_every_step(name, method):
    problem = PROBLEMS[name]
    total = len(every_design(problem))
    runs = (steps(problem, method, traced) for traced in (100_000, 10, 1))
    for count, (whole, *cut) in enumerate(zip(*runs, strict=True)):
        if count > 60 and count % 40 and not whole.finished:
            continue
        wanted = painted(whole)
        assert wanted == pytest.approx(wanted.round(), abs=1e-6)
        assert wanted.min() > -1e-6 and wanted.sum() == pytest.approx(total)
        assert whole.share_ruled_out == pytest.approx(1 - wanted[Fate.ACTIVE] / total)
        for snapshot in cut:
            assert painted(snapshot) == pytest.approx(wanted, abs=1e-6)
    assert painted(whole)[Fate.ACTIVE] == 0


@pytest.mark.parametrize("name", [name for name in PROBLEMS if name != "equal rows"])
def test_each_subproblem_holds_the_designs_that_its_listed_limits_allow(name):
    *_, snapshot = steps(PROBLEMS[name], "auto", 1000)
    inside = {None: every_design(PROBLEMS[name])}
    for node in snapshot.nodes:
        left = inside[node.parent]
        if node.row is not None:
            used = left[:, node.row]
            left = left[used >= node.limit if node.side is Side.IN else used <= node.limit]
        counts = [len(left)]
        for changes in (node.mirrored, node.narrowed):
            for row, lower, upper in changes:
                left = left[(lower <= left[:, row]) & (left[:, row] <= upper)]
            counts.append(len(left))
        assert np.exp(node.log_designs) == pytest.approx(counts)
        inside[node.number] = left
        if node.weight_bytes:
            assert node.weights.sum() == pytest.approx(PROBLEMS[name].runs, abs=1e-4)


def test_tightening_and_symmetry_both_take_their_part():
    for name in ("symmetric", "equal rows"):
        *_, snapshot = steps(PROBLEMS[name], "auto", 10)
        assert painted(snapshot)[[TIGHTENING, SYMMETRY]].min() >= 1


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 9)), min_size=1, max_size=40), st.data()
)
def test_the_count_equals_a_product_of_polynomials_in_whole_numbers(rows, data):
    runs = data.draw(st.integers(0, sum(map(sum, rows)) + 1))
    ways = [1]
    for lower, room in rows:
        ways = [0] * lower + list(np.convolve(np.array(ways, object), [1] * (room + 1)))
    limits = np.array([[lower for lower, _ in rows], list(map(sum, rows))], np.int32)
    count = math.exp(count_designs(limits, np.zeros(runs + 1)))
    assert count == pytest.approx([*ways, 0][runs], rel=1e-9)


def test_a_count_beyond_floating_point_is_still_right():
    for cap, exact in [(1, math.comb(3000, 900)), (900, math.comb(3899, 900))]:
        limits = np.array([[0] * 3000, [cap] * 3000], np.int32)
        assert count_designs(limits, np.zeros(901)) == pytest.approx(math.log(exact), rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("traced", [10, 40])
@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (examples.quadratic_response(14), "paper"),
        (PROBLEMS["cap of 2"], "paper"),
        (instances.gaussian(30, 10, 12), "auto"),
        (PROBLEMS["symmetric"], "auto"),
    ],
)
def test_a_recorded_moment_equals_a_fresh_search_stopped_there(problem, method, traced):
    def stopped_at(count):
        search = Search(problem, Settings(method=method, traced_nodes=traced))
        search.advance(subproblems=count)
        return search.snapshot()

    final = stopped_at(None)
    counts = [moment.sample.subproblems for moment in final.moments]
    first = min(traced + 1, final.subproblems)
    assert counts[:first] == list(range(first)) and len(counts) <= traced + 25
    for count, moment in list(zip(counts, final.moments, strict=True))[1:]:
        then = stopped_at(count)
        assert astuple(moment.sample)[1:] == astuple(then.history[-1])[1:]
        assert moment.bound_calls == then.result.bound_calls
        assert moment.max_active == then.result.max_active
        assert moment.share_ruled_out == then.share_ruled_out
        assert moment.rows == tuple(sorted(set(then.result.rows)))
        is_settled = [node.settled_at <= count for node in final.nodes[:count]]
        assert is_settled == [node.fate is not Fate.ACTIVE for node in then.nodes]
        if moment.below:
            assert all(map(np.array_equal, astuple(moment.below), astuple(then.below)))
            assert np.array_equal(moment.fathomed, then.fathomed)


def test_designs_are_not_counted_under_groups():
    problem = gaussian(1, 16, 5, 6, groups=[0, 1] * 8, group_runs={0: 2})
    *_, snapshot = steps(problem, "auto", 2)
    assert not snapshot.counts_designs and not snapshot.below.shares.any()
    assert collapsed(snapshot).sum() == snapshot.subproblems - 2
