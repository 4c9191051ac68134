"""Design, run, come back: nothing is typed twice, and a reload loses nothing."""

import re

import pytest

from dopt_core import design
from tests.browser.forms import button, choose, downloaded, radio, type_into
from tests.designing.rounds import LOTS, edited, fill_in, runs_of

expect = pytest.importorskip("playwright.sync_api").expect

RANGES = {"heat": "150..200", "time": "10..30"}
MIXTURE = {"oil": (0.2, 0.6), "water": (0.2, 0.7), "wax": (0.05, 0.3)}
TYPED_IN_FULL = {
    "A response surface": {"candidates": RANGES, "where": "heat + 2*time <= 240"},
    "A constrained mixture": {"mixture": MIXTURE},
    "Blocks": {
        "candidates": RANGES | {"pH": "5..8", "catalyst": ["A", "B"]},
        "model": "interactions",
    },
    "table": {"model": "linear"},
}


def upload(page, path):
    radio(page, "Upload")
    page.get_by_role("region", name="Table of candidates").locator("input").set_input_files(path)


def find(page, runs, label="Runs"):
    type_into(page.get_by_label(label, exact=True), str(runs))
    page.get_by_role("button", name="Find the design").click()
    expect(page.get_by_text("Proven optimal").first).to_be_visible()


@pytest.mark.parametrize("kind", TYPED_IN_FULL)
def test_the_workbook_starts_the_second_round_in_a_new_tab(kind, page, app_url, tmp_path):
    page.goto(f"{app_url}/Design")
    typed = {"model": "quadratic"} | TYPED_IN_FULL[kind]
    if kind == "table":
        LOTS.to_csv(tmp_path / "lots.csv", index=False)
        upload(page, tmp_path / "lots.csv")
        expect(page.get_by_text("3 coefficients")).to_be_visible()
        find(page, 4)
    else:
        button(page, kind).click()
    edited(downloaded(page, "Download xlsx", tmp_path), fill_in, done := tmp_path / "done.xlsx")
    old = runs_of(done)

    other = page.context.new_page()
    other.goto(f"{app_url}/{'Solve' if kind == 'Blocks' else 'Design'}")
    upload(other, done)
    expect(other.get_by_role("button", name="Add runs to this")).to_be_in_viewport()
    expect(other.get_by_test_id("stAlert").filter(visible=True)).to_have_count(0)
    other.get_by_role("button", name="Add runs to this experiment").click()
    expect(other.get_by_text(f"{len(old)} earlier runs.")).to_be_visible()
    find(other, 3, "More runs")
    new = runs_of(second := downloaded(other, "Download xlsx", tmp_path))
    assert second.name == f"design-{len(new)}-runs.xlsx"
    other.close()

    assert new[: len(old)].equals(old) and new["run"].tolist() == [*range(1, len(old) + 4)]
    if kind == "table":
        typed["candidates"] = LOTS[~LOTS["lot"].isin(old["lot"])]
    added = new[len(old) :].drop(columns="response").infer_objects()
    plan = design(runs=3, prior=done, compare=added, **typed)
    assert "Your design is 100% as D-efficient as the optimum" in " ".join(str(plan).split())


def test_the_form_is_quick_to_fill_reads_commas_and_outlasts_a_reload(page, app_url, tmp_path):
    page.goto(f"{app_url}/Design")
    radio(page, "Paste")
    pasted = page.get_by_role("textbox", name="Table of candidates")
    type_into(pasted, "Factor\tLow\tHigh\n<b>heat</b>\t150\t200\n")
    page.get_by_label("High of factor 1").press("Enter")
    expect(page.get_by_label("Name of factor 2")).to_be_focused()
    page.keyboard.type("dose")
    page.get_by_label("Low of factor 2").press_sequentially("5,5")
    type_into(page.get_by_label("High of factor 2"), "8")
    choose(page, "Model", "Linear and interactions")
    runs = page.get_by_label("Runs", exact=True)
    type_into(runs, "7")
    runs.press("Control+a")
    runs.press_sequentially("5,5")
    runs.blur()
    expect(runs).to_have_value("7")
    expect(page.locator("[data-refusal]")).to_have_attribute("data-refusal", re.compile('"5,5"'))
    runs.select_text()
    for key in ("1", ",", "Backspace", "6"):
        runs.press(key)
    expect(runs).to_have_value("16")
    expect(page.locator("[data-refusal]")).to_have_count(0)
    find(page, 20)
    expect(page.get_by_text("12 of 20 runs are in view")).to_be_visible()
    sheet = downloaded(page, "Download CSV", tmp_path).read_text()
    assert ",5.5" in sheet

    page.reload()
    expect(page.get_by_label("Name of factor 1")).to_have_value("<b>heat</b>")
    page.get_by_role("button", name="Find the design").click()
    assert downloaded(page, "Download CSV", tmp_path).read_text() == sheet
    expect(page.locator("b", has_text="heat")).to_have_count(0)

    page.goto(f"{app_url}/Solve")
    LOTS.to_csv(tmp_path / "lots.csv", index=False)
    upload(page, tmp_path / "lots.csv")
    page.wait_for_function("doptAddress.isAtRisk")
    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    page.reload()
    assert asked == ["beforeunload"]
