"""The server restarts under open tabs, and the first click in each does what it says."""

import pytest

from dopt_core.graphs.formats.files import read_graph_file
from tests.browser.canvas import Canvas
from tests.browser.forms import button, downloaded, type_into
from tests.browser.visiting import expect_values, navigate, shown, type_graph, upload

expect = pytest.importorskip("playwright.sync_api").expect

HEXAGON = "1-2-3-4-5-6-1, 1-3"
CONNECTED = "[data-test-connection-state=CONNECTED]"


def test_the_first_action_after_a_restart_does_what_it_says(page, restartable, tmp_path):
    def tab(address):
        opened = page.context.new_page()
        opened.goto(f"{restartable.url}/{address}")
        return opened

    def with_hexagon():
        opened = tab("Why_it_is_hard")
        type_graph(opened, HEXAGON)
        expect(opened.locator(".tally")).to_have_text("6 vertices, 7 edges")
        return opened

    importing, exporting, solving = (with_hexagon() for _ in range(3))
    button(solving, "Search this problem").click()
    expect(solving.get_by_text("det XᵀX = 4 ")).to_be_attached()
    button(importing, "Import").click()
    button(exporting, "Export and link").click()
    downloaded(exporting, "Edge list", tmp_path)
    # The query that Streamlit knows is the one that this tab was opened with.
    sliding = tab("Neither_bound_wins?s=5")
    sliding.get_by_role("slider").first.press("Home")
    sliding.wait_for_url("**s=2")
    designing = tab("Design")
    for cell, text in {"Name": "heat", "Low": "150", "High": "200"}.items():
        type_into(designing.get_by_label(f"{cell} of factor 1"), text)
    designing.get_by_role("button", name="Find the design").click()
    sheet = downloaded(designing, "Download CSV", tmp_path).read_text()
    uploading = tab("Solve?source=upload")
    (table := tmp_path / "mine.csv").write_text("1,0\n0,1\n1,1\n")
    upload(uploading, table)
    uploading.wait_for_url("**file=mine.csv*")
    counting = tab("Experiments?table=Random&families=Normal+30&count=1")
    button(counting, "Run").click()
    expect(button(counting, "Download CSV")).to_be_enabled()
    tabs = [importing, exporting, solving, sliding, designing, uploading, counting]
    for each in tabs:
        shown(each)

    restartable.stop()
    for each in tabs:
        expect(each.locator(CONNECTED)).to_have_count(0)
    restartable.start()

    importing.wait_for_selector(CONNECTED)
    (triangle := tmp_path / "triangle.txt").write_text("a b\nb c\nc a\n")
    upload(importing, triangle)
    expect(Canvas(importing).verdict).to_contain_text("Yes. The maximum determinant is 4¹ = 4")
    expect(importing.locator(".tally")).to_have_text("3 vertices, 3 edges")  # It is drawn last.
    assert Canvas(importing).edges() == ["a b", "a c", "b c"]

    exported = downloaded(exporting, "Edge list", tmp_path).read_bytes()
    assert len(read_graph_file(exported).drawing.edges) == 7

    button(solving, "Solve").click()
    expect(solving.get_by_text("no other choice of 6 runs")).to_be_attached()
    expect(solving.get_by_text("det XᵀX = 4 ")).to_contain_text("Edges ")
    navigate(solving, "Why it is hard")
    expect(solving.locator(".tally")).to_have_text("6 vertices, 7 edges")

    sliding.get_by_role("slider").first.press("ArrowRight")
    sliding.wait_for_url("**s=3")
    shown(sliding)
    expect_values(sliding, 6, "8.16228", 6)

    assert downloaded(designing, "Download CSV", tmp_path).read_text() == sheet
    expect(designing.get_by_text("from before the connection was lost")).to_be_visible()
    expect(designing.get_by_label("High of factor 1")).to_have_value("200")

    expect(counting.get_by_text("The last results went with the connection")).to_be_visible()
    expect(uploading.get_by_text('The file "mine.csv" is gone')).to_be_visible()
    expect(button(uploading, "Solve")).to_be_disabled()
