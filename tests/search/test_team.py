"""Threads: the same optimum, and no subtree lost."""

from functools import cache

from benchmarks import instances
from dopt_core.search import team
from dopt_core.search.engine import Search
from dopt_core.search.fates import FATHOMED
from dopt_core.search.settings import Settings

PROBLEM = instances.gaussian(46, 18, 19, seed=3)


@cache
def alone():
    search = Search(PROBLEM, Settings())
    search.advance()
    assert search.result().status == "optimal" and search.result().bound_calls > 5000
    return search.result()


def start(**settings):
    """Under way from a poor design, so that the workers have to find the optimum."""
    alone()
    search = Search(PROBLEM, Settings(**settings), (PROBLEM.upper.cumsum() <= 19).astype(int))
    assert not search.advance(subproblems=1500)
    return search


def check_complete(search):
    assert search.advance()
    snapshot = search.snapshot()
    assert snapshot.result.status == "optimal" and snapshot.result.rows == alone().rows
    # A binary tree has one leaf more than it has forks, so nothing was lost or counted twice.
    assert 2 * snapshot.fathomed[..., [*FATHOMED]].sum() - 1 == snapshot.subproblems
    return snapshot.result


def test_threads():
    assert check_complete(start(threads=3)).warnings == ()


def test_the_bound_covers_what_is_lent_out():
    search = start(threads=2)
    while not search.advance(seconds=0):
        assert search.result().log_det_bound >= alone().log_det - 1e-9


def test_stopping_recalls_what_is_lent_out():
    search = start(threads=2)
    search.stop()
    assert search.result().status == "stopped" and search.result().log_det_bound > alone().log_det


def test_the_search_outlives_its_workers(monkeypatch):
    search = start(threads=2)
    monkeypatch.setattr(team, "search_subtrees", lambda *_: 1 / 0)
    (warning,) = check_complete(search).warnings
    assert "went on without them" in warning
