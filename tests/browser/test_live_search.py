import csv
from itertools import combinations

import numpy as np
import pytest

expect = pytest.importorskip("playwright.sync_api").expect

RUNS = 6
CANDIDATES = np.random.default_rng(5).integers(-9, 10, size=(14, 3))
TREE = "document.querySelector('.live-tree')"
# The edges are one line, down and back up each of them.
NODES = f"({TREE}.data.find(trace => trace.uid === 'edges').x.length + 1) / 2"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def set_pace(page, pace):
    page.get_by_role("combobox", name="Pace").click()
    page.get_by_role("option", name=pace).click()


def wait_for_state(page, state):
    expect(page.locator(".live").first).to_have_attribute("data-state", state)


def wait_for_nodes(page, condition):
    page.wait_for_function(f"{TREE}?.data && {NODES} {condition}")


def view_range(page):
    return page.evaluate(f"[{TREE}.layout.xaxis.range, {TREE}.layout.yaxis.range]")


def zoom_in(page):
    box = page.locator(".live-tree").bounding_box()
    page.mouse.move(box["x"] + 150, box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"] + 180, steps=4)
    page.mouse.up()
    page.wait_for_function(f"{TREE}.layout.xaxis.range[0] > 0")


def open_the_papers_search(page, app_url, runs):
    page.goto(f"{app_url}/Solve?method=paper&s={runs}&pace=full")


def click_on(page, element):
    box = element.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def subproblems_when_paused(page):
    expect(page.locator(".live-status")).to_contain_text("Paused after")
    return int(page.locator(".live-status").inner_text().split()[2])


def determinant(rows):
    return round(np.linalg.det(rows.T @ rows))


def test_upload_watch_pause_step_finish_and_download(page, app_url, tmp_path):
    upload = tmp_path / "matrix.csv"
    np.savetxt(upload, CANDIDATES, fmt="%d", delimiter=",", header="a,b,c", comments="")
    best = max(determinant(CANDIDATES[list(rows)]) for rows in combinations(range(14), RUNS))
    plotly_loads = []
    page.on("request", lambda sent: "plotly.min.js" in sent.url and plotly_loads.append(sent.url))

    page.goto(f"{app_url}/Solve")
    page.get_by_role("radio", name="Upload").click()
    expect(page.get_by_role("button", name="Solve", exact=True)).to_be_disabled()
    page.locator("input[type=file]").first.set_input_files(upload)
    expect(page.get_by_role("button", name="Solve", exact=True)).to_be_enabled()
    page.get_by_role("spinbutton", name="Runs s").fill(str(RUNS))
    page.get_by_text("The paper's", exact=True).click()
    set_pace(page, "3 a second")
    press(page, "Solve")

    # The same chart grows, and keeps its zoom.
    wait_for_nodes(page, ">= 2")
    expect(page.locator(".live-designs")).to_be_in_viewport(ratio=1)
    expect(page.locator(".live-tree")).to_be_in_viewport(ratio=0.75)  # Under a notice.
    page.locator(".live-tree").scroll_into_view_if_needed()
    zoom_in(page)
    chart, zoomed, earlier = page.evaluate_handle(TREE), view_range(page), page.evaluate(NODES)
    wait_for_nodes(page, f">= {earlier + 3}")
    assert view_range(page) == zoomed

    press(page, "Pause")
    expect(page.get_by_role("button", name="Resume", exact=True)).to_be_visible()
    paused_at = subproblems_when_paused(page)
    press(page, "Step")
    expect(page.locator(".live-status")).to_contain_text(f"after {paused_at + 1} subproblems")
    wait_for_nodes(page, f"=== {paused_at + 1}")
    assert view_range(page) == zoomed

    set_pace(page, "full speed")
    press(page, "Resume")
    wait_for_state(page, "proven")
    assert view_range(page) == zoomed
    assert chart.evaluate("element => element.isConnected")
    assert len(plotly_loads) == 1
    expect(page.locator(".live-counters dd").first).to_have_text(f"{best:,}")

    with page.expect_download() as download:
        press(page, "Download CSV")
    runs = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    design = np.array([[int(run[name]) for name in "abc"] for run in runs])
    assert np.array_equal(design, CANDIDATES[[int(run["row"]) - 1 for run in runs]])
    assert (len(design), determinant(design)) == (RUNS, best)


def test_a_search_survives_a_change_of_page_and_can_be_inspected_and_replayed(page, app_url):
    open_the_papers_search(page, app_url, 14)
    press(page, "Step")
    wait_for_nodes(page, "=== 1")
    page.get_by_role("link", name="Experiments").click()
    expect(page.locator(".live-tree")).to_have_count(0)
    page.get_by_role("link", name="Solve", exact=True).click()
    assert subproblems_when_paused(page) == 1
    press(page, "Step")
    wait_for_nodes(page, "=== 2")

    page.locator(".live-tree").scroll_into_view_if_needed()
    click_on(page, page.locator(".live-tree .tracebranched .point"))
    expect(page.locator(".live-origin")).to_have_text("the whole problem")
    expect(page.locator(".live-sentence")).to_contain_text("split on row 6")

    press(page, "Resume")
    wait_for_state(page, "proven")
    expect(page.locator(".live-counters")).to_contain_text("266")  # The paper's count.
    press(page, "By bound")
    expect(page.locator(".live-tree")).to_contain_text("Bound on log det")
    press(page, "In or out")
    expect(page.locator(".live-observation")).to_contain_text("after a row is fixed out")
    page.get_by_role("slider", name="Replay up to").fill("7")
    wait_for_nodes(page, "=== 7")
    expect(page.locator(".live-tree .points .point")).to_have_count(7 + 1)  # And a ring round one.
    expect(page.locator(".live-number")).to_have_value("7")


def test_a_large_search_collapses_and_a_race_follows(page, app_url):
    open_the_papers_search(page, app_url, 17)
    press(page, "Solve")
    wait_for_state(page, "proven")
    wait_for_nodes(page, "=== 2000")
    subproblems = int(page.locator(".live-status").inner_text().split()[2].replace(",", ""))
    collapsed = page.evaluate(f"{TREE}.data.find(trace => trace.uid === 'collapsed').meta.totals")
    assert sum(collapsed) == subproblems - 2000

    # Opening the answer's tab must not scroll the controls away.
    expect(page.get_by_role("button", name="Download CSV")).to_be_attached()
    expect(page.get_by_role("button", name="Solve", exact=True)).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("button", name="Deploy")).to_have_count(0)

    press(page, "Present")
    page.wait_for_function(f"{TREE}.querySelector('svg').getBoundingClientRect().width > 700")
    click_on(page, page.locator(".live-tree .tracebranched .point").nth(2))
    expect(page.locator(".live-origin")).to_have_text("row 6 fixed in, depth 1")
    page.keyboard.press("Escape")
    page.get_by_role("tab", name="Race the methods").click()
    press(page, "Race")
    expect(page.get_by_role("cell", name="Proven optimal")).to_have_count(4)
    expect(page.locator(".live-calls .bars .point")).to_have_count(4)
