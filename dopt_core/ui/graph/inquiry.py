"""The searches that decide one visitor's graph, run in the background."""

from dataclasses import dataclass, field
from functools import cached_property

import networkx as nx
import streamlit as st

from dopt_core.graphs.cross_check import CrossCheck, cross_check
from dopt_core.graphs.decision import Verdict, judge, next_search
from dopt_core.graphs.drawing import Drawing
from dopt_core.graphs.incidence import design_problem
from dopt_core.problem import Problem
from dopt_core.search.result import Result
from dopt_core.search.snapshot import Snapshot
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.jobs import drop_job, ensure_job, get_job

FIRST_TIME_LIMIT = 15
# The cross-check runs in the page's own thread.
CROSS_CHECK_SECONDS = 0.5
_JOB = "graph"
_INQUIRY_KEY = "graph.inquiry"
# Most graphs are decided within this, and then need no progress bar.
_BRIEF_WAIT_SECONDS = 0.12


@dataclass
class Inquiry:
    structure: object
    graph: nx.Graph
    time_limit: float
    results: list[Result] = field(default_factory=list)
    """Of the searches that have ended."""
    running: bool = True
    snapshot: Snapshot | None = None
    """Of the search that is running."""
    error: str | None = None
    earlier: list[Result] = field(default_factory=list)
    """From before `search_again`. What they proved still holds."""

    @cached_property
    def problem(self) -> Problem:
        return design_problem(self.graph)

    @cached_property
    def cross_check(self) -> CrossCheck:
        return cross_check(self.graph, CROSS_CHECK_SECONDS)

    @property
    def job(self) -> Job | None:
        return get_job(_JOB)

    @property
    def verdict(self) -> Verdict:
        return judge(self.graph, [*self.earlier, *self._results_so_far()])

    @property
    def share_of_time_used(self) -> float:
        return min(sum(result.seconds for result in self._results_so_far()) / self.time_limit, 1.0)

    def poll(self, wait: float = 0.0) -> None:
        """Collect a search that has ended, and start the next that is needed."""
        while self.running:
            settings = next_search(self.graph, self.results, self.time_limit)
            if settings is None or self.error:
                self._end()
                return
            job = ensure_job(_JOB, self.problem, settings)
            finished = job.wait(wait) and job.finished
            self.snapshot, self.error = job.snapshot, job.error
            if not finished and self.verdict.maximum is None:
                return
            self.results, self.snapshot = self._results_so_far(), None

    def stop(self) -> None:
        if self.running:
            job = self.job
            self.snapshot = job.snapshot if job else None
            self.results = self._results_so_far()
            self._end()

    def search_again(self, time_limit: float) -> None:
        self._end()
        self.earlier, self.results = [*self.earlier, *self.results], []
        self.time_limit, self.running, self.error = time_limit, True, None

    def _results_so_far(self) -> list[Result]:
        return [*self.results, self.snapshot.result] if self.snapshot else self.results

    def _end(self) -> None:
        self.running, self.snapshot = False, None
        drop_job(_JOB)


def inquire(drawing: Drawing) -> Inquiry:
    """The inquiry into this graph, begun afresh if its vertices or edges have changed."""
    inquiry = st.session_state.get(_INQUIRY_KEY)
    wait = 0.0
    if inquiry is None or inquiry.structure != drawing.structure:
        inquiry = Inquiry(drawing.structure, drawing.graph(), FIRST_TIME_LIMIT)
        st.session_state[_INQUIRY_KEY] = inquiry
        wait = _BRIEF_WAIT_SECONDS
    inquiry.poll(wait)
    return inquiry
