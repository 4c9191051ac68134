"""From every page to every other, after changing something on each."""

import pytest

from dopt_core.ui.navigation import LESSONS, PAGES
from tests.browser.canvas import Canvas
from tests.browser.forms import button, choose, radio, type_into
from tests.browser.visiting import (
    FRIENDS,
    expect_link_to_show,
    expect_shown,
    expect_values,
    go_next,
    navigate,
    shown,
    steps,
    type_graph,
)

expect = pytest.importorskip("playwright.sync_api").expect


def on_home(page):
    page.get_by_role("checkbox", name="Point 6", exact=True).click()
    page.get_by_text("Compare with the optimum").click()
    expect(page.get_by_text("The best 4 points, ringed")).to_be_visible()


def on_neither(page):
    expect_values(page, 18, 15, 11)
    page.get_by_role("slider").first.press("ArrowLeft")
    page.get_by_text("Add the relaxation bound").click()
    radio(page.get_by_role("radiogroup", name="Your prediction").first, "Spectral")
    page.wait_for_url(lambda url: "s=3" in url and "q1=2" in url)
    button(page, "Step 4 Hadamard").click()
    button(page, "Row 5").click()


def on_replication(page):
    expect_values(page, "2,480.73", "1,815", 195)
    radio(page, "Line")
    editor = page.get_by_label("X, one row a line").first
    expect(editor).to_have_value("1  -2\n1  -1\n1  0\n1  1\n1  2")
    page.get_by_role("slider").first.press("ArrowRight")
    page.wait_for_url("**?matrix=Line&k=11")


def on_singular(page):
    expect_values(page, "2,673.67", "9.0045", 6)
    button(page, "Try a matrix with three columns").click()
    page.wait_for_url("**F=1*")


def on_game(page):
    radio(page, "Eight rows")
    button(page, "Branch on row 3").click()
    expect(page.get_by_role("heading", name="Subproblem 3")).to_be_visible()


def on_weights(page):
    button(page, "Next: Cap at 1 →").click()
    expect(button(page, "Next: Round →")).to_be_visible()
    button(page, "Best weights").click()
    page.wait_for_url("**w=best")


def on_graph(page):
    type_graph(page, FRIENDS)
    Canvas(page).view("Try it yourself")
    button(page, "Pick at random").click()
    expect(page.get_by_text("You have 6")).to_be_visible()


def on_experiments(page):
    page.get_by_role("tab", name="Random").click()
    type_into(page.get_by_label("First seed"), "7")
    button(page, "Normal 40").click()
    page.get_by_text("Most active", exact=True).click()
    page.wait_for_url("**measure=*")


def on_solve(page):
    radio(page, "Grid")
    type_into(page.get_by_role("textbox", name="Factors and their levels"), "x: 1 to 9")
    choose(page, "Model", "Quadratic")
    page.get_by_text("Forced or excluded rows").click()
    type_into(page.get_by_role("textbox", name="Excluded rows"), "1-2")
    type_into(page.get_by_role("textbox", name="Forced rows"), "3")
    type_into(page.get_by_role("spinbutton", name="Max replicates"), "")
    page.get_by_role("tab", name="Race the methods").click()
    expect(button(page, "End the race")).to_be_visible()
    expect(page.get_by_text("With 2 excluded rows and 1 forced row.")).to_be_visible()
    page.get_by_text("Forced or excluded rows").click()


def on_design(page):
    button(page, "Screening").click()
    page.get_by_role("tab", name="Balance").click()
    expect(page.get_by_text("Runs at each level")).to_be_visible()


CHANGES = {
    "Home": on_home,
    "Neither bound wins": on_neither,
    "Heavy replication": on_replication,
    "The singular case": on_singular,
    "Branch and bound": on_game,
    "A stronger bound": on_weights,
    "Why it is hard": on_graph,
    "Experiments": on_experiments,
    "Solve": on_solve,
    "Design": on_design,
}


def test_every_page_leads_to_every_other_and_back_and_equals_its_link(page, app_url):
    assert list(CHANGES) == [each.label for each in PAGES]
    page.goto(app_url)
    seen, lessons = {}, [lesson.label for lesson in LESSONS]
    for number, (label, change) in enumerate(CHANGES.items()):
        if number:
            go_next(page) if list(seen)[-1] in lessons else navigate(page, label)
        change(page)
        seen[label] = shown(page)
        assert steps(page) == number
        if label != "Design":
            expect_link_to_show(page, seen[label])

    for number, here in enumerate(CHANGES):
        navigate(page, here)
        expect_shown(page, seen[here])
        for there in list(CHANGES)[number + 1 :]:
            for label in (there, here):
                navigate(page, label)
                expect_shown(page, seen[label])
        page.go_back()
        expect_shown(page, seen["Design" if here != "Design" else "Solve"])
