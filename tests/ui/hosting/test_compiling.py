import threading
from types import SimpleNamespace

from dopt_core import examples
from dopt_core.search import clock
from dopt_core.search.settings import Settings
from dopt_core.search.warmup import warm_up
from dopt_core.ui.hosting import job as jobs
from dopt_core.ui.hosting import warming
from dopt_core.ui.hosting.caps import MEGABYTE, Caps
from dopt_core.ui.hosting.pool import Pool
from dopt_core.ui.hosting.visitor import Visitor
from dopt_core.ui.live import status


def test_a_search_that_compiles_says_so_and_holds_up_no_other(monkeypatch):
    warm_up()
    began, compiled = threading.Event(), threading.Event()
    slow, new_search = examples.example_3_5(), jobs._new_search

    def compile_first(problem, *rest):
        if problem is slow:
            with clock.compiling():
                began.set()
                compiled.wait(120)
        return new_search(problem, *rest)

    monkeypatch.setattr(jobs, "_new_search", compile_first)
    pool, visitors = Pool(), []
    pool.start(workers=1)

    def submit(problem):
        job = jobs.Job(problem, Settings(method="paper"), Caps(1, 60, 64 * MEGABYTE), pool.wake)
        visitors.append(Visitor(lambda: True))
        visitors[-1].put("solve", job)
        pool.admit(visitors[-1])
        pool.wake()
        return job

    first = submit(slow)
    assert began.wait(60)
    second = submit(examples.example_3_2())
    assert second.wait(60)
    states = [status.status_line(job, job.snapshot)["state"] for job in (first, second)]
    assert states == ["compiling", "proven"]
    compiled.set()
    assert first.wait(60)
    assert status.status_line(first, first.snapshot)["state"] == "proven"


def test_the_rest_is_compiled_only_once_the_server_is_quiet(monkeypatch):
    events, cpu = [], iter([0, 20, 20, 25, 25, 25.1])
    fake = SimpleNamespace(sleep=events.append, process_time=cpu.__next__)
    monkeypatch.setattr(warming, "time", fake)
    monkeypatch.setattr(warming, "warm_up_everything", lambda: events.append("compile"))
    warming._wait_and_warm()
    assert events == [warming.FIRST_SECONDS, *[warming.QUIET_SECONDS] * 3, "compile"]
