import io
import json
import math
import re
import shlex
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from dopt_core.cli import main
from dopt_core.tables import sheets
from dopt_core.ui.solve.presets import EXAMPLES
from tests.pages import visits
from tests.pages.visits import SAVED_RUN

FIVE_ROWS = "1,-1\n0,1\n1,1\n1,0\n1,-1"


class Visit(visits.Visit):
    def __init__(self, source="Example", **link):
        super().__init__("solve", link={"source": source, **link})

    @property
    def log_det(self):
        return float(re.search(r"log det (-?[\d.]+)\)", self.text("success"))[1])


@pytest.mark.parametrize("title", EXAMPLES)
def test_each_example_is_proven_with_one_click(title):
    visit = Visit().enter({"Example": title}).press("Solve")
    assert "Proven optimal" in visit.text("success")
    assert len(visit.sheet) == visit.widget("Runs s").value == EXAMPLES[title]().request.runs


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_upload_s_solve(method):
    matrix = np.random.default_rng(3).integers(-9, 10, size=(9, 3))
    best = max(np.linalg.slogdet(np.array(r).T @ np.array(r))[1] for r in combinations(matrix, 5))
    visit = Visit("Upload").upload("\n".join(" ".join(map(str, row)) for row in matrix))
    visit.enter({"Runs s": 5, "Method": method}).press("Solve")
    design = matrix[visit.sheet["row"].astype(int) - 1]
    assert visit.sheet[["x1", "x2", "x3"]].astype(int).to_numpy().tolist() == design.tolist()
    assert np.linalg.slogdet(design.T @ design)[1] == pytest.approx(best)
    assert visit.log_det == pytest.approx(best)


def test_each_bad_input_has_its_message_and_the_settings_stay():
    good = {"Runs s": 4, "Forced rows": "1-2", "α": "0.01", "Gap, %": "0", "Max replicates": 1}
    visit = Visit("Upload").enter(good | {"Method": "paper", "Time limit, seconds": 30.0})
    for table, changes, message in [
        ("", {}, "The file is empty"),
        ("1,2\n3,x\n5,6", {}, 'row 2, column 2 holds the text "x"'),
        ("1,2\n3,4\nNaN,6", {}, 'row 3, column 1 holds "NaN"'),
        ("1,2\n3,-inf\n5,6", {}, 'row 2, column 2 holds "-inf", which is infinite'),
        ("1,2\n3,4,5\n6,7", {}, "ragged: row 2"),
        (FIVE_ROWS, {"Runs s": 1, "Forced rows": ""}, "needs at least 2 runs"),
        (FIVE_ROWS, {"Runs s": 2, "Forced rows": "1-3"}, "below the 3 forced rows"),
        (FIVE_ROWS, {"Runs s": 6}, "above the 5 runs available"),
        (FIVE_ROWS, {"Forced rows": "6"}, "Forced row 6 is out of range"),
        (FIVE_ROWS, {"Runs s": 2, "Forced rows": "1, 5"}, "leave no nonsingular design"),
        (FIVE_ROWS, {"Max replicates": 0}, "must be at least 1"),
        (FIVE_ROWS, {"α": "0"}, "α must be above 0"),
        (FIVE_ROWS, {"Gap, %": "150"}, "below 100%, not 150%"),
    ]:
        entered = good | changes
        visit.enter({"Forced rows": ""})  # Or they would follow their runs to the next table.
        for label in ("Runs s", "Forced rows", "Max replicates", "α", "Gap, %"):
            visit.widget(label).set_value(entered[label])
        visit.upload(table)
        assert message in visit.text("error")
        assert visit.widget("Solve").disabled
        assert {label: visit.widget(label).value for label in entered} == entered
    visit.enter(good).press("Solve")
    assert "Rows 1-3, 5. det XᵀX = 11 " in visit.text("success")
    assert visit.widget("Method").value == "paper"
    assert visit.widget("Time limit, seconds").value == "30"


def test_the_textbook_designs_on_a_line():
    visit = Visit("Grid").enter({"Factors and their levels, one a line": "x: -1 to 1 by 0.1"})
    for model, runs, cap, counts in [
        ("linear", 10, 10, {"-1": 5, "1": 5}),
        ("quadratic", 9, 9, {"-1": 3, "0": 3, "1": 3}),
        ("linear", 4, 1, {"-1": 1, "-0.9": 1, "0.9": 1, "1": 1}),
    ]:
        visit.enter({"Model": model, "Runs s": runs, "Max replicates": cap}).press("Solve")
        assert Counter(visit.sheet["x"]) == counts


def test_a_suggested_s_follows_the_table_but_an_entered_one_stays():
    visit = Visit("Grid")
    assert visit.widget("Runs s").value == 8
    visit.enter({"Factors and their levels, one a line": "x: 1 to 5"})
    assert (visit.widget("Runs s").value, visit.text("error")) == (4, "")
    visit.enter({"Runs s": 2}).enter({"Model": "quadratic"})
    assert visit.widget("Runs s").value == 2
    assert "needs at least 3 runs" in visit.text("error")


def test_a_constant_factor_is_blamed_and_not_the_run_count():
    visit = Visit("Paste").enter({"Pasted table": "[-1 -1; 1 -1]", "Model": "linear"})
    visit.enter({"Runs s": 11, "Max replicates": 11}).press("Solve")
    assert '"x2" is constant' in visit.text("warning")
    assert sorted(Counter(visit.sheet["x1"]).values()) == [5, 6]


def test_a_proof_says_that_it_covers_only_designs_with_the_forced_runs():
    visit = Visit("Paste").enter({"Pasted table": FIVE_ROWS, "Runs s": 3, "Forced rows": "2, 4"})
    assert "3 runs that includes the 2 forced runs has" in visit.press("Solve").text("success")


def test_an_answer_is_shown_only_for_the_inputs_that_it_belongs_to():
    visit = Visit("Paste").enter({"Pasted table": FIVE_ROWS, "Runs s": 3}).press("Solve")
    assert "no other choice of 3 runs has" in visit.text("success")
    visit.enter({"Runs s": 4})
    assert not visit.app.success
    assert "for earlier inputs" in visit.text("caption")


def test_a_search_cut_short_is_not_called_optimal():
    visit = Visit().enter({"Method": "paper"}).press("Step").press("Stop")
    assert not visit.app.success
    assert re.search(r"Not proven optimal.*at least [\d.]+% D-efficient", visit.text("info"))


def test_a_workbook_with_earlier_runs_is_repeated_by_the_command_and_the_code(
    tmp_path, monkeypatch, capsys
):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in ([1, 2], [3, 5], [4, 4]):
        book.active.append(line)
    plan = book.create_sheet("Plan B")
    for line in (["heat", "mix"], *([heat, mix] for heat in (10, 20, 30) for mix in "AB")):
        plan.append(line)
    book.save(file)
    done = "yield;MIX;heat\n0,5;A;0"
    visit = Visit("Upload").upload(file.getvalue(), "plan.xlsx").enter({"Sheet": "Plan B"})
    visit.upload(done, "done.csv", "Earlier runs")
    visit.enter({"Model": "linear", "Runs s": 3}).press("Solve")
    assert list(visit.sheet["heat"] + visit.sheet["mix"]) == ["10B", "30A", "30B"]
    design = np.array([[1, 0, 0], [1, 10, 1], [1, 30, 0], [1, 30, 1]])
    assert visit.log_det == pytest.approx(np.linalg.slogdet(design.T @ design)[1])

    log_det = visit.log_det
    command, code = (block.value for block in visit.open_tab("Repeat").app.code)
    visit.cross("Open on the Design page").open_tab("Repeat")
    design_command, design_code = (block.value for block in visit.app.code)
    monkeypatch.chdir(tmp_path)
    Path("plan.xlsx").write_bytes(file.getvalue())
    Path("done.csv").write_text(done)
    for line in (command, design_command):
        assert main([*shlex.split(line)[1:], "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["log_det"] == pytest.approx(log_det)
    exec(design_code, names := {})
    assert names["plan"].result.log_det == pytest.approx(log_det)
    exec(code, names := {})
    assert names["result"].log_det == pytest.approx(log_det)


def test_a_saved_run_opens_unproven_until_it_is_solved_again():
    visit = Visit("Upload").upload(SAVED_RUN.read_bytes(), "design.json")
    shown = [visit.widget(name).value for name in ("Runs s", "Max replicates", "Forced rows")]
    assert shown == [3, 2, "1"]
    assert "not proven here" in visit.text("info")
    assert list(visit.sheet["id"]) == ["low", "high", "high"]
    assert visit.press("Solve").log_det == pytest.approx(math.log(1600))


def test_quality_and_the_score_of_ones_own_design():
    visit = Visit("Grid").enter({"Factors and their levels, one a line": "x: -1, 0, 1"})
    visit.enter({"Runs s": 2}).press("Solve").cross("Open on the Design page").open_tab("Quality")
    figures = {metric.label: metric.value for metric in visit.app.metric}
    assert figures["D-efficiency, coded"] == figures["G-efficiency"] == "100.0%"
    visit.open_tab("Score your own").widget("Your design, as row numbers").set_value("1, 2")
    assert "50.0% as D-efficient as the optimum" in visit.open_tab("Score your own").text("info")


def test_markup_in_a_header_stays_text_and_code_in_a_formula_is_refused():
    name = "<b>**x**</b>[a](b)"
    visit = Visit("Paste").enter({"Pasted table": f"{name}\ty\n5\t1\n5\t2.5", "Model": "linear"})
    assert f'"{name}" is constant' in visit.text("warning")
    assert not re.search(r"(?<!\\)[<*\[]", visit.app.warning[0].value)
    visit.enter({"Model": "formula"}).enter({"Formula": "y + print(y)"})
    assert 'calls "print", which is not allowed' in visit.text("error")


@pytest.mark.parametrize(
    ("candidates", "prior", "runs"),
    [
        ("candidate.csv", "historical_data.csv", 14),
        ("resin_prediction.csv", "resin.csv", 6),
        ("Candidate Points 8perc.csv", None, 30),
    ],
)
def test_published_candidate_lists(shared, candidates, prior, runs):
    folder = shared / "data/candidates"
    visit = Visit("Upload").upload((folder / candidates).read_bytes(), candidates)
    if prior:
        visit.upload((folder / prior).read_bytes(), prior, "Earlier runs")
    visit.enter({"Model": "quadratic", "Runs s": runs, "Time limit, seconds": 0.3}).press("Solve")
    assert len(set(visit.sheet["row"])) == runs


def test_one_click_adds_the_missing_intercept_and_solves_again():
    visit = Visit("Paste").enter({"Pasted table": "heat\n10\n20\n30", "Runs s": 2}).press("Solve")
    assert list(visit.sheet["heat"]) == ["20", "30"]
    assert "no intercept" in visit.text("warning")
    visit.press("Switch to linear")
    assert (list(visit.sheet["heat"]), visit.text("warning")) == (["10", "30"], "")


def test_a_refusal_shows_its_warnings_on_any_tab_and_after_a_rerun():
    visit = Visit("Paste").enter({"Pasted table": "a,b\n1,5\n2,5\n4,5", "Model": "formula"})
    visit.enter({"Formula": "b*b"}).open_tab("Design")
    assert "Nothing is left" in visit.text("error")
    assert "I(b^2)" in visit.text("warning")
    assert '"b" is constant' in visit.text("warning")


def test_rows_of_a_grid_can_be_excluded_by_range():
    visit = Visit("Grid").enter({"Factors and their levels, one a line": "x: 9 to 1"})
    visit.enter({"Excluded rows": "1-30"})
    assert "Excluded row 30 is out of range" in visit.text("error")
    assert visit.widget("Excluded rows").value == "1-30"
    visit.enter({"Excluded rows": "1-3", "Runs s": 2}).press("Solve")
    assert list(visit.sheet["x"]) == ["6", "1"]


def test_a_file_is_made_only_when_it_is_asked_for(monkeypatch):
    made = []
    monkeypatch.setattr(sheets, "as_csv", lambda sheet: made.append("csv") or b"")
    monkeypatch.setattr(sheets, "as_xlsx", lambda sheet: made.append("xlsx") or b"")
    visit = Visit("Paste").enter({"Pasted table": FIVE_ROWS}).press("Solve")
    assert made == []
    visit.press("Download CSV")
    assert made == ["csv"]


def test_the_opening_example_runs_the_papers_method_and_then_offers_the_default():
    visit = Visit().press("Solve")
    assert visit.widget("Method").value == "paper"
    by_paper = visit.log_det
    visit.press("Try the default method on this")
    assert (visit.widget("Method").value, visit.log_det) == ("auto", by_paper)
    assert "The default method needed" in visit.text("markdown")


def test_an_upload_has_the_default_method_whatever_the_link_chose():
    visit = Visit(method="paper").enter({"Candidates": "Upload"})
    assert visit.widget("Method").value == "auto"


def test_a_link_sets_the_inputs_once():
    visit = Visit(s="3", example="3.2", method="paper", bounds="spectral", alpha="0.1", pace="3")
    shown = [visit.widget(label).value for label in ("Example", "Runs s", "Method", "α", "Pace")]
    assert shown == ["Example 3.2: five rows", 3, "paper", "0.1", "3 a second"]
    assert visit.app.session_state["solve.bounds"] == ["spectral"]
    assert visit.enter({"Runs s": 4}).run().widget("Runs s").value == 4


@pytest.mark.parametrize("text", ["", "nan", "-1", "1e999", "9" * 5000, "**x**,"])
def test_bad_values_in_a_link_are_named_and_left_out(text):
    names = ("example", "s", "criterion", "method", "bounds", "alpha", "pace")
    visit = Visit(**dict.fromkeys(names, text)).run()
    assert all(f"The link's {name}={text[:9]}" in visit.text("warning") for name in names)
    assert (visit.widget("Runs s").value, visit.widget("Solve").disabled) == (16, False)


def test_the_papers_method_is_refused_under_a_and_not_raced():
    visit = Visit(criterion="a", method="paper")
    assert "bounds hold only for determinants" in visit.text("error")
    assert visit.widget("Solve").disabled
    visit.enter({"Method": "auto"}).open_tab("Race the methods")
    assert "Only the default method proves A-optimal" in visit.text("caption")


@pytest.mark.parametrize("criterion", "AI")
def test_a_and_i_are_proven_and_every_tab_follows_them(criterion):
    matrix = np.array([[1, -1], [0, 1], [1, 1], [1, 0], [1, -1]])
    loss = np.eye(2) if criterion == "A" else matrix.T @ matrix / 5
    designs = (matrix[[0, 1, *more]] for more in combinations([2, 3, 4], 2))
    best = min(np.trace(np.linalg.inv(design.T @ design) @ loss) for design in designs)
    visit = Visit(example="3.2", criterion=criterion).press("Solve")
    assert f"Proven {criterion}-optimal" in visit.text("success")
    assert f"variance: {best:.6g} σ²" in visit.text("success")
    assert "Proven optimal" in visit.cross("Open on the Design page").text("success")
    assert visit.open_tab("Quality").app.metric[0].label == f"{criterion}-efficiency, proven"
    assert f"--criterion {criterion}" in visit.open_tab("Repeat").text("code").replace("=", " ")
    assert "Information is one over" in visit.open_tab("Other sizes").text("caption")


def test_a_version_1_run_that_was_cut_to_fit_opens():
    wide = SAVED_RUN.with_name("wide-v1.json")
    visit = Visit("Upload").upload(wide.read_bytes(), wide.name)
    assert "not proven here" in visit.text("info") and len(visit.sheet) == 5
