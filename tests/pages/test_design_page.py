import io
import json
import re
import shlex
from collections import Counter
from itertools import combinations

import numpy as np
import openpyxl
import pytest

import dopt_core
from dopt_core.cli import main
from dopt_core.planning.plan import make_plan
from dopt_core.planning.posing import pose
from dopt_core.planning.saved import save_plan
from dopt_core.request.request import Request
from dopt_core.search.settings import Settings
from dopt_core.space.grid import Factor
from dopt_core.tables.sheets import cell_text
from dopt_core.ui.design.examples import EXAMPLES
from tests.pages import visits
from tests.pages.visits import SAVED_RUN, charts

FIND = "Find the design"
RULES = "Every run must meet these rules, one a line"
BLOCKS = "Runs in each block"
PASTED = "Table of candidates, one run a row, or of factors"
OVEN = "temperature,minutes\n" + "\n".join(
    f"{t},{m}" for t in (150, 175, 200) for m in (10, 20, 30)
)


class Visit(visits.Visit):
    def __init__(self, source="Factors"):
        super().__init__("design", {"design.source": source})

    def factors(self, *rows):
        """Each is a name, a type, and its ends or its levels."""
        for _ in range(len(rows) - 3):
            self.widget("Add a factor").click()
            self.run()
        self.enter({f"Type of factor {n}": row[1] for n, row in enumerate(rows, 1)})
        for n, (name, _, *values) in enumerate(rows, 1):
            cells = ("Name", "Low", "High") if len(values) == 2 else ("Name", "Levels")
            for cell, value in zip(cells, (name, *values), strict=True):
                self.widget(f"{cell} of factor {n}").set_value(cell_text(value))
        return self.run()

    def runs(self, *names):
        return sorted(map(tuple, self.sheet[list(names)].astype(float).to_numpy().tolist()))


def cube(count=3):
    return Visit().factors(*((name, "Range", -1.0, 1.0) for name in "abcdef"[:count]))


def opened(request):
    posed = pose(request)
    plan = make_plan(posed, Settings(), posed.start(Settings()).result())
    return Visit("Upload").upload(save_plan(plan), "run.json")


@pytest.mark.parametrize("title", EXAMPLES)
def test_each_example_is_proven_with_one_click_and_its_command_repeats_it(
    title, tmp_path, monkeypatch, capsys
):
    visit = Visit().press(title)
    assert re.match(
        r"\*\*Proven optimal (among the \d+ settings|over the whole ranges)\*\*",
        visit.text("success"),
    )
    shown = visit.sheet.drop(columns="run").to_numpy().tolist()
    for tab in ("Aliases", "Balance", "Plots", "Quality", "Candidates", "Repeat"):
        assert not visit.open_tab(tab).app.error
    monkeypatch.chdir(tmp_path)
    (tmp_path / "earlier-runs.csv").write_text("heat,time\n150,10\n150,30\n200,10\n200,30\n175,20")
    assert main([*shlex.split(visit.app.code[0].value)[1:], "--json"]) == 0
    sheet = json.loads(capsys.readouterr().out)["sheet"]
    assert [[cell_text(cell) for cell in run.values()] for run in sheet] == shown


def test_a_table_gives_its_corners_and_passes_to_solve_and_back():
    visit = Visit("Upload").upload(OVEN).enter({"Runs": 4}).press(FIND)
    corners = [(150, 10), (150, 30), (200, 10), (200, 30)]
    assert visit.runs("temperature", "minutes") == corners
    visit.cross("Open on the Solve page").wait()
    assert visit.runs("temperature", "minutes") == corners
    visit.cross("Open on the Design page")
    assert "Proven optimal" in visit.text("success")
    assert visit.runs("temperature", "minutes") == corners


def test_runs_left_empty_are_the_suggested_and_power_follows_the_effect():
    visit = cube()
    assert "at least **4**, suggested **8**" in visit.text("caption")
    visit.press(FIND)
    assert visit.app.dataframe[0].value["run"].dtype.kind == "i"  # Or 10 would sort before 2.
    assert visit.app.dataframe[1].value["Power"].round(1).tolist() == [57.2] * 3
    assert visit.enter({"Effect, in σ": 4.0}).app.dataframe[1].value["Power"].min() > 95
    assert "must be above 0" in visit.enter({"Effect, in σ": 0.0}).text("error")
    assert len(visit.sheet) == 8


def test_a_mixture_gives_vertices_and_midpoints_and_a_triangle():
    visit = Visit().factors(*((name, "Mixture", 0.1, 0.8) for name in "abc"))
    visit.enter({"Model": "quadratic", "Runs": 6}).press(FIND)
    shapes = Counter(tuple(sorted(run)) for run in visit.runs(*"abc"))
    assert shapes == {(0.1, 0.1, 0.8): 3, (0.1, 0.45, 0.45): 3}
    assert charts(visit.open_tab("Plots").app)[0]["data"][0]["type"] == "scatterternary"


def test_bad_input_names_its_cause_and_keeps_every_entry():
    visit = Visit().factors(("heat", "Range", 150.0, 200.0), ("mix", "Category", "A, B"))
    good = {RULES: "", BLOCKS: "", "Runs": 6, "Forced rows": "", "Gap, %": "0"}
    for changes, message in [
        ({RULES: "haet < 170"}, '"heat"'),
        ({RULES: "__import__('os')"}, "rule"),
        ({RULES: "heat > 500"}, "leaves none"),
        ({BLOCKS: "4, 4"}, "4 + 4 = 8 runs, but the design has 6"),
        ({BLOCKS: "two"}, "like 8, 8"),
        ({BLOCKS: "2"}, "2 runs, but the design has 6"),
        ({"Runs": 2}, "at least 3 runs"),
        ({"Forced rows": "9"}, "out of range"),
        ({"Gap, %": "150"}, "below 100%"),
    ]:
        entered = good | changes | {"Name of factor 1": "heat", "Levels of factor 2": "A, B"}
        assert message in visit.enter(entered).text("error")
        assert {label: visit.widget(label).value for label in entered} == entered
    visit.enter(good | {"High of factor 1": None})
    assert (visit.text("error"), "a low and a high" in visit.text("info")) == ("", True)


def test_an_answer_is_shown_only_for_its_own_inputs():
    visit = cube(2).enter({"Runs": 4}).press(FIND)
    assert not visit.enter({"Runs": 5}).app.success
    assert "of 4 runs" in visit.enter({"Runs": 4}).text("success")
    visit.enter({"Examples": "An empty page"})
    assert (visit.widget("Name of factor 1").value, visit.widget("Runs").value) == ("", None)
    assert not visit.app.success


def test_a_with_blocks_reads_a_in_the_verdict_and_in_the_tree():
    visit = cube(2).enter({BLOCKS: "2, 2", "Criterion": "A"}).press(FIND)
    assert "the A criterion" in visit.text("success")
    visit.press("Watch the proof")
    view = " ".join(component.proto.json for component in visit.app.get("bidi_component"))
    assert "Proven A-optimal" in view
    assert "I-efficien" not in view
    assert len(visit.press("Back to the run sheet").sheet) == 4


def test_files_are_built_when_wanted_and_read_back(files):
    visit = Visit().factors(("heat", "Range", 1.0, 3.0), ("=oven", "Category", "1, 2, 3"))
    visit.enter({RULES: "heat <= 2", BLOCKS: "3, 3"}).press(FIND)
    shown = visit.sheet.to_numpy().tolist()
    assert files == {}
    visit.press("Download xlsx").press("Save the run")
    header, *lines = openpyxl.load_workbook(io.BytesIO(files[".xlsx"])).active
    assert [cell.value for cell in header] == ["run", "block", "heat", "=oven", "response"]
    assert (header[3].data_type, len(lines)) == ("s", 6)

    on_solve = visits.Visit("solve", link={"source": "upload"}).upload(files[".json"], "a.json")
    again = on_solve.cross("Open on the Design page")
    assert "not proven here" in again.text("info")
    assert again.sheet.to_numpy().tolist() == shown
    entered = [again.widget(label).value for label in (RULES, BLOCKS, "Type of factor 2")]
    assert entered == ["heat <= 2", "3, 3", "Category"]
    again.upload(files[".xlsx"], "done.xlsx", "Earlier runs").press(FIND)
    assert set(again.sheet["block"]) == {"3", "4"}


def test_levels_that_no_text_spells_survive_a_saved_run():
    visit = opened(Request(factors=(Factor("mix", ("a, b", "c; d", "1..2")),), runs=6)).press(FIND)
    assert Counter(visit.sheet["mix"]) == {"a, b": 2, "c; d": 2, "1..2": 2}


def test_a_version_1_run_opens_with_its_forced_rows_and_its_cap():
    visit = Visit("Upload").upload(SAVED_RUN.read_bytes(), "design.json")
    shown = [visit.widget(name).value for name in ("More runs", "Max replicates", "Forced rows")]
    assert (shown, list(visit.sheet["id"])) == ([3, 2, "1"], ["low", "high", "high"])
    assert "not proven here" in visit.text("info")
    assert "Proven optimal" in visit.press(FIND).text("success")
    assert "not saved by dopt" in visit.upload("{}", "other.json").text("error")


def test_a_table_as_x_with_a_forced_row_agrees_with_enumeration():
    matrix = np.random.default_rng(5).integers(-9, 10, size=(8, 3))
    visit = Visit("Paste").enter({PASTED: "\n".join(",".join(map(str, r)) for r in matrix)})
    visit.enter({"Model": "matrix", "Runs": 4, "Forced rows": "1"}).press(FIND)
    designs = ([0, *more] for more in combinations(range(1, 8), 3))
    best = max(designs, key=lambda rows: np.linalg.det(matrix[rows].T @ matrix[rows]))
    assert sorted(visit.sheet["row"].astype(int) - 1) == best


def test_own_rows_keep_their_numbers_under_a_rule_and_other_sizes_are_drawn():
    visit = Visit().factors(("x", "Levels", "-2, -1, 0, 1"))
    visit.enter({RULES: "x >= -1", "Runs": 2}).press(FIND).open_tab("Score your own")
    assert "50.0% as D-efficient" in visit.enter({"Your design, as row numbers": "2, 3"}).text(
        "info"
    )
    visit.open_tab("Other sizes").enter({"From, runs": 1, "To, runs": 4})
    visit.widget("Find each optimum").click()
    batch = visit.run().app.session_state["jobs.visitor"].get("sizes")
    while not batch.finished:
        visit.run()
    assert charts(visit.run().app)[0]["data"][0]["x"] == [2, 3, 4]


def test_a_search_out_of_time_is_not_called_optimal_and_can_go_on():
    visit = cube(4).enter({"Model": "quadratic", "Runs": 17, "Time limit, seconds": 0.01})
    assert not visit.press(FIND).app.success
    visit.widget("Search longer").click()
    assert visit.run().widget("Time limit, seconds").value == "1"
    assert len(visit.wait().sheet) == 17


def test_exclusions_quotas_forcing_and_a_cap_all_hold():
    visit = Visit().factors(("site", "Category", "A, B"), ("x", "Levels", "1 to 5"))
    choices = {
        "Excluded rows": "1",
        "Quotas on the levels of one factor, one a line": "site=A: 4",
        "Force the rows that meet these rules, one a line": "site == 'B' and x == 3",
        "Max replicates": 1,
        "Runs": 5,
    }
    visit.enter(choices).press(FIND)
    assert sorted(visit.sheet["site"] + visit.sheet["x"]) == ["A2", "A3", "A4", "A5", "B3"]
    assert "With 1 excluded row, 1 quota, 1 forced row and at most 1 use" in visit.text("caption")


def test_a_grid_too_large_to_list_is_proven_without_a_tree(files):
    visit = opened(Request(factors=tuple(Factor(f"x{k}", "-1..1") for k in range(22)), runs=24))
    design = visit.press(FIND).sheet.drop(columns="run").astype(int).to_numpy()
    assert (design.T @ design == 24 * np.eye(22)).all()
    assert "over the whole ranges" in visit.text("success")
    assert visit.widget("Watch the proof").disabled
    for tab in ("Balance", "Plots", "Quality", "Score your own", "Candidates", "Repeat"):
        assert not visit.open_tab(tab).app.error
    visit.press("Save the run").enter({"Candidates": "Upload"}).upload(files[".json"], "a.json")
    assert "not proven here" in visit.text("info")
    assert (visit.sheet.drop(columns="run").astype(int).to_numpy() == design).all()


def test_a_table_that_solve_refuses_can_be_taken_to_design():
    visit = visits.Visit("solve", link={"source": "upload"}).upload("heat,mix\n1,A\n2,B\n2,A")
    assert "must be all numbers" in visit.text("error")
    visit.cross("Open on the Design page").enter({"Model": "linear"}).press(FIND)
    assert sorted(visit.sheet["heat"] + visit.sheet["mix"]) == ["1A", "2A", "2B"]


def test_stop_ends_a_search_that_has_no_proof_in_sight():
    visit = cube(6).enter({"Model": "quadratic", "Runs": 31, "Time limit, seconds": 500.0})
    visit.widget(FIND).click()
    assert "the search was stopped" in visit.run().press("Stop").text("info")
    assert not visit.app.success


def test_a_proof_that_was_watched_to_its_end_is_kept():
    visit = Visit("Upload").upload(SAVED_RUN.read_bytes(), "design.json").press("Watch the proof")
    assert "Proven optimal" in visit.press("Back to the run sheet").text("success")


def test_a_saved_design_outlasts_a_search_that_does_not_match_it(files):
    visit = cube(5).enter({"Model": "quadratic", "Runs": 23, "Time limit, seconds": 0.5})
    sheet = visit.press(FIND).sheet
    visit.press("Save the run")
    again = Visit("Upload").upload(files[".json"], "run.json")
    assert again.enter({"Time limit, seconds": 0.0}).press(FIND).sheet.equals(sheet)


def test_back_restores_a_form_that_another_has_replaced():
    visit = cube(2).enter({RULES: "a + b < 2", "Runs": 5}).press(FIND)
    sheet, first = visit.sheet, visits.told(visit.app)["query"]
    second = visits.told(visit.enter({"Examples": "Blocks"}).wait().app)["query"]
    visits.arrive(visits.arrive(visit.app, "/"), "/Design", first)
    assert (visit.widget(RULES).value, visit.widget(BLOCKS).value) == ("a + b < 2", "")
    assert visit.sheet.equals(sheet) and not visit.app.warning
    visits.arrive(visits.arrive(visit.app, "/"), "/Design", second)
    assert (visit.widget(RULES).value, visit.widget(BLOCKS).value) == ("", "8, 8")


def test_the_address_holds_the_form_and_its_small_tables():
    visit = cube(2).enter({RULES: "a + b < 2", "Runs": 5, "Centre points": 1})
    visit.upload("a,b,y\n1,-1,4\n-1,1,\n", "done.csv", "Earlier runs").press(FIND)
    visit.press("Leave out the failed runs")
    again = visits.Visit("design", link=visits.address(visit.app))
    assert again.press(FIND).sheet.equals(visit.sheet)
    assert "so left out: run 2" in again.text("warning").replace('"', "")
    cut = visits.Visit("design", link={"form": visits.address(visit.app)["form"][:-9]})
    assert "cut short" in cut.text("warning")


def test_earlier_runs_add_up_and_outlast_opening_a_saved_run():
    visit = cube(2).upload("a,b\n1,1\n", "one.csv", "Earlier runs")
    assert "3 earlier runs" in visit.upload("b,a\n1,-1\n-1,-1\n", "two.csv", "Earlier runs").text(
        "caption"
    )
    run = save_plan(dopt_core.design({"a": "-1..1", "b": "-1..1"}, 4)._plan)
    visit.enter({"Candidates": "Upload"}).upload(run, "run.json")
    assert "3 earlier runs" in visit.text("caption") and "are kept" in visit.text("warning")


def test_many_factors_at_once_and_numbers_that_cannot_be_read():
    visit = Visit().enter({"How many": 4})
    visit.widget("Add them, each from -1 to 1").click()
    assert "5 coefficients" in visit.run().text("caption")
    assert "two readings" in visit.enter({"High of factor 4": "1,500"}).text("error")
    visit.enter({"High of factor 4": "1,5", "Time limit, seconds": "soon"})
    assert '"Time limit, seconds" must be a number' in visit.text("error")
    assert "1.5" in set(visit.enter({"Time limit, seconds": "2,5"}).press(FIND).sheet["x4"])


def test_a_block_of_factors_with_a_faulty_cell_fills_the_form_which_names_it():
    visit = Visit("Upload").upload("Factor;Low;High\nheat;150;200\npH;about 5;8,5\n")
    assert 'The low value of "pH"' in visit.text("error")
    assert "8.5" in set(visit.enter({"Low of factor 2": "5"}).press(FIND).sheet["pH"])


def test_pasted_ingredients_are_a_mixture_in_percent():
    block = "Ingredient\tMin %\tMax %\nOil\t10\t60\nWax\t5\t30\nWater\t20\t80"
    sheet = Visit("Paste").enter({PASTED: block}).press(FIND).sheet
    assert sheet[["Oil", "Wax", "Water"]].astype(float).sum(axis=1).tolist() == [100] * len(sheet)
