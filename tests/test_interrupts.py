import itertools
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import dopt_core
from dopt_core.cli import main
from dopt_core.designing import keywords
from dopt_core.problem import Problem
from dopt_core.search.engine import Search
from dopt_core.search.warmup import warm_up

HARD = np.random.default_rng(1).standard_normal((60, 20))
TABLE = pd.DataFrame(HARD).add_prefix("x")


@pytest.fixture(autouse=True)
def _default_handler():
    warm_up()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler


@pytest.fixture
def ctrl_c(monkeypatch):
    """Pressed so many times in the third turn."""

    def press(times=1):
        advance, turns = Search.advance, itertools.count()

        def interrupted(search, seconds):
            for _ in range(times * (next(turns) == 2)):
                signal.raise_signal(signal.SIGINT)
            return advance(search, subproblems=5)

        monkeypatch.setattr(Search, "advance", interrupted)

    return press


@pytest.mark.parametrize("times", [1, 2])
def test_solve_raises_with_its_best_result(ctrl_c, times):
    ctrl_c(times)
    with pytest.raises(KeyboardInterrupt) as info:
        dopt_core.solve(HARD, 25)
    result = info.value.result
    design = HARD[result.rows]
    assert (result.status, len(design)) == ("stopped", 25)
    assert result.log_det == pytest.approx(np.linalg.slogdet(design.T @ design)[1])
    assert result.log_det_bound > result.log_det


def test_design_writes_its_output_and_skips_the_other_sizes(ctrl_c, tmp_path):
    ctrl_c()
    with pytest.raises(KeyboardInterrupt) as info:
        dopt_core.design(TABLE, 25, output=tmp_path / "sheet.csv", sizes=[26])
    written = pd.read_csv(tmp_path / "sheet.csv")
    assert (written["row"] - 1).tolist() == info.value.result.rows
    assert np.allclose(written["x0"], info.value.plan.sheet["x0"])
    assert "against s" not in str(info.value.plan)


def test_ctrl_c_stops_the_callers_loop_though_the_output_fails(ctrl_c, tmp_path, monkeypatch):
    def fail(*_):
        raise dopt_core.InputError("Cannot write")

    ctrl_c()
    monkeypatch.setattr(keywords, "write_plan", fail)
    with pytest.raises(KeyboardInterrupt) as info:
        dopt_core.design(TABLE, 25, output=tmp_path / "sheet.csv")
    assert len(info.value.plan.sheet) == 25 and "Cannot write" in str(info.value.__cause__)


def test_before_the_search_it_raises_at_once_with_no_result(monkeypatch):
    monkeypatch.setattr(Problem, "create", lambda *_, **__: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt) as info:
        dopt_core.solve(HARD, 25)
    assert info.value.result is None


def test_the_callers_own_handler_is_left_in_charge(ctrl_c):
    ctrl_c()
    heard = []
    signal.signal(signal.SIGINT, lambda *_: heard.append(True))
    result = dopt_core.solve(HARD[:22, :6], 9, method="paper")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    assert (heard, result.status) == ([True], "optimal")


def test_another_thread_can_solve():
    with ThreadPoolExecutor() as pool:
        assert pool.submit(dopt_core.solve, [[1], [2]], 1).result().rows == [1]


def test_a_second_ctrl_c_aborts_a_command(ctrl_c, tmp_path, capsys):
    ctrl_c(2)
    np.savetxt(tmp_path / "hard.csv", HARD, delimiter=",")
    assert main(["solve", str(tmp_path / "hard.csv"), "--runs", "25"]) == 130
    assert capsys.readouterr() == ("Read: CSV, 60 × 20\n", "dopt: interrupted.\n")
