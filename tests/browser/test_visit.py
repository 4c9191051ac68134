"""One tab, many pages: each shows what it was given, however it was reached."""

import re

import pytest

from tests.browser.canvas import Canvas
from tests.browser.forms import button, downloaded, radio, type_into
from tests.browser.visiting import (
    FRIENDS,
    expect_values,
    go_next,
    navigate,
    shown,
    steps,
    type_graph,
    upload,
)

expect = pytest.importorskip("playwright.sync_api").expect

OWN_MATRIX = "Neither_bound_wins?X=1,0%3B0,1%3B2,0%3B0,2&F=1,2&s=3"


def edit_matrix(page, text):
    page.get_by_text("Edit X and F").click()
    page.get_by_label("X, one row a line").first.fill(text)


def test_a_student_goes_from_home_to_a_proof_for_an_upload(page, app_url, shared):
    page.goto(app_url)
    page.get_by_role("link", name="Learn →").click()
    expect_values(page, 18, 15, 11)
    page.get_by_role("slider").first.press("ArrowLeft")
    go_next(page)
    expect_values(page, "2,480.73", "1,815", 195)
    go_next(page)
    expect_values(page, "2,673.67", "9.0045", 6)
    navigate(page, "Why it is hard")
    canvas, corners = Canvas(page), [(100, 300), (300, 80), (500, 300)]
    canvas.press("Clear")
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
        canvas.drag(start, end)
    expect(canvas.verdict).to_contain_text("Yes. The maximum determinant is 4¹ = 4")
    navigate(page, "Solve")
    radio(page, "Upload")
    expect(page.get_by_text("CSV, text, xlsx")).to_be_visible()
    upload(page, shared / "reference/upload_30x6.csv")
    expect(page.get_by_text("30 candidates")).to_be_attached()
    for runs in ("9", "10"):  # 10 is the suggestion too, which the address would not hold.
        type_into(page.get_by_role("spinbutton", name="Runs s"), runs)
        expect(page).to_have_url(re.compile(f"&s={runs}"))
    button(page, "Solve").click()
    expect(page.locator("p", has_text="no other choice")).to_contain_text("2,683,852.4")

    page.reload()
    expect(page.get_by_text('The file "upload_30x6.csv" is gone')).to_be_in_viewport()
    expect(page.get_by_role("spinbutton", name="Runs s")).to_have_value("10")
    expect(button(page, "Solve")).to_be_disabled()
    page.go_back()
    expect(page.locator(".tally")).to_have_text("3 vertices, 3 edges")
    navigate(page, "Neither bound wins")
    expect_values(page, 6, "8.16228", 6)


def test_each_step_of_the_history_keeps_its_own_state(page, app_url):
    page.goto(f"{app_url}/Neither_bound_wins")
    expect_values(page, 18, 15, 11)
    navigate(page, "Home")
    expect(page.get_by_text("Clear the points")).to_be_visible()
    navigate(page, "Neither bound wins")
    edit_matrix(page, "1 0\n0 1\n2 0\n0 2")
    go_next(page)  # With the text not yet entered.
    expect_values(page, "2,480.73", "1,815", 195)
    page.go_back()
    expect_values(page, 25, 25, 25)
    navigate(page, "Neither bound wins")
    for distance, values in [(-2, (18, 15, 11)), (2, (25, 25, 25))]:
        page.evaluate(f"history.go({distance})")
        expect_values(page, *values)
    page.evaluate(
        "addEventListener('popstate', () => history.back(), {once: true}), history.back()"
    )
    expect_values(page, 18, 15, 11)
    assert (steps(page), page.url) == (0, f"{app_url}/Neither_bound_wins")


def test_a_lessons_problem_survives_a_reload_on_solve_and_back_restores_the_lesson(page, app_url):
    page.goto(f"{app_url}/{OWN_MATRIX}")
    expect_values(page, 5, 5, 5)
    button(page, "Search this problem").click()
    expect(page.get_by_text("det XᵀX = 5 ")).to_be_attached()
    page.wait_for_url("**design=*")
    assert steps(page) == 1
    page.reload()
    expect(page.get_by_role("combobox", name="Example")).to_have_value("Neither bound wins")
    expect(page.get_by_text("not proven here")).to_be_attached()
    button(page, "Solve").click()
    expect(page.locator("p", has_text="no other choice")).to_contain_text("det XᵀX = 5 ")
    page.go_back()
    expect_values(page, 5, 5, 5)


def test_a_graph_arrives_on_solve_with_its_names(page, app_url, tmp_path):
    page.goto(f"{app_url}/Why_it_is_hard")
    type_graph(page, FRIENDS)
    expect(page.locator(".tally")).to_have_text("6 vertices, 7 edges")
    button(page, "Search this problem").click()
    page.wait_for_url("**/Solve?*")
    page.reload()
    button(page, "Solve").click()
    expect(page.get_by_text("no other choice")).to_be_attached()
    edges = "Ann–Bob, Ann–Cy, Bob–Cy, Di–Ed, Di–Flo, Ed–Flo"
    expect(page.get_by_text(f"Edges {edges}. det XᵀX = 16")).to_be_attached()
    header = downloaded(page, "Download CSV", tmp_path).read_text("utf-8-sig").splitlines()[0]
    assert header == "run,row,edge,Ann,Bob,Cy,Di,Ed,Flo,replicates"
    expect(page.get_by_text("no intercept")).to_have_count(0)
    page.go_back()
    expect(page.locator(".tally")).to_have_text("6 vertices, 7 edges")


def test_the_signpost_opens_the_design_and_a_reload_names_the_form_as_gone(page, app_url):
    page.goto(f"{app_url}/Solve?example=3.2")
    button(page, "Solve").click()
    expect(button(page, "Download CSV")).to_be_attached()
    shown(page)
    page.get_by_role("button", name="Open on the Design page").click()
    expect(page.get_by_role("tab", name="Power")).to_be_visible()
    page.go_back()
    expect(button(page, "Download CSV")).to_be_attached()
    shown(page)
    page.get_by_role("tab", name="Race the methods").click()
    page.get_by_role("button", name="See the design and download it").click()
    expect(button(page, "Download CSV")).to_be_in_viewport()
    shown(page)
    page.go_forward()
    expect(page.get_by_role("tab", name="Power")).to_be_visible()
    page.wait_for_url("**/Design?form=*")
    page.reload()
    expect(page.get_by_text("Using the link")).to_be_visible()


def test_a_download_has_the_seed_that_was_typed_but_not_entered(page, app_url, tmp_path):
    page.goto(f"{app_url}/Design")
    button(page, "Screening").click()
    first = downloaded(page, "Download CSV", tmp_path).read_text()
    page.get_by_role("spinbutton", name="Seed").fill("5")
    typed = downloaded(page, "Download CSV", tmp_path).read_text()
    assert first != typed == downloaded(page, "Download CSV", tmp_path).read_text()


def test_a_page_that_is_not_the_addresss_gives_way_to_it(page, app_url):
    page.goto(f"{app_url}/Neither_bound_wins?s=3")
    expect_values(page, 6, "8.16228", 6)
    # Streamlit hears of a step to Home, and misses the step back.
    page.evaluate("""() => {
      const here = location.href;
      history.replaceState({}, "", "/");
      dispatchEvent(new PopStateEvent("popstate"));
      history.replaceState({}, "", here);
    }""")
    expect(page.get_by_text("Clear the points")).to_be_visible()
    expect_values(page, 6, "8.16228", 6)
