import itertools
import json
import shlex
from pathlib import Path

import numpy as np
import pytest

from dopt_core.cli import main
from dopt_core.planning import repeat, saved

POINTS = list(itertools.product([-1, 0, 1], "ABC"))
CONTRASTS = dict(
    zip("ABC", [(2**0.5, 0), (-(0.5**0.5), 1.5**0.5), (-(0.5**0.5), -(1.5**0.5))], strict=True)
)
CODED = np.array([[1, x, x * x, *CONTRASTS[kind]] for x, kind in POINTS])
MODEL = "--model 'x + I(x^2) + kind' --runs 6"


def value(rows, criterion):
    information = CODED[rows].T @ CODED[rows]
    if np.linalg.matrix_rank(information) < 5:
        return np.inf
    moments = np.eye(5) if criterion == "A" else CODED.T @ CODED / len(CODED)
    return np.trace(moments @ np.linalg.inv(information))


def best(runs, criterion):
    return min(value(list(rows), criterion) for rows in itertools.combinations(range(9), runs))


@pytest.fixture
def dopt(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(options, points=POINTS):
        Path("t.csv").write_text("x,kind\n" + "".join(f"{x},{kind}\n" for x, kind in points))
        assert main(["solve", *shlex.split(options)]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("criterion", "AI")
@pytest.mark.parametrize(("scale", "order"), [(1, 1), (1e-4, 1), (3600, -1)])
def test_no_unit_or_order_of_levels_changes_the_optimum(dopt, criterion, scale, order):
    points = [((x + 7) * scale, kind) for x, kind in POINTS][::order]
    found = json.loads(dopt(f"t.csv {MODEL} --criterion {criterion} --json", points))
    rows = np.arange(9)[::order][np.array(found["rows"]) - 1]
    assert (found["status"], found["criterion"]) == ("optimal", criterion)
    assert found["value"] == pytest.approx(best(6, criterion)) == value(rows, criterion)
    assert found["value_bound"] == pytest.approx(found["value"])
    in_units = np.array([[1, x, x * x, k == "B", k == "C"] for x, k in POINTS])[rows]
    log_det = np.linalg.slogdet(in_units.T @ in_units)[1] + 6 * np.log(scale)
    assert (found["log_det"], found["log_det_bound"]) == (pytest.approx(log_det, abs=1e-6), None)


@pytest.mark.parametrize("criterion", "AI")
def test_the_report_follows_the_criterion(dopt, criterion):
    own = [0, 1, 2, 3, 4, 8]
    Path("own.csv").write_text("x,kind\n" + "".join("{},{}\n".format(*POINTS[r]) for r in own))
    text = dopt(f"t.csv {MODEL} --criterion {criterion} --compare own.csv --sizes 7-7")
    share = int(1000 * best(6, criterion) / value(own, criterion) + 1e-9) / 10
    assert f"Your design is {share}% as {criterion}-efficient" in text
    assert f"Proven {criterion}-optimal" in text
    assert ("in coded units" in " ".join(text.split())) == (criterion == "A")
    assert text.splitlines()[-1].split()[2] == f"{best(6, criterion) / best(7, criterion):.1%}"


def test_a_saved_run_and_its_repeats_keep_the_criterion(dopt):
    dopt(f"t.csv {MODEL} --criterion a --output run.json")
    opened = saved.load(Path("run.json").read_bytes())
    assert opened.result.value == pytest.approx(best(6, "A"))
    assert not opened.result.warnings
    command = repeat.command(opened.plan, repeat.Files("t.csv"))
    for options in ("run.json", command.removeprefix("dopt solve")):
        assert json.loads(dopt(f"{options} --json"))["value"] == pytest.approx(best(6, "A"))
    exec(repeat.solve_code(opened.plan), names := {})
    assert names["result"].value == pytest.approx(best(6, "A"))


def test_repeated_list_flags_add_up(dopt):
    grid = " ".join(f"--grid '{name}: 0, 1'" for name in "abcd")
    flags = "--ignore a --ignore b --forced 1 --forced 5 --exclude 15 --exclude 16"
    found = json.loads(dopt(f"{grid} {flags} --runs 4 --json"))
    assert found["columns"] == ["c", "d"]
    assert {1, 5} <= set(found["rows"]) <= set(range(1, 15))
