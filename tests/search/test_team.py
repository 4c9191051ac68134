"""Threads and Dask: the same optimum, and no subtree lost."""

import socket
from functools import cache

import pytest

from benchmarks import instances
from dopt_core import InputError
from dopt_core.search import team, workers
from dopt_core.search.engine import Search
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import FATHOMED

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


@pytest.fixture
def cluster(monkeypatch):
    distributed = pytest.importorskip("distributed")
    alone()  # compiles, so that the workers only load the cache
    monkeypatch.setattr(workers.Cluster, "task_work", 2e7)
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as local:
        yield local


def test_dask_with_a_worker_killed_mid_run(cluster):
    search = start(scheduler=cluster.scheduler_address)
    busy = []
    while not busy:
        assert not search.advance(seconds=0)
        busy = [w.address for w in list(cluster.scheduler.workers.values()) if w.processing]
    (victim,) = (nanny for nanny in cluster.workers.values() if nanny.worker_address == busy[0])
    pytest.importorskip("psutil").Process(victim.pid).kill()
    assert check_complete(search).warnings == ()


def test_dask_with_no_worker_left(cluster):
    search = start(scheduler=cluster.scheduler_address)
    cluster.scale(0)
    check_complete(search)


def test_an_absent_scheduler_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
            Search(PROBLEM, Settings(scheduler=address))
