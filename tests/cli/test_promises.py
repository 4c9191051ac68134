"""Commands that worked at 62ff6c7 go on working."""

import csv
import itertools
import json
import math
import shlex
from pathlib import Path

import numpy as np
import pytest

import dopt_core
from dopt_core.cli import main


@pytest.fixture
def dopt(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0, **files):
        for name, rows in files.items():
            with Path(f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(rows)
        found = main(shlex.split(line))
        out, err = capsys.readouterr()
        assert found == status, err
        return json.loads(out) if "--json" in line and not status else out + err

    return run


def best_log_det(rows, runs, done=()):
    designs = (np.array([*picked, *done], float) for picked in itertools.combinations(rows, runs))
    return math.log(max(np.linalg.det(design.T @ design) for design in designs))


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        (("0.20", "0.40"), "0.2"),
        (("1e3", "2e3"), "1000"),
        (("+1", "-1"), "1"),
        (("2,50", "7,5"), "2.5"),
    ],
)
def test_a_number_matches_the_one_level_that_equals_it(dopt, typed, written):
    table = [("salt", "t"), *itertools.product(typed, (1, 2, 4))]
    command = "solve t.csv --categorical salt --model linear --runs 2 --prior p.csv --json"
    found = dopt(command, t=table, p=[("salt", "t"), (written, 1)])
    rows = [(1, salt, t) for salt in (0, 1) for t in (1, 2, 4)]
    assert found["log_det"] == pytest.approx(best_log_det(rows, 2, [(1, 0, 1)]))
    assert len(found["model_columns"]) == 3


@pytest.mark.parametrize(
    ("levels", "earlier", "columns"),
    [
        (("1.1", "1.10"), "1.10", 2),
        (("1.1", "1.10"), "1.100", 3),
        (("007", "008"), "7", 3),
        (("12345678901234567891", "5"), "12345678901234567892", 3),
    ],
)
def test_codes_and_twins_stay_apart(dopt, levels, earlier, columns):
    command = "solve t.csv --categorical lot --model linear --runs 2 --prior p.csv --json"
    found = dopt(command, t=[["lot"], *zip(levels * 2)], p=[["lot"], [earlier]])
    assert len(found["model_columns"]) == columns


SQUARE = list(itertools.product((-1, 0, 1), repeat=2))


def numbered(name):
    return [(name, "u", "v"), *((k, *SQUARE[k * 4 % 9]) for k in range(1, 10))]


@pytest.mark.parametrize("runs", [3, 4])
def test_plot_numbers_the_runs(dopt, runs):
    found = dopt(f"solve t.csv --model linear --runs {runs} --json", t=numbered("Plot"))
    assert found["log_det"] == pytest.approx(best_log_det([(1, *p) for p in SQUARE], runs))


def test_another_counting_column_is_a_label_only_where_solve_would_refuse(dopt):
    command = "solve t.csv --model linear --runs"
    assert dopt(f"{command} 4 --json", t=numbered("dose"))["columns"] == ["dose", "u", "v"]
    found = dopt(f"{command} 3 --json --output saved.json")
    assert found["log_det"] == pytest.approx(best_log_det([(1, *p) for p in SQUARE], 3))
    assert any('"dose" counts up by one' in warning for warning in found["warnings"])
    assert 'Note: Column "dose" counts up' in dopt(f"{command} 3")
    assert dopt("solve saved.json --json")["columns"] == ["u", "v"]
    for refused in (
        f"{command} 2",
        f"{command} 3 --columns dose,u,v",
        "solve t.csv --runs 2",
        "design t.csv --runs 3",
    ):
        assert "counts up" not in dopt(refused, status=2)


def test_solve_cuts_a_model_that_design_refuses(dopt):
    fraction = [("p", "q", "r"), *((p, q, -p * q) for p in (-1, 1) for q in (1, -1))]
    options = "t.csv --model interactions --runs 4"
    found = dopt(f"solve {options} --json --output saved.json", t=fraction)
    assert (found["rows"], found["log_det"]) == ([1, 2, 3, 4], pytest.approx(4 * math.log(4)))
    assert all(term in " ".join(found["warnings"]) for term in ("p:q", "p:r", "q:r"))
    assert "Note: The model has more columns" in dopt(f"solve {options}")
    assert dopt("solve saved.json --json")["rows"] == [1, 2, 3, 4]
    assert "no run count fits it" in dopt(f"design {options}", status=2)


def test_a_grid_is_cut_too(dopt):
    grid = "--grid 'a: 0, 1' --grid 'b: 0, 1' --exclude 1 --model interactions --runs 3"
    assert dopt(f"solve {grid} --json --output saved.json")["rows"] == [1, 2, 3]
    assert dopt("solve saved.json --json")["rows"] == [1, 2, 3]


@pytest.mark.parametrize("levels", [(25, 100, 50, 200), (5, 400, 10, 200), (8, 125, 4, 250)])
def test_levels_that_could_be_thousands_are_read_with_a_warning(dopt, levels):
    found = dopt(f"solve --grid 'x: {','.join(map(str, levels))}' --runs 2 --json")
    assert found["log_det"] == pytest.approx(best_log_det([(1, x) for x in levels], 2))
    assert any("were read as" in warning for warning in found["warnings"])


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_guarded_text_comes_back_from_a_sheet_as_it_went(tmp_path, suffix):
    factors = {"'=name": ["'=3", "=3", "''@a", "'plain", "-x", "'-1"]}
    dopt_core.design(factors, 6, output=(sheet := tmp_path / f"sheet.{suffix}"))
    again = dopt_core.design(factors, 6, prior=sheet)
    assert sorted(again.sheet["'=name"]) == sorted(factors["'=name"])
    assert again.result.log_det == pytest.approx(6 * math.log(2))
    assert not [warning for warning in again.result.warnings if "level" in warning]


def test_a_released_sheet_that_lost_an_apostrophe_finds_its_level(tmp_path):
    (sheet := tmp_path / "sheet.csv").write_text("run,'=c\n1,'=3\n2,b\n")
    plan = dopt_core.design({"'=c": ["'=3", "b"]}, 2, prior=sheet)
    assert plan.result.log_det == pytest.approx(2 * math.log(2))
