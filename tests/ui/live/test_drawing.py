from itertools import count
from types import SimpleNamespace

import pytest

from dopt_core import examples
from dopt_core.search.engine import Search
from dopt_core.search.settings import Settings
from dopt_core.ui.live.drawing import Drawing


@pytest.fixture
def grow(monkeypatch):
    """Each reading of the clock takes a second, as if the server were very busy."""
    clock = SimpleNamespace(perf_counter=count().__next__, thread_time=count().__next__)
    monkeypatch.setattr("dopt_core.ui.live.drawing.time", clock)
    search = Search(examples.quadratic_response(14), Settings(method="paper", traced_nodes=100))

    def grow():
        search.advance(subproblems=1)
        return search.snapshot()

    return grow


def test_a_tree_that_was_slow_to_draw_waits_and_then_catches_up(grow):
    drawing = Drawing(grow(), by_bound=False)
    later = grow()
    assert not drawing.update(later, by_bound=False, urgent=False)
    assert len(drawing.snapshot.nodes) == len(drawing.placement.x) == 1
    assert sum(drawing.update(later, by_bound=False, urgent=False) for _ in range(50)) == 1
    assert len(drawing.snapshot.nodes) == len(drawing.placement.x) == 2


@pytest.mark.parametrize(("by_bound", "urgent"), [(True, False), (False, True)])
def test_what_the_reader_asked_for_never_waits(grow, by_bound, urgent):
    drawing = Drawing(grow(), by_bound=False)
    assert drawing.update(grow(), by_bound=by_bound, urgent=urgent)
    assert len(drawing.placement.x) == 2
