import threading

import pytest

from dopt_core.ui.hosting.foreground import Foreground


def test_background_work_waits_for_every_page_but_not_for_ever():
    foreground = Foreground()
    with foreground.drawing():
        with foreground.drawing():
            assert not foreground.give_way(patience=0)
        assert not foreground.give_way(patience=0)
        waiting = threading.Thread(target=foreground.give_way, args=[600], daemon=True)
        waiting.start()
    waiting.join(60)
    assert not waiting.is_alive()


def test_a_page_that_is_cut_short_is_no_longer_waited_for():
    foreground = Foreground()
    with pytest.raises(KeyError), foreground.drawing():
        raise KeyError
    assert foreground.give_way(patience=0)
