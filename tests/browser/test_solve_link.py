import re

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def counter(page, label):
    return page.locator(".live-counters div", has_text=label).locator("dd")


def test_a_link_and_one_click_give_the_papers_table_on_a_new_server(page, fresh_app_url):
    page.goto(f"{fresh_app_url}/Solve?method=paper&s=14&pace=full")
    press(page, "Solve")
    expect(page.locator(".live")).to_have_attribute("data-state", "proven")
    expect(counter(page, "Incumbent")).to_have_text("66,289,664")
    expect(counter(page, "Bound calls")).to_have_text("266")

    steps = page.evaluate("history.length")
    press(page, "Try the default method on this")
    expect(page.get_by_text("The default method needed")).to_contain_text("266 bound calls")
    expect(counter(page, "Incumbent")).to_have_text("66,289,664")
    expect(page).to_have_url(re.compile(r"/Solve\?method=auto&s=14&pace=full$|s=14&method=auto"))
    assert page.evaluate("history.length") == steps


def test_a_cause_opens_its_lesson_and_the_search_is_kept(page, app_url):
    page.goto(f"{app_url}/Solve?example=3.2&method=paper&pace=warp")
    expect(page.get_by_text("pace=warp was not used")).to_be_visible()
    press(page, "Step")
    link = page.locator(".live-legend").get_by_role("link", name="Hadamard")
    assert link.evaluate("link => link.href") == f"{app_url}/Branch_and_bound#hadamard"
    with page.context.expect_page() as opened:
        link.click()
    opened.value.close()
    press(page, "Step")
    expect(page.locator(".live-status")).to_contain_text("2 subproblems")
