"""Forced and excluded runs are settings, whatever their numbers become."""

from tests.pages.test_design_page import FIND
from tests.pages.test_design_page import Visit as Design
from tests.pages.test_solve_page import Visit as Solve

GRID = "Factors and their levels, one a line"


def oven():
    return Design().factors(("heat", "Range", 150.0, 200.0), ("time", "Range", 10.0, 30.0))


def test_on_design_they_outlast_a_change_of_model():
    visit = oven().enter({"Excluded rows": "4", "Forced rows": "2"}).enter({"Model": "quadratic"})
    assert [visit.widget(name).value for name in ("Excluded rows", "Forced rows")] == ["9", "3"]
    table = visit.enter({"Excluded rows": "1, 9"}).app.dataframe[0].value
    assert table[table["allowed"]]["grid row"].tolist() == list(range(2, 9))
    sheet = visit.press(FIND).sheet
    assert (200, 30) not in visit.runs("heat", "time")
    assert sheet[sheet["forced"] == "yes"][["heat", "time"]].to_numpy().tolist() == [["150", "30"]]


def test_a_run_that_is_gone_is_named_and_comes_back_with_its_settings():
    visit = oven().enter({"Model": "quadratic"}).enter({"Excluded rows": "1, 5"})
    visit.enter({"Model": "linear"})
    assert "excluded run (heat 175, time 20) is no longer among" in visit.text("warning")
    assert visit.widget("Excluded rows").value == "1"
    visit.enter({"Model": "quadratic"})
    assert (visit.widget("Excluded rows").value, visit.text("warning")) == ("1, 5", "")


def test_an_example_does_not_inherit_a_choice():
    visit = oven().enter({"Excluded rows": "4"}).enter({"High of factor 1": 210.0})
    visit.enter({"Examples": "A response surface"})
    assert (visit.widget("Excluded rows").value, visit.text("warning")) == ("", "")


def test_on_solve_exclusions_outlast_a_new_name():
    visit = Solve("Grid").enter({"Excluded rows": "17, 18"})
    visit.enter({GRID: visit.widget(GRID).value.replace("minutes", "time")})
    assert visit.widget("Excluded rows").value == "17, 18"
    assert "16 candidates" in visit.text("caption")
    visit.enter({GRID: visit.widget(GRID).value + "\nstir: 0, 1"})
    assert (visit.widget("Excluded rows").value, visit.text("warning")) == ("33-36", "")


def test_a_forced_run_is_the_same_after_others_are_excluded():
    visit = Solve("Grid", grid="x: 1 to 9", s="3", forced="5").enter({"Excluded rows": "1, 2"})
    sheet = visit.press("Solve").sheet
    assert list(sheet[sheet["forced"] == "yes"]["x"]) == ["5"]
    assert "forced run (x 5) is no longer one" in visit.enter({"Excluded rows": "5"}).text(
        "warning"
    )


def test_a_forced_row_moves_with_an_edit_of_the_pasted_table():
    visit = Solve("Paste", table="1,0\n0,1\n1,1", forced="3")
    assert visit.enter({"Pasted table": "2,2\n1,0\n0,1\n1,1"}).widget("Forced rows").value == "4"
