"""Limits are kept, or refused before the work that would break them."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement

import dopt_core
from dopt_core import InputError
from dopt_core.problem import Problem
from dopt_core.search import overrun, workers
from dopt_core.search.settings import Settings
from dopt_core.space import grid


def test_no_more_threads_are_started_than_there_are_cores(monkeypatch):
    monkeypatch.setattr(workers, "usable_cores", lambda: 3)
    monkeypatch.setattr(workers, "Threads", lambda count: count)
    assert [workers.hire(Settings(threads=count)) for count in (1, 2, 256)] == [None, 2, 3]


def test_a_time_limit_that_cannot_be_kept_is_said_before_any_work(monkeypatch):
    monkeypatch.setattr(Problem, "create", lambda *_, **__: 1 / 0)
    with pytest.warns(RuntimeWarning, match="6,000 × 4,000"), pytest.raises(ZeroDivisionError):
        dopt_core.solve(np.broadcast_to(1.0, (6000, 4000)), 5000, time_limit=2)


@pytest.mark.filterwarnings("error")
def test_the_result_repeats_that_warning_and_a_small_matrix_gets_none(monkeypatch):
    assert dopt_core.solve([[1], [2]], 1, time_limit=0.01).warnings == ()
    monkeypatch.setattr(overrun, "_PRICING_SPEED", 1e-3)
    with pytest.warns(RuntimeWarning) as raised:
        assert dopt_core.solve([[1], [2]], 1, time_limit=1).warnings == (str(raised[0].message),)


@pytest.mark.parametrize(
    ("mixture", "words"), [(None, '200,000 levels of "x0"'), (["a", "b"], "The grid has about")]
)
def test_long_ranges_are_refused_before_they_are_written_out(monkeypatch, mixture, words):
    monkeypatch.setattr(grid, "level_table", None)
    with pytest.raises(InputError, match=words):
        dopt_core.design({f"x{k}": "1 to 200000" for k in range(40)}, 50, mixture=mixture)


def test_a_refusal_that_blocks_cause_names_them():
    with pytest.raises(InputError, match=r"100 blocks are too many.*fewer blocks"):
        dopt_core.design({f"x{k}": [0, 1] for k in range(22)}, blocks=[50] * 100)


@pytest.mark.parametrize(
    ("system", "machine"), [*itertools.product(["darwin", "linux"], ["x86_64", "arm64"])]
)
def test_only_intel_macs_are_held_to_the_last_numba_with_wheels(system, machine):
    lines = (Path(__file__).parents[1] / "requirements.txt").read_text().splitlines()
    place = {"sys_platform": system, "platform_machine": machine}
    wanted = [Requirement(line) for line in lines if line.startswith("numba")]
    ranges = [one.specifier for one in wanted if not one.marker or one.marker.evaluate(place)]
    assert all("0.62.1" in allowed for allowed in ranges)
    assert all("0.63" in allowed for allowed in ranges) == (
        (system, machine) != ("darwin", "x86_64")
    )
