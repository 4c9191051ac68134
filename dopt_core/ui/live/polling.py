"""Redrawing part of a page for as long as searches are working, or being compiled."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext

import streamlit as st

from dopt_core.search.warmup import is_warm
from dopt_core.ui.frame import errors_as_sentences
from dopt_core.ui.hosting.batch import Batch
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.hosting.ration import LIVE_CHARTS

UPDATE_SECONDS = 0.4


def follow(jobs: Callable[[], Sequence[Job | Batch]], draw: Callable[[bool], None]) -> None:
    """Call `draw` now and on a timer; when the jobs come to rest, rerun the whole page once.

    `draw` is told whether the whole page is being drawn. The jobs are looked up afresh each time:
    Streamlit keeps a fragment after its tab has gone, and it must not keep a search with it.
    """

    def is_working() -> bool:
        return not is_warm() or not all(job.resting for job in jobs())

    was_working = is_working()
    whole_page = True

    @st.fragment(run_every=UPDATE_SECONDS if was_working else None)
    def update() -> None:
        # The last picture is made here, behind other visitors' pages, and the rerun reuses it.
        came_to_rest = False
        with errors_as_sentences(), nullcontext() if whole_page else LIVE_CHARTS.turn():
            came_to_rest = was_working and not whole_page and not is_working()
            draw(whole_page)
        if came_to_rest:
            st.rerun()

    update()
    whole_page = False
