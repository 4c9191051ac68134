"""The one way to watch background work: redraw part of a page on a timer, and then all of it."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext

import streamlit as st

from dopt_core.ui.frame import errors_as_sentences
from dopt_core.ui.hosting.batch import Batch
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.hosting.ration import LIVE_CHARTS

UPDATE_SECONDS = 0.4


def watch(
    draw: Callable[[], None],
    until: Callable[[], bool] | None,
    *,
    seconds: float = UPDATE_SECONDS,
    rationed: bool = False,
) -> None:
    """Call `draw` now and on a timer, and rerun the page once `until` holds. None is no timer.

    `rationed` updates wait behind other visitors' pages. The last picture is made among them.
    """
    is_first = True

    @st.fragment(run_every=seconds if until else None)
    def update() -> None:
        is_over = False
        with (
            errors_as_sentences(),
            LIVE_CHARTS.turn() if rationed and not is_first else nullcontext(),
        ):
            is_over = not is_first and until is not None and until()
            draw()
        if is_over:
            st.rerun()

    update()
    is_first = False


def follow(find: Callable[[], Sequence[Job | Batch | None]], draw: Callable[[], None]) -> None:
    """Watch searches until they rest.

    They are found afresh each time: Streamlit keeps a fragment after its tab has gone, and it must
    not keep a search with it.
    """

    def is_resting() -> bool:
        return all(task.resting for task in find() if task)

    watch(draw, None if is_resting() else is_resting, rationed=True)
