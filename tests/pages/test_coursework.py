"""Homework, the game's own problem and the search's rules, through the pages."""

import csv
import io
import json

import pytest
from streamlit.testing.v1 import AppTest

from dopt_core import explore, paper_problem
from dopt_core.cli import main
from dopt_core.ui.solve import subproblems
from tests.pages.visits import ROOT, Visit, address, arrive, charts, let_searches_rest

EXAMPLE, GAME = "/Neither_bound_wins", "/Branch_and_bound"
# Seed 7: D(F) is [[4, -2], [-2, 2]], and rows 3 to 6 are (-2, -3), (-3, 0), (2, 2), (-2, 2).
ANSWERS = ["4", "17", "9/2", "10", "2", "792", "459", "180"]


def opened(route, query):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120).run()
    return arrive(app, route, query)


def words(app):
    return " ".join(item.value for kind in (app.markdown, app.success, app.error) for item in kind)


def test_a_worksheet_hides_the_values_and_names_the_wrong_step():
    app = opened(EXAMPLE, "seed=7&reveal=false")
    assert not any(value in words(app) for value in ANSWERS[-3:])
    assert len(app.get("bidi_component")) == len(opened(GAME, "reveal=false").get("bidi_component"))
    for place, answer in enumerate([*ANSWERS[:5], "793", *ANSWERS[6:]]):
        app.text_input[place].set_value(answer).run()
    (error,) = app.error
    assert error.value.startswith("**Step 3 is wrong.**") and "792" not in error.value
    app.text_input[5].set_value("792").run()
    assert not app.error and app.success[-1].value == "**Every step is right.**"
    assert address(app)["work"] == ";".join(ANSWERS)
    app.number_input[0].set_value(8).run()
    assert address(app) == {"seed": "8", "reveal": "false"}


@pytest.mark.parametrize("route", [EXAMPLE, GAME])
def test_the_key_has_every_value(route):
    app = opened(route, "seed=7&reveal=true")
    assert all(f"**{value}**" in words(app) for value in ANSWERS[-3:])


def test_the_games_worksheet_gives_one_step_at_a_time():
    app = opened(GAME, "seed=7&reveal=false")
    assert len(app.text_input) == 1
    assert len(app.text_input[0].set_value("180").run().text_input) == 3


def test_the_game_takes_a_matrix_and_says_what_is_too_large():
    # Rows 3 and 4 give (1 + 4)(1 + 9).
    app = opened(GAME, "X=1,0%3B0,1%3B2,0%3B0,3%3B1,1&F=1,2&s=4&reveal=true")
    assert "**50** is the optimum, with rows 3 and 4 added" in words(app)
    app = opened(GAME, "X=1,0%3B0,1%3B2,0%3B0,30&F=1,2")
    assert "entries up to 30" in words(app).replace("\\", "")
    assert app.text_area[0].value.endswith("30")


def test_the_questions_follow_the_matrix():
    assert "all the rows, $s = 5$" in words(opened(EXAMPLE, ""))
    seven = words(opened(EXAMPLE, "X=1,0%3B0,1%3B2,0%3B0,3%3B1,1%3B1,2%3B2,1"))
    assert "all the rows, $s = 7$" in seven


def test_solve_takes_the_rules_from_its_link_and_gives_explores_table(monkeypatch):
    made, make = [], subproblems.subproblems_as_csv
    monkeypatch.setattr(subproblems, "subproblems_as_csv", lambda s: made.append(make(s)) or b"")
    link = {"example": "random", "seed": "3", "s": "12", "method": "paper", "branch": "longest"}
    visit = Visit("solve", link=link | {"order": "newest"}).press("Solve")
    visit.press("Download subproblems")
    lines = list(csv.DictReader(io.StringIO(made[0].decode("utf-8-sig"))))
    nodes = explore(**paper_problem("normal", 12, seed=3), branch="longest", order="newest").nodes
    assert list(lines[0]) == ["subproblem", *nodes]
    assert [line["fate"] for line in lines] == list(nodes["fate"])
    assert [line["free"].split() for line in lines] == [
        [str(row + 1) for row in free] for free in nodes["free"]
    ]


def test_a_race_of_rules_from_a_link():
    link = {"s": "18", "tab": "race", "race": "both,both.longest.newest", "order": "best"}
    visit = Visit("solve", link=link).open_tab("Race the methods").press("Race")
    assert "add “Both bounds, best”" in visit.text("caption")
    sent = [json.loads(view.proto.json) for view in visit.app.get("bidi_component")]
    (race,) = [data for data in sent if "headings" in data]
    assert [row[4:6] for row in race["rows"]] == [["6,914", "726"], ["217", "7"]]
    assert "all 217 subproblems" in visit.text("markdown")


def test_a_saved_run_keeps_the_rules(tmp_path, capsys):
    grid, saved = ["--grid", "x: -1 to 1 by 0.25", "--model", "quadratic"], tmp_path / "run.json"
    rules = ["--method", "paper", "--branch", "shortest", "--order", "best"]
    assert main(["solve", *grid, "--runs", "5", *rules, "--output", str(saved), "--json"]) == 0
    first = json.loads(capsys.readouterr().out)
    assert json.loads(saved.read_text())["settings"]["branch"] == "shortest"
    assert main(["solve", str(saved), "--json"]) == 0
    again = json.loads(capsys.readouterr().out)
    assert all(again[count] == first[count] for count in ("bound_calls", "max_active"))


@pytest.mark.parametrize(
    ("table", "finding"), [("What+pays", "**Right.**"), ("Two+bounds", "it is the tighter in")]
)
def test_the_experiments_on_one_problem(table, finding):
    app = opened("/Experiments", f"table={table}&guess=1")
    assert finding not in words(app)
    next(button for button in app.button if button.label == "Run").click().run()
    let_searches_rest(app)
    assert finding in words(app.run()) and charts(app)
