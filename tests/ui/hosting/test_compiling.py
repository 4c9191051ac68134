import time

import numpy as np

from dopt_core import examples
from dopt_core.problem import Problem
from dopt_core.search import compilers
from dopt_core.search.settings import Settings
from dopt_core.search.warmup import EVERYTHING, Part
from dopt_core.ui.hosting.caps import MEGABYTE, Caps
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.live import status
from tests.search.cold import SlowCompiler

LARGE = Problem.create(np.random.default_rng(0).standard_normal((300, 5)), 10)


def job_for(problem, **how):
    return Job(problem, Settings(traced_nodes=50), Caps(1, 60, 64 * MEGABYTE), lambda: None, **how)


def work(job):
    """For as long as it wants a turn at once."""
    while job.due() == -np.inf:
        job.take_turn()
    return status.status_line(job, job.snapshot)


def test_a_search_that_waits_says_so_has_a_design_and_leaves_the_pool_to_others(monkeypatch):
    compiler = SlowCompiler(monkeypatch)
    large, small = job_for(LARGE), job_for(examples.example_3_2())
    line = work(large)
    assert line["state"] == "compiling" and line["text"].endswith(" s so far.")
    assert large.snapshot.result.efficiency_bound > 0.9 and not large.resting
    assert large.due() > time.perf_counter() - 5
    assert work(small)["state"] == "proven"
    compiler.finish()
    large.take_turn()
    assert work(large)["state"] == "proven"


def test_a_step_that_waits_is_taken_afterwards(monkeypatch):
    compiler = SlowCompiler(monkeypatch)
    job = job_for(LARGE, paused=True)
    job.step()
    assert work(job)["state"] == "compiling"
    compiler.finish()
    job.take_turn()
    assert (work(job)["state"], job.snapshot.subproblems) == ("paused", 1)


def test_stop_keeps_the_design_shown_meanwhile(monkeypatch):
    SlowCompiler(monkeypatch)
    work(job := job_for(LARGE))
    shown = job.snapshot.result
    job.stop()
    assert work(job)["state"] == "ended" and job.snapshot.result.rows == shown.rows


def test_the_server_compiles_everything_and_first_what_a_visitor_waits_for(monkeypatch):
    done = []

    class Child(compilers.ChildCompiler):
        def begin(self, parts):
            self.order = getattr(self, "order", parts)

        def hurry(self, parts):
            self.order = [*parts, *self.order]

        def provide(self, parts):
            done.append(next(part for part in self.order if part not in done))
            server.begin([Part("loop", "A")])
            return True

    monkeypatch.setattr(compilers, "ChildCompiler", Child)
    monkeypatch.setattr(compilers, "missing", lambda parts: [p for p in parts if p not in done])
    (server := compilers.ServersCompiler()).run()
    assert done[:2] == [Part("loop"), Part("loop", "A")] and sorted(done) == sorted(EVERYTHING)
