import csv
import itertools
import json
import math
import os
import signal
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from dopt_core.cli import main
from dopt_core.planning import saved
from dopt_core.search.engine import Search

ROOT = Path(__file__).parents[2]
EXAMPLE_3_2 = "1,-1\n0,1\n1,1\n1,0\n1,-1"
STEPS = "x\n" + "\n".join(str(step / 10) for step in range(-10, 11))


@pytest.fixture
def dopt(tmp_path, monkeypatch, capsys):
    """Run `dopt solve` on a table, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(table, options):
        Path("table.csv").write_text(table, encoding="utf-8")
        return main(["solve", "table.csv", *options.split()]), *capsys.readouterr()

    return run


@pytest.fixture
def solve(dopt):
    def run(table, options):
        status, out, err = dopt(table, options + " --json")
        assert status == 0, err
        result = json.loads(out)
        assert all(warning in err for warning in result["warnings"])
        return result

    return run


def as_table(matrix):
    return "\n".join(",".join(map(str, row)) for row in matrix)


def test_json_has_the_promised_keys_and_counts_rows_from_1(solve):
    result = solve(EXAMPLE_3_2, "--runs 4 --forced 1-2 --method paper --bounds spectral")
    assert " ".join(result) == (
        "status rows log_det log_det_bound efficiency_bound bound_calls max_active seconds warnings"
        " criterion value value_bound model columns model_columns"
    )
    assert (result["status"], result["rows"]) == ("optimal", [1, 2, 3, 5])
    assert result["log_det"] == pytest.approx(math.log(11))


def test_the_report_says_it_in_words(dopt):
    Path("mine.csv").write_text("1,-1\n0,1\n1,1\n1,0")
    _, out, _ = dopt(EXAMPLE_3_2, "--runs 4 --forced 1,2 --threads 2 --compare mine.csv")
    for words in ("Proven optimal", "Rows: 1-3, 5", "Determinant: 11 ", "G-efficiency", "90.4% as"):
        assert words in out


@pytest.mark.parametrize(
    ("options", "counts"),
    [
        ("--model linear --runs 10 --max-replicates 10", {1: 5, 21: 5}),
        ("--model quadratic --runs 9 --max-replicates 9", {1: 3, 11: 3, 21: 3}),
        ("--model linear --runs 4", {1: 1, 2: 1, 20: 1, 21: 1}),
    ],
)
def test_the_textbook_designs_on_a_line(solve, options, counts):
    assert Counter(solve(STEPS, options)["rows"]) == counts


def test_a_constant_factor_is_blamed_and_not_the_run_count(solve):
    result = solve("-1,-1\n1,-1", "--model linear --runs 11 --max-replicates 11")
    (warning,) = result["warnings"]
    assert '"x2" is constant' in warning
    assert sorted(Counter(result["rows"]).values()) == [5, 6]


def test_raw_units_give_a_design_that_is_optimal_when_coded(solve):
    coded = np.array(list(itertools.product([-1, 0, 1], repeat=2)))
    a, b = coded.T
    matrix = np.c_[np.ones(9), a, b, a * b, a**2, b**2]

    def det(rows):
        return np.linalg.det(matrix[list(rows)].T @ matrix[list(rows)])

    best = max(map(det, itertools.combinations(range(9), 7)))
    raw = solve(as_table((coded + 2) * [1000, 0.001]), "--model quadratic --runs 7")
    assert det([row - 1 for row in raw["rows"]]) == pytest.approx(best)
    assert raw["log_det"] == pytest.approx(math.log(best))  # the two scales cancel


@pytest.mark.parametrize(
    ("candidates", "prior", "runs"),
    [
        ("candidate.csv", "historical_data.csv", 14),
        ("resin_prediction.csv", "resin.csv", 6),
        ("Candidate Points 8perc.csv", None, 30),
    ],
)
def test_published_candidate_lists(shared, capsys, candidates, prior, runs):
    folder = shared / "data/candidates"
    words = ["solve", str(folder / candidates), "--runs", str(runs), "--model", "quadratic"]
    words += ["--prior", str(folder / prior)] if prior else []
    assert main([*words, "--time-limit", "0.2", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert len(set(result["rows"])) == runs
    assert result["log_det"] <= result["log_det_bound"]


def test_output_files(solve):
    solve(STEPS, "--model linear --runs 2 --output sheet.csv --shuffle 3")
    assert {line["x"] for line in csv.DictReader(Path("sheet.csv").read_text().split())} == {
        "-1",
        "1",
    }
    solve(STEPS, "--model linear --runs 2 --output run.json")
    assert saved.load(Path("run.json").read_bytes()).result.rows == [0, 20]


def test_a_saved_run_is_solved_again_and_flags_override_it(solve, capsys):
    Path("done.csv").write_text("x\n2")
    options = "--model quadratic --runs 6 --max-replicates 3 --forced 5 --prior done.csv"
    first = solve(STEPS, f"{options} --method paper --output run.json")
    larger = solve(STEPS, f"{options} --runs 7")
    Path("done.csv").unlink()

    def again(*flags):
        assert main(["solve", "run.json", "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    assert again() | {"seconds": 0} == first | {"seconds": 0}
    assert again("--runs", "7")["log_det"] == pytest.approx(larger["log_det"])


def test_a_grid_needs_no_file_and_leaves_out_runs_that_are_not_allowed(tmp_path, capsys):
    grid = ["solve", "--grid", "x: 1 to 4", "--grid", "kind: A, B", "--runs", "4"]
    assert main([*grid, "--exclude", "7-8", "--output", str(tmp_path / "sheet.csv")]) == 0
    runs = csv.DictReader((tmp_path / "sheet.csv").read_text().splitlines())
    assert [run["x"] + run["kind"] for run in runs] == ["1A", "1B", "3A", "3B"]
    assert main([*grid, "--exclude", "1-8"]) == 2
    assert "No run is allowed" in capsys.readouterr().err


def test_columns_can_be_given_each_role(solve):
    table = "x,oven,yield,note\n0,1,5,a\n0,2,7,a\n0,3,6,b\n1,1,9,b\n1,2,8,a"
    solve(
        table,
        "--model linear --runs 4 --columns x --categorical oven --ignore note --output a.json",
    )
    model = saved.load(Path("a.json").read_bytes()).study.model
    assert " ".join(c.role for c in model.table.columns) == "numeric categorical label ignored"
    assert model.column_names == ["intercept", "x", "oven[2]", "oven[3]"]


def test_the_optimum_at_other_sizes(dopt):
    _, out, _ = dopt(STEPS, "--model linear --runs 2 --max-replicates 9 --sizes 1-4")
    # With a runs at one end and b at the other, the determinant is 4ab.
    assert [" ".join(line.split()) for line in out.splitlines()[-4:]] == [
        "1 no design has this size",
        f"2 {math.log(4):.4f} 100.0% 100.0% optimal",
        f"3 {math.log(8):.4f} 141.4% 94.3% optimal",
        f"4 {math.log(16):.4f} 200.0% 100.0% optimal",
    ]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("", "--runs 2", "empty"),
        ("1,2\n3,x\n5,6", "--runs 2", "row 2, column 2"),
        (EXAMPLE_3_2, "--runs 1", "needs at least 2 runs"),
        (EXAMPLE_3_2, "--runs 2 --forced 1-3", "below the 3 forced rows"),
        (EXAMPLE_3_2, "--runs 6", "above the 5 runs available"),
        (EXAMPLE_3_2, "--runs 3 --forced 6", "Forced row 6 is out of range"),
        (EXAMPLE_3_2, "--runs 2 --forced 1,5", "leave no nonsingular design"),
        (EXAMPLE_3_2, "--runs two", "--runs"),
        (EXAMPLE_3_2, "", "--runs"),
        (EXAMPLE_3_2, "--runs 2 --grid x:1,2", "either as FILE or with --grid"),
        (EXAMPLE_3_2, "--runs 2 --exclude 1", "--exclude applies to --grid"),
        (EXAMPLE_3_2, "--runs 2 --sizes 5-3", "a rising range"),
        (EXAMPLE_3_2, "--runs 2 --sizes 3-5", "cannot go with --compare or --sizes"),
        (EXAMPLE_3_2, "--runs 2 --bounds welch", "no bound named"),
        (EXAMPLE_3_2, "--runs 2 --gap nan", "gap"),
        (EXAMPLE_3_2, "--runs 2 --threads 0", "Threads"),
        (EXAMPLE_3_2, "--runs 2 --columns z", 'no column named "z"'),
        (EXAMPLE_3_2, "--runs 2 --prior absent.csv", "Earlier runs: Cannot read absent.csv"),
        (EXAMPLE_3_2, "--runs 2 --output table.csv", "overwrite an input"),
        (EXAMPLE_3_2, "--runs 2 --output absent/design.csv", "no folder"),
    ],
)
def test_bad_input_is_one_line_and_status_2(dopt, table, options, message):
    status, out, err = dopt(table, options + " --json")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_ctrl_c_prints_the_best_design_and_a_terminal_sees_progress(dopt, monkeypatch):
    advance, turns = Search.advance, itertools.count()

    def interrupted_on_the_second_turn(search, seconds):
        if next(turns):
            signal.raise_signal(signal.SIGINT)
        return advance(search, subproblems=20)

    monkeypatch.setattr(Search, "advance", interrupted_on_the_second_turn)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    matrix = np.random.default_rng(0).standard_normal((60, 20))
    handler = signal.getsignal(signal.SIGINT)  # ignored, if pytest runs in the background
    status, out, err = dopt(as_table(matrix), "--runs 25 --json")
    result = json.loads(out)
    design = matrix[np.array(result["rows"]) - 1]
    assert (status, result["status"], len(design)) == (0, "stopped", 25)
    assert result["log_det"] == pytest.approx(np.linalg.slogdet(design.T @ design)[1])
    assert "D-efficient" in err
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_plain_csv_loads_no_heavy_library_and_survives_an_ascii_console(tmp_path):
    (tmp_path / "table.csv").write_text("é,b\n" + EXAMPLE_3_2, encoding="utf-8")
    command = [sys.executable, "-X", "importtime", "-m", "dopt_core", "solve"]
    command += [tmp_path / "table.csv", "--runs", "4", "--model", "linear"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert "Proven optimal" in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numba" in imported
    assert not imported & {"pandas", "formulaic", "scipy.io", "streamlit", "plotly"}


def test_json_names_the_columns_that_went_into_the_model(solve):
    table = "id,heat,mix,oven\nr1,10,A,4\nr2,30,A,4\nr3,10,B,4\nr4,30,B,4"
    result = solve(table, "--model linear --runs 3")
    assert (result["model"], result["columns"]) == ("linear", ["heat", "mix"])
    assert result["model_columns"] == ["intercept", "heat", "mix[B]"]


@pytest.mark.parametrize(("options", "advice"), [("", "--model linear"), ("--model x*x", "I(x^2)")])
def test_a_doubt_about_the_model_stands_beside_the_verdict(dopt, options, advice):
    _, out, err = dopt(STEPS, f"--runs 3 {options}")
    assert advice in err
    assert advice in " ".join(out.partition("Proven optimal")[2].partition("Rows:")[0].split())


@pytest.mark.parametrize(
    "options",
    ["--columns z", "--model z", "--prior no.csv", "--forced 99", "--gap 2", "--compare no.csv"],
)
def test_a_refusal_follows_the_warnings_that_led_to_it(dopt, options):
    status, _, err = dopt(f"# May\n{STEPS}", f"--runs 3 --model linear {options}")
    warning, error = err.splitlines()
    assert (status, warning[:16], error[:12]) == (2, "warning: Skipped", "dopt: error:")


def test_a_wide_run_sheet_shows_its_first_and_last_columns(dopt):
    _, out, _ = dopt(as_table(np.diag(range(1, 21))), "--runs 20")
    header, *runs = (line.split() for line in out.split("\n\n")[1].splitlines())
    assert header == ["run", "row", *(f"x{j}" for j in range(1, 10)), "...", "x20", "replicates"]
    assert runs[-1] == ["20", "20", *"0" * 9, "...", "20", "1"]


def test_the_g_efficiency_says_whether_it_covers_earlier_runs(dopt):
    Path("done.csv").write_text("x\n5")
    for options, places in [("", "candidates,"), ("--prior done.csv", "candidates and earlier")]:
        out = dopt(STEPS, f"--model linear --runs 2 {options}")[1]
        assert f"variance among the {places}" in " ".join(out.split())


def test_the_version_is_the_projects(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert capsys.readouterr().out == f"dopt {project['version']}\n"
