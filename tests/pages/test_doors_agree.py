"""The commands, the function and both pages mean the same by the same words."""

import json
import re
import shlex
from collections import Counter

import pytest

import dopt_core
from dopt_core.cli import main
from tests.pages.test_design_page import BLOCKS, FIND, OVEN, PASTED, cube
from tests.pages.test_design_page import Visit as Design
from tests.pages.test_solve_page import Visit as Solve

SQUARE = {"a": "-1..1", "b": "-1..1"}
GRID = "--grid 'a: -1..1' --grid 'b: -1..1'"
LEVELS = "Factors and their levels, one a line"


@pytest.fixture
def dopt(capsys):
    def run(line):
        main(shlex.split(line))
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in line else out + err

    return run


@pytest.mark.parametrize(
    ("text", "sizes"), [("4+4", [4, 4]), ("4;4", [4, 4]), ("8", [8]), ("6x4", [4] * 6)]
)
def test_blocks(dopt, text, sizes):
    sheets = [
        dopt(f"design {GRID} --blocks '{text}' --json")["sheet"],
        dopt_core.design(SQUARE, blocks=text).sheet.to_dict("records"),
        cube(2).enter({BLOCKS: text}).press(FIND).sheet.to_dict("records"),
    ]
    for sheet in sheets:
        assert list(Counter(run.get("block") for run in sheet).values()) == sizes


def test_one_block_is_taken_with_a_word():
    assert "One block sets nothing aside" in str(dopt_core.design(SQUARE, blocks=8))


@pytest.mark.parametrize("command", ["solve", "design"])
def test_no_cap_on_replicates(dopt, command, tmp_path):
    (table := tmp_path / "t.csv").write_text("x\n-1\n0\n1")
    line = f"{command} {shlex.quote(str(table))} --model linear --runs 8 --json"
    assert dopt(f"{line} --max-replicates none")["rows"] == [1] * 4 + [3] * 4


def test_a_seed_that_was_picked_is_reported_and_repeats_the_order(dopt):
    plans = [dopt_core.design(SQUARE, 12, shuffle=True) for _ in range(4)]
    seeds = [int(re.search(r"\(shuffle=(\d+)\)", " ".join(p.result.warnings))[1]) for p in plans]
    assert len(set(seeds)) > 1
    assert str(plans[0]).count(f"(shuffle={seeds[0]})") == 1
    assert dopt_core.design(SQUARE, 12, shuffle=seeds[0]).sheet.equals(plans[0].sheet)
    found = dopt(f"design {GRID} --runs 12 --shuffle --json")
    flag = re.search(r"--shuffle \d+", " ".join(found["warnings"]))[0]
    assert dopt(f"design {GRID} --runs 12 {flag} --json")["sheet"] == found["sheet"]


def test_a_sorted_sheet_says_how_to_randomise_it(dopt):
    for command in ("solve", "design"):
        assert "before you do them (--shuffle)." in dopt(f"{command} {GRID} --runs 4")
    plan = dopt_core.design(SQUARE, 4, shuffle=False)
    assert all("(shuffle=True)" in text for text in (str(plan), repr(plan), plan._repr_html_()))


def test_visitors_get_seeds_of_their_own():
    assert len({Design().press("Screening").widget("Seed").value for _ in range(4)}) > 1


def test_one_suggestion_follows_the_model_until_the_runs_are_set(dopt, tmp_path):
    text = "a,b,c\n" + "\n".join(f"{k % 3},{k // 3 % 3},{k // 9}" for k in range(27))
    (table := tmp_path / "t.csv").write_text(text)
    solve, design = Solve("Paste").enter({"Pasted table": text}), Design("Paste")
    for model, runs in (("linear", 8), ("quadratic", 14), ("interactions", 11)):
        assert solve.enter({"Model": model}).widget("Runs s").value == runs
        design.enter({PASTED: text, "Model": model})
        assert f"suggested **{runs}**" in design.text("caption")
        for command in ("solve", "design"):
            line = f"{command} {shlex.quote(str(table))} --model {model}"
            assert f"{runs} is a good start" in dopt(line)
    assert solve.enter({"Runs s": 12}).enter({"Model": "linear"}).widget("Runs s").value == 12
    assert solve.enter({"Runs s": None}).widget("Runs s").value == 8


@pytest.mark.parametrize(
    ("model", "criterion"), [("linear", "D"), ("quadratic", "D"), ("quadratic", "A")]
)
def test_solve_reads_a_range_as_design_does(dopt, model, criterion):
    factors = ["heat: 150..200", "mix: A, B"]
    line = f"--grid '{factors[0]}' --grid '{factors[1]}' --model {model} --criterion {criterion}"
    solved, designed = (
        dopt(f"{command} {line} --runs 7 --max-replicates none --json")
        for command in ("solve", "design")
    )
    assert (solved["columns"], solved["rows"]) == (["heat", "mix"], designed["rows"])
    assert solved["value"] == designed["value"]
    assert solved["warnings"][0] == designed["warnings"][0]  # the levels that were chosen
    visit = Solve("Grid").enter({LEVELS: "\n".join(factors), "Model": model, "Runs s": 7})
    visit.enter({"Criterion": criterion, "Max replicates": None}).press("Solve")
    assert visit.sheet["row"].astype(int).tolist() == designed["rows"]


def test_solve_still_takes_what_only_looks_like_a_range(dopt):
    found = dopt("solve --grid 'age: 1..2, 3..4' --runs 2 --json")
    assert found["model_columns"] == ["intercept", "age[3..4]"]
    assert "read as a list of levels" in found["warnings"][0]


def test_a_message_names_the_option_as_its_door_spells_it(dopt):
    assert "set the total (--total 100)." in dopt("design --mixture 'a: 10 to 80' --mixture b")
    for options, ending in [
        ({"mixture": {"a": (10, 80), "b": None}}, "(total=100)."),
        ({"candidates": SQUARE}, "(runs=...)."),
        ({"candidates": SQUARE, "exclude": [4]}, "row 4 is out of range: rows count from 0 to 3."),
    ]:
        with pytest.raises(dopt_core.InputError, match=re.escape(ending)):
            dopt_core.design(**options)
    visit = Design().factors(("a", "Mixture", 10.0, 80.0), ("b", "Mixture", 20.0, 90.0))
    assert "--" not in visit.text("error")
    assert "Proven optimal" in visit.press("Let the shares sum to 100").text("success")


def test_a_run_saved_on_solve_opens_at_every_door_in_its_order(dopt, files, tmp_path):
    visit = Solve("Paste").enter({"Pasted table": OVEN, "Model": "linear", "Forced rows": "5"})
    visit.enter({"Runs s": 6}).press("Solve").enter({"Random order": True}).press("Save the run")
    order = visit.sheet["row"].tolist()
    for again in (Solve("Upload"), Design("Upload")):
        assert again.upload(files[".json"], "run.json").sheet["row"].tolist() == order
    (path := tmp_path / "run.json").write_bytes(files[".json"])
    assert dopt(f"solve {shlex.quote(str(path))} --json")["log_det"] == pytest.approx(visit.log_det)
    assert dopt_core.design(path).result.log_det == pytest.approx(visit.log_det)


def test_the_order_crosses_to_solve_and_back():
    visit = Design("Upload").upload(OVEN).press(FIND).enter({"Seed": 42})
    order = visit.sheet["row"].tolist()
    assert visit.cross("Open on the Solve page").wait().sheet["row"].tolist() == order
    assert visit.cross("Open on the Design page").sheet["row"].tolist() == order


def test_solves_grid_is_repeated_and_handed_over_as_it_was_typed(dopt):
    visit = Solve("Grid").enter({LEVELS: "heat: 150..200\ntime: 1, 2, 3", "Excluded rows": "1"})
    log_det = visit.enter({"Forced rows": "1"}).press("Solve").log_det
    command = visit.open_tab("Repeat").app.code[0].value
    assert "--grid 'heat: 150..200'" in command
    assert dopt(f"{command.removeprefix('dopt ')} --json")["log_det"] == pytest.approx(log_det)
    assert "Proven optimal" in visit.cross("Open on the Design page").text("success")
    visit.enter({"Model": "quadratic"}).press(FIND)
    assert set(visit.sheet["heat"]) == {"150", "175", "200"}


def test_an_old_search_is_marked_as_such_beside_a_refusal():
    visit = Solve("Paste").enter({"Pasted table": OVEN, "Runs s": 4}).press("Solve")
    assert "at least 6 runs" in visit.enter({"Model": "quadratic"}).text("error")
    assert "for earlier inputs" in visit.text("caption")
