"""The pool is turned by hand here, so nothing depends on how fast the machine is."""

import gc
import threading
import time
import weakref
from unittest.mock import Mock

import pytest

from dopt_core import InputError, examples
from dopt_core.search import queue
from dopt_core.search.engine import Search
from dopt_core.search.result import Status
from dopt_core.search.settings import Settings
from dopt_core.ui.hosting import job as job_module
from dopt_core.ui.hosting import pool as pool_module
from dopt_core.ui.hosting.batch import Batch
from dopt_core.ui.hosting.caps import MEGABYTE, Caps
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.hosting.memory import SharedMemory
from dopt_core.ui.hosting.pool import Pool
from dopt_core.ui.hosting.visitor import GRACE_SECONDS, MAX_TASKS, Visitor

CAPS = Caps(workers=1, seconds=600, memory=128 * MEGABYTE)
PAPER = Settings(method="paper")
SMALL = examples.quadratic_response(14)
# The paper's table, for s = 12, 13 and 14 with both bounds.
BOUND_CALLS = {12: 30, 13: 117, 14: 266}
LARGE = examples.random_family("normal", 40, seed=0)


class Endless:
    def __init__(self, name, log):
        self.name, self.log, self.discarded = name, log, False

    def due(self):
        return 0.0

    def take_turn(self):
        self.log.append(self.name)

    def discard(self):
        self.discarded = True


@pytest.fixture
def pool():
    return Pool()


@pytest.fixture
def visitor(pool):
    return arrive(pool)


@pytest.fixture
def submit(pool, visitor):
    def submit(problem=SMALL, caps=CAPS, **options):
        job = Job(problem, PAPER, caps, pool.wake, **options)
        visitor.put("job", job)
        return job

    return submit


def arrive(pool, is_connected=lambda: True):
    visitor = Visitor(is_connected)
    pool.admit(visitor)
    return visitor


def drain(pool):
    while pool.run_one_turn():
        pass


def test_visitors_take_equal_turns_however_many_searches_each_has(pool):
    log = []
    greedy, modest = arrive(pool), arrive(pool)
    for name in "abc":
        greedy.put(name, Endless(name, log))
    modest.put("a", Endless("M", log))
    for _ in range(12):
        pool.run_one_turn()
    assert "".join(log) == "aMbMcM" * 2


def test_no_more_tasks_work_at_once_than_there_are_workers_and_none_twice(pool):
    working, entered, release = [], threading.Semaphore(0), threading.Event()

    class Blocking(Endless):
        def due(self):
            return None if self.name in self.log else 0.0

        def take_turn(self):
            working.append(self.name)
            entered.release()
            release.wait(60)
            self.log.append(self.name)

    visitors = [arrive(pool) for _ in range(5)]
    for number, visitor in enumerate(visitors):
        visitor.put("job", Blocking(number, []))
    pool.start(workers=2)
    assert all(entered.acquire(timeout=60) for _ in range(2))
    assert not entered.acquire(timeout=0.1)
    release.set()
    assert all(entered.acquire(timeout=60) for _ in range(3))
    assert sorted(working) == [0, 1, 2, 3, 4]


def test_a_paused_search_holds_no_worker_and_steps_one_subproblem(pool, submit):
    job = submit(paused=True)
    for steps in range(4):
        drain(pool)
        assert job.resting
        assert job.snapshot.subproblems == steps
        job.step()
    job.resume()
    drain(pool)
    assert job.finished
    assert job.snapshot.result.status is Status.OPTIMAL
    assert job.snapshot.result.bound_calls == BOUND_CALLS[14]


def test_a_paced_search_holds_no_worker_between_subproblems(pool, submit):
    job = submit(pace=1e-3)
    drain(pool)
    assert job.snapshot.subproblems == 1
    assert not job.resting
    assert job.due() == pytest.approx(time.perf_counter() + 1000, abs=100)
    job.set_pace(None)
    drain(pool)
    assert job.snapshot.result.bound_calls == BOUND_CALLS[14]


@pytest.mark.parametrize("stepped", [False, True])
def test_a_long_opening_is_shared_in_turns_but_not_paced(pool, submit, monkeypatch, stepped):
    monkeypatch.setattr("dopt_core.ui.hosting.job.TURN_SECONDS", 0)
    job = submit(LARGE, pace=1e-3)
    if stepped:
        job.step()
    pool.run_one_turn()
    assert job.snapshot.subproblems == 0
    drain(pool)
    assert job.snapshot.subproblems == 1


def test_a_growing_pace_ends_as_full_speed(submit):
    job = submit(LARGE)
    job.set_pace(8, growth=4)
    paces = []
    while job.pace is not None:
        paces.append(job.pace)
        job.take_turn()
    assert paces == sorted(paces)
    assert 20 < len(set(paces)) < 60


def test_pausing_brings_the_snapshot_up_to_date(pool, submit):
    job = submit(LARGE)
    for _ in range(3):
        pool.run_one_turn()
    job.pause()
    drain(pool)
    paused_at = job.snapshot.subproblems
    job.step()
    drain(pool)
    assert job.snapshot.subproblems == paused_at + 1


@pytest.mark.parametrize("turns", [0, 2])
def test_stopping_keeps_a_design_and_a_bound(pool, submit, turns):
    job = submit(LARGE, pace=50)
    for _ in range(turns):
        job.take_turn()
    job.stop()
    drain(pool)
    result = job.snapshot.result
    assert (job.finished, result.status, len(result.rows)) == (True, Status.STOPPED, LARGE.runs)
    assert result.log_det < result.log_det_bound


@pytest.mark.parametrize(
    ("caps", "status"),
    [(Caps(1, 1e-6, CAPS.memory), Status.TIME_LIMIT), (Caps(1, 600, 20_000), Status.MEMORY_LIMIT)],
)
def test_the_hosts_caps_end_a_search_with_a_design(pool, submit, caps, status):
    job = submit(LARGE, caps)
    drain(pool)
    assert (job.snapshot.result.status, len(job.snapshot.result.rows)) == (status, LARGE.runs)


def test_the_memory_cap_covers_all_searches_together(pool, monkeypatch):
    caps, rings, totals = Caps(1, 600, 400_000), [], []
    new_nodes = queue.new_nodes

    def watched(*arguments):
        nodes = new_nodes(*arguments)
        rings.append((weakref.ref(nodes.headers), sum(array.nbytes for array in nodes)))
        totals.append(sum(size for ring, size in rings if ring() is not None))
        return nodes

    def most_active(count):
        visitors = [arrive(pool) for _ in range(count)]
        jobs = [Job(LARGE, PAPER, caps, pool.wake) for _ in visitors]
        for visitor, job in zip(visitors, jobs, strict=True):
            visitor.put("job", job)
        drain(pool)
        results = [job.snapshot.result for job in jobs]
        assert {(r.status, len(r.rows)) for r in results} == {(Status.MEMORY_LIMIT, LARGE.runs)}
        return [result.max_active for result in results]

    monkeypatch.setattr(queue, "new_nodes", watched)
    monkeypatch.setattr(job_module, "TURN_SECONDS", 0.0)  # So that all are under way at once.
    alone, together = most_active(1), most_active(6)
    assert min(together) < alone[0]
    assert caps.memory / 2 < max(totals) < 1.05 * caps.memory
    assert most_active(1) == alone  # Everything was given back.


def test_memory_is_free_again_once_released():
    memory, one, other = SharedMemory(100), Endless(1, []), Endless(2, [])
    assert [memory.reserve(one, 90), memory.reserve(one, 60)] == [True, True]
    assert [memory.reserve(other, 41), memory.reserve(other, 40)] == [False, True]
    memory.release(one)
    assert memory.reserve(other, 100)


def test_a_search_that_runs_out_of_memory_says_so(pool, submit, monkeypatch):
    monkeypatch.setattr(Search, "advance", Mock(side_effect=MemoryError))
    job = submit()
    drain(pool)
    assert (job.finished, job.error) == (True, "The server ran out of memory for this search.")


def test_the_pools_threads_outlive_a_failure(monkeypatch):
    monkeypatch.setattr(pool_module, "RETRY_SECONDS", 0)
    step = Mock(side_effect=[MemoryError, None, SystemExit])
    with pytest.raises(SystemExit):
        pool_module._repeat(step)
    assert step.call_count == 3


def test_caps_only_ever_lower_what_was_asked_for():
    environment = {"DOPT_WORKERS": "3", "DOPT_MAX_SECONDS": "30", "DOPT_MAX_MEMORY_MB": "0.5"}
    caps = Caps.from_environment(environment)
    assert caps == Caps(3, 30, MEGABYTE // 2)
    assert caps.apply(Settings(threads=8)) == Settings(time_limit=30, memory_limit=MEGABYTE // 2)
    modest = Settings(time_limit=0, memory_limit=1000)
    assert caps.apply(modest) == modest


@pytest.mark.parametrize("value", ["0", "-1", "many", "nan", "inf"])
def test_a_bad_cap_is_named(value):
    with pytest.raises(InputError, match="DOPT_MAX_SECONDS"):
        Caps.from_environment({"DOPT_MAX_SECONDS": value})


def test_a_failing_search_ends_with_a_sentence_and_spares_the_pool(pool, submit, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(Search, "advance", lambda *_, **__: 1 / 0)
        job = submit()
        drain(pool)
    assert job.finished
    assert "server's log" in job.error
    job = submit()
    drain(pool)
    assert job.snapshot.result.status is Status.OPTIMAL


def test_a_search_is_freed_once_its_tab_has_gone_but_not_for_a_blip(pool):
    connected = [True]
    visitor = arrive(pool, lambda: connected[0])
    visitor.put("job", job := Job(LARGE, PAPER, CAPS, pool.wake, pace=1))
    pool.run_one_turn()
    search = weakref.ref(job._search)
    for now, connected[0] in [(0, False), (GRACE_SECONDS - 1, True), (100, False), (101, False)]:
        pool.sweep(now)
        assert visitor.get("job") is job
    pool.sweep(100 + GRACE_SECONDS)
    gc.collect()
    assert (visitor.get("job"), search(), job.finished) == (None, None, True)


def test_a_visitor_keeps_only_the_tasks_last_asked_for(visitor):
    tasks = [Endless(number, []) for number in range(MAX_TASKS + 1)]
    for task in tasks:
        visitor.put(str(task.name), task)
        visitor.get("0")
    assert [task.name for task in tasks if task.discarded] == [1]
    assert len(visitor.tasks()) == MAX_TASKS


def test_a_batch_gives_its_results_in_order(pool, visitor):
    batch = Batch(
        [Job(examples.quadratic_response(s), PAPER, CAPS, pool.wake) for s in BOUND_CALLS]
    )
    visitor.put("batch", batch)
    drain(pool)
    assert batch.finished
    assert [result.bound_calls for result in batch.results] == list(BOUND_CALLS.values())


def test_a_stopped_batch_starts_nothing_more(pool, visitor):
    batch = Batch([Job(LARGE, PAPER, CAPS, pool.wake) for _ in range(3)])
    visitor.put("batch", batch)
    pool.run_one_turn()
    batch.stop()
    drain(pool)
    assert batch.finished
    assert [result.status for result in batch.results] == [Status.STOPPED]
