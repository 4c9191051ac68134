"""Dask: whatever freezes or dies, the search ends, and no subtree is lost."""

import importlib
import socket
import subprocess
import sys
import time
from concurrent.futures import wait
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from dopt_core import InputError
from dopt_core.search import cluster
from dopt_core.search.engine import Search
from dopt_core.search.settings import Settings
from tests.search.test_team import PROBLEM, alone, check_complete, start

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """A scheduler and two workers, each a process that can be frozen."""
    alone()  # compiles, so that the workers only load the cache
    folder, processes = tmp_path_factory.mktemp("dask"), []
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", str(folder / "scheduler.json")]

    def launch(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *common, *options]
        processes.append(psutil.Popen(command, stderr=subprocess.DEVNULL))
        return processes[-1]

    try:
        scheduler = launch("scheduler", "--port", "0")
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", str(folder), "--name"]
        workers = {name: launch("worker", *options, name) for name in ("ash", "elm")}
        with distributed.Client(scheduler_file=common[-1], set_as_default=False) as client:
            client.wait_for_workers(2)
            names = client.run(lambda dask_worker: dask_worker.name)
            yield SimpleNamespace(
                address=client.scheduler.address,
                client=client,
                scheduler=scheduler,
                addresses={name: address for address, name in names.items()},
                **workers,
            )
    finally:
        for process in processes:
            if process.poll() is None:
                process.kill()
            process.wait()


@pytest.fixture(autouse=True)
def pace(monkeypatch):
    monkeypatch.setattr(cluster.Cluster, "task_work", 2e7)
    monkeypatch.setattr(cluster, "_SECONDS_BETWEEN_COUNTS", 0.05)
    monkeypatch.setattr(cluster, "_INTRODUCTION_SECONDS", 60)
    monkeypatch.setattr(cluster, "_SILENT_SECONDS", 1e9)  # so that a busy machine is no fault


@contextmanager
def frozen(process):
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def with_ready_workers(dask, count=2):
    search = start(scheduler=dask.address)
    while not search.strategy._team._is_assigned:
        assert not search.advance(seconds=0)
    workers = search.strategy._team._workers
    while workers.count() < count:
        assert sum("refused" in warning for warning in workers.warnings) <= 2 - count
        time.sleep(0.01)
    return search


def lend(search):
    """Have the workers owe something, without waiting for it."""
    search.strategy._team._lend(4)
    assert search.strategy._team.lent_count


def tasks_run(dask):
    return dask.client.run(lambda dask_worker: dask_worker.state.executed_count)


def test_workers_share_the_search(dask):
    search = with_ready_workers(dask)
    before = tasks_run(dask)
    assert check_complete(search).warnings == ()
    assert all(count > before[address] for address, count in tasks_run(dask).items())


def test_a_frozen_workers_subtrees_are_searched_anyway(dask, monkeypatch):
    search = with_ready_workers(dask)
    monkeypatch.setattr(cluster._Worker, "allowed_seconds", 0.5)
    with frozen(dask.ash):
        lend(search)
        (warning,) = check_complete(search).warnings
    assert f"{dask.addresses['ash']} did not answer" in warning


def test_a_worker_that_is_not_warm_gets_nothing(dask, monkeypatch):
    monkeypatch.setattr(cluster, "_INTRODUCTION_SECONDS", 0)
    with frozen(dask.ash):
        search = with_ready_workers(dask, 1)
        lend(search)
        # A loan to the frozen worker would never come back.
        assert not wait(search.strategy._team._loans, 60).not_done
        search.stop()


def test_a_worker_frozen_from_the_start_is_named(dask, monkeypatch):
    monkeypatch.setattr(cluster, "_INTRODUCTION_SECONDS", 0)
    with frozen(dask.ash):
        workers = cluster.Cluster(dask.address)
        workers._workers[dask.addresses["ash"]].joined_at -= 2e9
        (warning,) = workers.warnings
        workers.close()
    assert f"{dask.addresses['ash']} did not answer" in warning


def test_the_search_ends_without_a_scheduler_that_freezes(dask, monkeypatch):
    search = with_ready_workers(dask)
    monkeypatch.setattr(cluster, "_SILENT_SECONDS", 0.3)
    with frozen(dask.scheduler):
        lend(search)
        (warning,) = check_complete(search).warnings
    assert f"scheduler at {dask.address} did not answer" in warning


def test_stopping_needs_no_answer(dask):
    search = with_ready_workers(dask)
    with frozen(dask.scheduler):
        lend(search)
        search.stop()
    assert search.result().status == "stopped" and search.result().log_det_bound > alone().log_det


def test_a_process_exits_while_its_scheduler_is_frozen(dask):
    code = f"""
import psutil
from dopt_core.search import cluster
cluster._CONNECT_SECONDS = 1e6
connected = cluster.Cluster({dask.address!r})
psutil.Process({dask.scheduler.pid}).suspend()
connecting = cluster.Cluster({dask.address!r}, time_limit=0.2)
print(*connecting.warnings)
connected.close(), connecting.close()
"""
    try:
        done = subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=120)
    finally:
        dask.scheduler.resume()
    assert done.returncode == 0 and b"did not answer" in done.stdout
    assert b"Traceback" not in done.stderr


@pytest.mark.parametrize(("hidden", "has"), [([], "another dopt"), (["dopt_core"], "no dopt")])
def test_a_worker_with_an_older_dopt_or_none_is_refused_by_name(dask, hidden, has):
    def hide(names, dask_worker):
        dask_worker.hidden = {name: importlib.import_module(name) for name in names}
        sys.modules.update(dict.fromkeys(names))

    elm = dask.addresses["elm"]
    dask.client.run(hide, [*hidden, "dopt_core.search.cluster"], workers=[elm])
    search = with_ready_workers(dask, 1)
    dask.client.run(lambda dask_worker: sys.modules.update(dask_worker.hidden), workers=[elm])
    before = tasks_run(dask)
    lend(search)
    search.advance(subproblems=100)
    search.stop()
    (warning,) = search.result().warnings
    assert f"'elm' at {elm} is refused: it has {has}" in warning
    assert tasks_run(dask)[elm] == before[elm]


def test_a_cluster_with_other_kernels_throughout_is_bad_input(dask, monkeypatch):
    monkeypatch.setattr(cluster, "build_name", lambda: "dopt 9")
    with pytest.raises(InputError, match=r"'(ash|elm)' at .* it has dopt .*source.* is dopt 9"):
        Search(PROBLEM, Settings(scheduler=dask.address))


def test_workers_killed_mid_run(dask):
    """Last of those that use the cluster, since it leaves no worker."""
    search = with_ready_workers(dask)
    for worker in (dask.ash, dask.elm):
        worker.suspend()
    lend(search)
    for worker in (dask.ash, dask.elm):
        worker.kill()
    assert check_complete(search).warnings == ()


@pytest.mark.parametrize("listening", [False, True])
def test_an_absent_or_silent_scheduler_is_bad_input(monkeypatch, listening):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
            Search(PROBLEM, Settings(scheduler=address))
