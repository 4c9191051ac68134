"""What AppTest cannot reach: the table's tick boxes and roles, and the downloads."""

import csv
import json
from collections import Counter

import openpyxl
import pytest

from tests.browser.forms import button, choose, downloaded, type_into

expect = pytest.importorskip("playwright.sync_api").expect


def open_source(page, app_url, source):
    page.set_viewport_size({"width": 1280, "height": 1800})
    page.goto(f"{app_url}/Solve")
    page.get_by_role("radio", name=source).click()


def point_in(page, table, row, across):
    """A table is a canvas, so a cell is found by its place: `across` is a share of the width."""
    # A new server redraws the page once its search is ready, which could land mid-gesture.
    expect(page.locator(".live-status")).to_contain_text("Ready")
    page.wait_for_selector("[data-test-script-state=notRunning]")
    editor = page.get_by_test_id("stDataFrame").nth(table)
    expect(editor.locator("td").first).to_be_attached()
    editor.hover()  # This waits until it has stopped moving.
    page.wait_for_timeout(1000)  # Nothing shows when the canvas has caught up with its size.
    box = editor.bounding_box()
    return box["x"] + across * box["width"], box["y"] + 35 * (row + 0.5)


def pick_in_cell_menu(page, name):
    """Streamlit's table can leave its menu open on a click that comes right after it opened."""
    option = page.get_by_role("option", name=name)
    expect(option).to_be_visible()
    for _ in range(3):
        page.wait_for_timeout(800)
        if not option.is_visible():
            return
        option.click(delay=50)


def test_a_grid_with_ticked_rows_gives_a_run_sheet_and_a_saved_run(page, app_url, tmp_path):
    open_source(page, app_url, "Grid")
    type_into(page.get_by_role("textbox", name="Factors and their levels"), "x: 1 to 5")
    expect(page.get_by_text("5 candidates, 2 model columns")).to_be_visible()
    page.mouse.click(*point_in(page, 0, 5, 0.483), delay=100)
    expect(page.get_by_text("4 candidates, 2 model columns")).to_be_visible()
    page.mouse.click(*point_in(page, 0, 2, 0.712), delay=100)
    expect(page.get_by_text("With 1 excluded row and 1 forced row.")).to_be_visible()
    type_into(page.get_by_role("spinbutton", name="Runs s"), "5")
    expect(page.get_by_text("too few for 5 runs")).to_be_visible()
    type_into(page.get_by_role("spinbutton", name="Max replicates"), "")
    expect(button(page, "Solve")).to_be_enabled()
    button(page, "Solve").click()
    expect(page.get_by_text("no other choice of 5 runs")).to_be_visible()

    lines = downloaded(page, "Download CSV", tmp_path).read_text().splitlines()
    assert Counter(run["x"] for run in csv.DictReader(lines)) == {"1": 2, "2": 1, "4": 2}
    page.get_by_role("button", name="Open on the Design page").click()
    page.get_by_role("tab", name="Other sizes").click()
    button(page, "Find each optimum").click()
    expect(page.get_by_text("For each run", exact=True)).to_be_visible()
    saved = downloaded(page, "Save the run", tmp_path)
    assert json.loads(saved.read_text())["result"]["rows"] == [1, 1, 2, 4, 4]

    open_source(page, app_url, "Upload")
    expect(button(page, "Solve")).to_be_disabled()
    page.locator("input[type=file]").first.set_input_files(saved)
    expect(page.get_by_text("Rows 1, 1, 2, 4, 4.")).to_be_visible()
    expect(page.get_by_role("spinbutton", name="Runs s")).to_have_value("5")


def test_a_download_survives_other_visitors_reruns(page, app_url):
    page.goto(f"{app_url}/Solve?method=auto")
    button(page, "Solve").click()
    with page.expect_download() as download:
        button(page, "Download CSV").click()
    other = page.context.new_page()
    other.goto(f"{app_url}/Design")
    for number in (4, 5, 6):
        other.get_by_role("button", name="Add a factor").click()
        expect(other.get_by_label(f"Name of factor {number}")).to_be_visible()
    assert page.request.get(download.value.url).body() == download.value.path().read_bytes()


def test_pasted_markup_stays_text_and_a_role_can_be_changed(page, app_url, tmp_path):
    name = "<i>oven</i> **1**"
    runs = [f"{oven}\t{mix}" for oven in (1, 2, 3) for mix in ("=A1", "@B")]
    open_source(page, app_url, "Paste")
    type_into(page.get_by_role("textbox", name="Pasted table"), "\n".join([f"{name}\tmix", *runs]))
    expect(page.get_by_text("must be all numbers")).to_be_in_viewport()
    page.mouse.dblclick(*point_in(page, 1, 1, 0.85), delay=50)
    pick_in_cell_menu(page, "categorical")
    expect(page.get_by_text("must be all numbers")).to_contain_text(name)
    choose(page, "Model", "Linear")
    expect(page.get_by_text("6 candidates, 4 model columns")).to_contain_text(name)
    button(page, "Solve").click()
    expect(page.locator(".js-plotly-plot .xtitle", has_text=name)).to_be_visible()

    expect(page.locator("[aria-label='Download as CSV']").first).to_be_attached()
    expect(button(page, "Download as CSV")).to_have_count(0)
    header, *lines = openpyxl.load_workbook(downloaded(page, "Download xlsx", tmp_path)).active
    assert header[2].value == name
    assert {line[2].value for line in lines} == {1, 2, 3}
    assert {(line[3].value, line[3].data_type) for line in lines} == {("=A1", "s"), ("@B", "s")}
    page.get_by_role("button", name="Open on the Design page").click()
    page.get_by_role("tab", name="Quality").click()
    expect(page.get_by_text("Variance inflation factor")).to_be_visible()
    expect(page.locator("i", has_text="oven")).to_have_count(0)
