import threading

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import dopt_core
from dopt_core.cli import main
from dopt_core.search import subtree, team
from dopt_core.search.blas import one_blas_thread
from dopt_core.search.walker import Walker

ROWS = np.random.default_rng(0).standard_normal((20, 5))


def limits():
    return {found["num_threads"] for found in threadpool_info() if found["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def _two_threads():
    with threadpool_limits(2, user_api="blas"):
        yield


@pytest.mark.parametrize(
    "door",
    [
        lambda: dopt_core.solve(ROWS, 6),
        lambda: dopt_core.design({"a": [1, 2, 3]}, 4),
        lambda: main(["design", "--grid", "a: 1, 2, 3", "--runs", "4"]),
    ],
)
def test_each_door_holds_it_to_one_thread_and_restores_it(door, monkeypatch):
    seen, run = set(), Walker.run
    monkeypatch.setattr(Walker, "run", lambda *a, **k: seen.update(limits()) or run(*a, **k))
    door()
    assert (seen, limits()) == ({1}, {2})


def test_a_workers_task_holds_it_too(monkeypatch):
    monkeypatch.setattr(team, "TURN_WORK", 0)
    tasks, seen, run = [], set(), Walker.run
    monkeypatch.setattr(team, "search_subtrees", lambda *a: tasks.append(a) or 1 / 0)
    dopt_core.solve(np.random.default_rng(0).standard_normal((30, 10)), 11, threads=2)
    monkeypatch.setattr(Walker, "run", lambda *a: seen.update(limits()) or run(*a))
    subtree.search_subtrees(*tasks[0])
    assert (seen, limits()) == ({1}, {2})


def test_a_refusal_restores_it():
    with pytest.raises(dopt_core.InputError):
        dopt_core.solve(ROWS, 2)
    assert limits() == {2}


def test_the_last_of_several_threads_restores_it_though_the_first_lives_on():
    entered, may_leave = threading.Event(), threading.Event()

    def search():
        with one_blas_thread():
            entered.set()
            may_leave.wait(60)

    with one_blas_thread():
        (other := threading.Thread(target=search)).start()
        assert entered.wait(60)
    while_it_runs = limits()
    may_leave.set()
    other.join()
    assert (while_it_runs, limits()) == ({1}, {2})
