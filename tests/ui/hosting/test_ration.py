import pytest

from dopt_core.ui.hosting import ration


class Clock:
    def __init__(self):
        self.now, self.worked = 100.0, 0.0

    def perf_counter(self):
        return self.now

    def thread_time(self):
        return self.worked

    def sleep(self, seconds):
        self.now += seconds

    def work(self, seconds):
        self.now, self.worked = self.now + seconds, self.worked + seconds


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(ration, "time", clock := Clock())
    return clock


def test_a_crowd_of_updates_takes_only_its_share(clock):
    charts = ration.Ration()
    for _ in range(200):
        with charts.turn():
            clock.work(0.01)
    assert clock.worked / (clock.now - 100) == pytest.approx(ration.SHARE_OF_TIME, rel=0.01)


def test_a_lone_search_never_waits_even_after_a_long_or_failed_update(clock):
    charts = ration.Ration()
    with pytest.raises(KeyError), charts.turn():
        clock.work(2)
        raise KeyError
    clock.sleep(0.4)
    asked = clock.now
    with charts.turn():
        assert clock.now == asked
    assert not charts._turn.locked()
