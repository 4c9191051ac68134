"""The Design page, as a new experimenter uses it."""

from collections import Counter

import openpyxl
import pytest

from tests.browser.forms import button, choose, downloaded, type_into

expect = pytest.importorskip("playwright.sync_api").expect


def test_from_an_empty_page_to_a_sheet_with_a_rule_and_blocks(page, app_url, tmp_path):
    page.goto(f"{app_url}/Design")
    for number, cells in enumerate([("heat", "150", "200"), ("time", "10", "30")], start=1):
        for cell, text in zip(("Name", "Low", "High"), cells, strict=True):
            type_into(page.get_by_label(f"{cell} of factor {number}"), text)
    type_into(page.get_by_label("Name of factor 3"), "<i>mix</i>")
    choose(page, "Type of factor 3", "Category")
    type_into(page.get_by_label("Levels of factor 3"), "=A1, B")
    page.get_by_text("Rules on the factors").click()
    type_into(page.get_by_role("textbox", name="Every run must meet"), "heat + 2*time <= 240")
    page.get_by_text("Blocks and quotas").click()
    type_into(page.get_by_role("textbox", name="Runs in each block"), "4, 4")
    expect(page.get_by_text("With 1 rule and 2 blocks.")).to_be_visible()
    page.get_by_role("button", name="Find the design").click()

    verdict = page.get_by_text("(with the rules and the blocks), for the linear model")
    expect(verdict).to_contain_text("Proven optimal")
    for part in (verdict, button(page, "Download xlsx"), page.get_by_test_id("stDataFrame").first):
        expect(part).to_be_in_viewport(ratio=1)
    header, *runs = openpyxl.load_workbook(
        downloaded(page, "Download xlsx", tmp_path)
    ).active.values
    assert header == ("run", "block", "heat", "time", "<i>mix</i>", "response")
    assert [run[1] for run in runs] == [1] * 4 + [2] * 4
    assert all(heat + 2 * time <= 240 for _, _, heat, time, *_ in runs)
    assert Counter(run[4] for run in runs) == {"=A1": 4, "B": 4}
    expect(page.locator("i", has_text="mix")).to_have_count(0)

    page.get_by_role("button", name="Watch the proof").click()
    expect(page.locator(".live-status")).to_contain_text("subproblem")


def test_settings_between_the_levels_are_proven_watched_and_handed_to_solve(page, app_url):
    page.goto(f"{app_url}/Design")
    for number, cells in enumerate([("heat", "20", "80"), ("hold", "2", "12")], start=1):
        for cell, text in zip(("Name", "Low", "High"), cells, strict=True):
            type_into(page.get_by_label(f"{cell} of factor {number}"), text)
    choose(page, "Model", "Quadratic")
    type_into(page.get_by_label("Runs", exact=True), "6")
    page.get_by_role("button", name="Find the design").click()
    verdict = page.get_by_text("Over the whole ranges it is at least 89.1% D-efficient")
    expect(verdict).to_contain_text("Proven optimal among the 12 settings")

    page.get_by_role("button", name="Watch the proof").click()
    expect(page.locator(".live-status")).to_contain_text("subproblem")
    page.get_by_role("button", name="Back to the run sheet").click()
    expect(page.get_by_text("3 settings between the levels were added")).to_be_visible()

    page.get_by_role("button", name="Open on the Solve page").click()
    expect(page.get_by_text("nothing is proven between them").first).to_be_visible()
    page.go_back()
    expect(verdict).to_be_visible()
