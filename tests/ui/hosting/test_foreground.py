import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from dopt_core.ui.hosting.foreground import Foreground


def is_clear_for_others(foreground):
    with ThreadPoolExecutor(1) as other_thread:
        return other_thread.submit(foreground.give_way, patience=0).result()


def test_a_page_does_not_wait_for_itself():
    foreground = Foreground()
    with foreground.drawing():
        assert foreground.give_way(patience=0)


def test_background_work_waits_for_a_page_but_not_for_ever():
    foreground = Foreground()
    with foreground.drawing():
        assert not is_clear_for_others(foreground)
        waiting = threading.Thread(target=foreground.give_way, args=[600], daemon=True)
        waiting.start()
    waiting.join(60)
    assert not waiting.is_alive()


def test_a_page_that_waits_for_a_search_does_not_hold_it_up():
    foreground = Foreground()
    with foreground.drawing():
        with foreground.aside():
            assert is_clear_for_others(foreground)
        assert not is_clear_for_others(foreground)
    with foreground.aside():
        pass
    assert is_clear_for_others(foreground)


def test_a_page_that_never_ends_does_not_block_the_next():
    foreground, drawn = Foreground(), threading.Event()

    def draw():
        with foreground.drawing():
            drawn.set()

    with foreground.drawing():
        threading.Thread(target=draw, daemon=True).start()
        assert drawn.wait(60)


def test_a_page_that_is_cut_short_is_no_longer_waited_for():
    foreground = Foreground()
    with pytest.raises(KeyError), foreground.drawing():
        raise KeyError
    assert is_clear_for_others(foreground)


def test_brief_work_passes_a_whole_page_but_not_its_own_kind(monkeypatch):
    monkeypatch.setattr("dopt_core.ui.hosting.foreground.PATIENCE_SECONDS", 600)
    pages, drawn = Foreground(), []

    def release(name):
        with pages.drawing(brief=True):
            drawn.append(name)

    with pages.drawing():
        passing = threading.Thread(target=release, args=["passed"], daemon=True)
        passing.start()
        passing.join(60)
        assert drawn == ["passed"]
    with pages.drawing(brief=True):
        queued = threading.Thread(target=release, args=["queued"], daemon=True)
        queued.start()
        queued.join(0.05)
        drawn.append("first")
    queued.join(60)
    assert drawn == ["passed", "first", "queued"]
