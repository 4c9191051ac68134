import csv
import re
from pathlib import Path

import pytest

from tests.browser.visiting import shown

expect = pytest.importorskip("playwright.sync_api").expect


def test_from_the_class_list_to_a_worksheet_and_its_printed_key(page, app_url):
    page.goto(f"{app_url}/Neither_bound_wins")
    page.get_by_text("Homework: a problem for each student").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Links and answers for 30 seeds").click()
    lines = Path(download.value.path()).read_text(encoding="utf-8-sig").splitlines()
    *_, student = csv.DictReader(lines)

    page.goto(student["example"])
    expect(page.get_by_role("heading", name="Worksheet for seed 30")).to_be_visible()
    lengths = [student[f"squared length of row {row}"] for row in range(3, 7)]
    answers = [student["det D(F)"], *lengths, "100000"]
    page.get_by_role("textbox", name="det D(F)").click()
    for answer in answers:  # Each is typed while the one before is being marked.
        page.keyboard.type(answer, delay=150)
        page.keyboard.press("Tab")
    expect(page.get_by_text("Step 3 is wrong")).to_be_visible()
    expect(page).to_have_url(re.compile("work=.*100000"))
    assert [box.input_value() for box in page.get_by_role("textbox").all()[:6]] == answers
    before = shown(page)
    page.reload()
    assert shown(page) == before and "Right." in before

    page.goto(student["example key"])
    page.emulate_media(media="print")
    expect(page.locator(".st-key-sheet")).to_be_visible()
    expect(page.get_by_text("Predict, then reveal")).to_be_hidden()
    largest = f"Largest determinant = {float(student['Largest determinant']):,g}."
    expect(page.locator(".st-key-sheet")).to_contain_text(largest)
