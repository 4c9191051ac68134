"""The Solve page's address, and what it keeps from one search to the next."""

import math
from pathlib import Path

import numpy as np
import pytest

from dopt_core.packing import pack, unpack
from dopt_core.ui.solve.presets import LINK_NAMES
from tests.pages.test_solve_page import FIVE_ROWS, Visit
from tests.pages.visits import address, arrive, told

PROBLEM_V1 = (Path(__file__).with_name("fixtures") / "problem-v1.link").read_text().strip()
KINDS = ("number_input", "text_input", "text_area", "selectbox", "segmented_control", "pills")


def entries(visit):
    return {w.label: w.value for kind in KINDS for w in getattr(visit.app, kind)}


def gaussian(rows, columns):
    matrix = np.random.default_rng(0).normal(size=(rows, columns))
    return "\n".join(",".join(map(str, row)) for row in matrix)


@pytest.mark.parametrize("name", LINK_NAMES.values())
def test_an_examples_link_stays_as_short_as_it_was_given(name):
    opening = {} if name == "quadratic" else {"example": name}
    assert address(Visit(example=name).app) == opening | {"pace": "full"}


@pytest.mark.parametrize(
    ("source", "changes"),
    [
        ("Example", {"Forced rows": "", "Max replicates": None, "Gap, %": 2.5, "Method": "auto"}),
        ("Paste", {"Pasted table": "a;b\n1;2\n3;5\n~;7", "Model": "linear", "Criterion": "I"}),
        ("Grid", {"Excluded rows": "2-4", "Time limit, seconds": 3.0, "The paper's bounds": []}),
        ("Grid", {"Model": "formula", "Runs s": 7, "α": 1e-7}),
    ],
)
def test_the_page_equals_its_link(source, changes):
    visit = Visit(source).enter(changes)
    assert entries(Visit(**({"source": source} | address(visit.app)))) == entries(visit)


def test_an_earlier_step_of_the_history_has_its_own_file_and_rows():
    visit = Visit("Upload").upload(FIVE_ROWS, "first.csv").enter({"Forced rows": "2"})
    first = told(visit.app)["query"]
    visit.upload("7,7\n" + FIVE_ROWS, "second.csv").enter({"Forced rows": "2"})
    arrive(arrive(visit.app, "/"), "/Solve", first)
    assert "Using first.csv" in visit.text("caption")
    assert (visit.widget("Forced rows").value, visit.text("warning")) == ("2", "")


def test_what_is_too_large_for_the_address_is_named_as_gone():
    pasted = address(Visit("Paste").enter({"Pasted table": gaussian(100, 5)}).app)
    assert len(pasted["table"]) < 20
    assert "The pasted table is gone" in Visit(**pasted).text("warning")
    uploaded = Visit("Upload").upload(FIVE_ROWS, "x.csv").upload("1,1", "done.csv", "Earlier runs")
    again = Visit(**address(uploaded.app))
    assert '"x.csv" is gone' in again.text("warning")
    assert 'earlier runs "done.csv" is gone' in again.text("warning")
    assert again.widget("Solve").disabled


def test_a_version_1_problem_link_opens():
    visit = Visit(problem=PROBLEM_V1).press("Solve")
    assert visit.widget("Example").value == "Three heats"
    assert list(visit.sheet["id"]) == ["mid", "high", "high"]
    design = np.array([[1, 0], [1, 20], [1, 30], [1, 30]])
    assert visit.log_det == pytest.approx(math.log(np.linalg.det(design.T @ design)))


def damaged_links():
    document = unpack(PROBLEM_V1[2:], 10_000)
    yield from (PROBLEM_V1[:-9], "2" + PROBLEM_V1[1:], "1.", "1." + pack([0] * 2_000_000))
    for name in document:
        yield "1." + pack(document | {name: [{"columns": 1e308}]})


@pytest.mark.parametrize("link", list(damaged_links()), ids=lambda _: "")
def test_a_damaged_problem_link_is_reported(link):
    assert "The link's problem=" in Visit(problem=link).text("warning")


def test_step_after_stop_keeps_the_better_design():
    visit = Visit("Paste").enter({"Pasted table": FIVE_ROWS, "Runs s": 3}).press("Solve")
    best = visit.log_det
    visit.enter({"Method": "paper"}).press("Step")
    assert (visit.log_det, "from an earlier search" in visit.text("caption")) == (best, True)
    assert visit.press("Stop").log_det == best
    visit.enter({"Runs s": 4}).press("Solve").enter({"Runs s": 3})
    assert visit.log_det == best


def test_the_address_holds_the_design_but_not_its_proof():
    solved = Visit("Paste").enter({"Pasted table": FIVE_ROWS, "Runs s": 3}).press("Solve")
    link = address(solved.app)
    again = Visit(**link)
    assert again.sheet.equals(solved.sheet)
    assert ("not proven here" in again.text("info"), again.text("success")) == (True, "")
    assert not Visit(**link | {"table": "2" + FIVE_ROWS}).app.info
    assert not Visit(**link | {"design": link["design"][:9] + "1,1,9"}).app.info
    assert "design" not in address(solved.enter({"Runs s": 4}).app)


def test_a_paused_search_says_that_it_keeps_its_method():
    visit = Visit().press("Step")
    assert "keeps the method" not in visit.text("caption")
    assert "keeps the method" in visit.enter({"Method": "auto"}).text("caption")
    assert "keeps the method" in visit.press("Resume").text("caption")
    assert "keeps the method" not in visit.press("Solve").text("caption")
