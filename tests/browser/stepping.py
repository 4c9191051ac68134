"""Going through an example's steps."""

import pytest

from tests.browser.forms import button

expect = pytest.importorskip("playwright.sync_api").expect


def words(page):
    return page.locator(".verdict")


def on_show(page):
    return page.locator(".step:visible")


def expect_in_view(page, *selectors):
    """From the top of the page, to which Playwright does not return after a click."""
    page.get_by_test_id("stMain").evaluate("(main) => main.scrollTo(0, 0)")
    for selector in selectors:
        for part in page.locator(f"{selector}:visible").all() or [page.locator(selector)]:
            expect(part).to_be_in_viewport(ratio=0.99)


def step_through(page, keywords, check=lambda: None):
    for number, keyword in enumerate(keywords, 2):
        page.keyboard.press("ArrowRight")
        expect(words(page)).to_contain_text(keyword)
        assert f"step={number}" in page.url
        expect_in_view(page, ".panels", ".formula", ".verdict", ".sliders", ".stepper")
        check()
    expect(button(page, "Next")).to_be_disabled()


COMMON = ["forced rows' reach", "Whitening", "upright", "Proposition 3.1"]
ENDINGS = {
    "Neither bound wins": ["flat line", "optimum of 11", "generalized variance"],
    "Heavy replication": ["the longest, 10 times", "optimum of 195"],
    "The singular case": ["Hadamard pays twice", "optimum of 6"],
}
