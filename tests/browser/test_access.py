"""For everyone: contrast and names, less motion, a phone's menu, and paper."""

from itertools import pairwise

import pytest

from dopt_core.ui.navigation import LESSONS, PAGES
from tests.browser.canvas import Canvas
from tests.browser.forms import button
from tests.browser.visiting import navigate, shown

expect = pytest.importorskip("playwright.sync_api").expect
Axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe

WCAG_21_AA = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"],
    "rules": {"label-content-name-mismatch": {"enabled": True}},
    "resultTypes": ["violations"],
}
# The width inside an A4 sheet's margins, and the height, in CSS pixels.
A4 = {"width": 703, "height": 1017}
PICTURES = ".js-plotly-plot .main-svg, svg.plot, svg.plane, svg.picture, .matrix .row"


# Nothing else depends on the theme.
COLOURS = {"runOnly": ["color-contrast", "link-in-text-block"], "resultTypes": ["violations"]}


def violations(page):
    """In both themes, which Streamlit switches without a reload."""
    shown(page)
    found = []
    for theme, rules in {"dark": COLOURS, "light": WCAG_21_AA}.items():
        page.emulate_media(color_scheme=theme)
        expect(page.locator(".stApp")).to_have_css("color-scheme", theme)
        found += [
            f"{page.url}, {theme}: {violation['id']} in {node['html'][:150]}"
            for violation in Axe().run(page, options=rules).response["violations"]
            for node in violation["nodes"]
        ]
    return found


def test_no_page_breaks_wcag_21_aa(page, app_url):
    # axe judges only what is in the window, and would judge a fading card half way.
    page.set_viewport_size({"width": 1280, "height": 3000})
    page.emulate_media(reduced_motion="reduce")
    found = []
    page.goto(app_url)
    for each in PAGES:
        navigate(page, each.label)
        expect(page.locator(".st-key-navigation summary")).to_contain_text(each.label)
        found += violations(page)
    button(page, "Screening").click()
    expect(page.get_by_role("tab", name="Balance")).to_be_visible()
    found += violations(page)
    navigate(page, "Neither bound wins")
    button(page, "All").click()
    found += violations(page)
    for link in ("Branch_and_bound?part=Eight+rows&eight=rest", "A_stronger_bound?part=Tighten"):
        page.goto(f"{app_url}/{link}")
        found += violations(page)
    navigate(page, "Why it is hard")
    Canvas(page).view("Try it yourself")
    button(page, "Pick at random").click()
    expect(page.get_by_text("You have 6")).to_be_visible()
    found += violations(page)
    button(page, "Run the lemmas").click()
    button(page, "Next").click()
    found += violations(page)
    page.goto(f"{app_url}/Solve?method=paper&s=13&pace=full")
    page.get_by_role("button", name="Solve").click()
    expect(page.locator(".live[data-state=proven]")).to_be_visible()
    page.locator(".live-tree").get_by_role("button", name="Save").click()
    assert found + violations(page) == []


def test_nothing_moves_for_a_reader_who_asks_for_that(page, app_url):
    page.goto(app_url)
    duration = "(element) => getComputedStyle(element).transitionDuration"
    assert page.locator("ellipse.yours").evaluate(duration) != "0s"
    page.emulate_media(reduced_motion="reduce")
    assert page.locator("ellipse.yours").evaluate(duration) == "0s"


def test_a_phones_menu_opens_the_page_that_is_tapped_and_folds_again(page, app_url):
    page.set_viewport_size({"width": 390, "height": 720})
    page.goto(app_url)
    menu = page.locator(".st-key-navigation")
    for name, title in [("Example 3.5", "The singular case"), ("Example 3.3", "Heavy replication")]:
        menu.locator("summary").click()
        expect(menu.get_by_role("link")).to_have_count(len(PAGES))
        boxes = [link.bounding_box() for link in menu.get_by_role("link").all()]
        for above, below in pairwise(boxes):
            assert above["height"] >= 44
            assert above["y"] + above["height"] <= below["y"]
        menu.get_by_role("link", name=name).click()
        expect(page.get_by_role("heading", name=title)).to_be_visible()
        expect(menu.get_by_role("link")).to_have_count(0)


def test_every_lesson_prints_light_with_whole_pictures_and_no_controls(page, app_url):
    page.goto(app_url)
    # Printing gives scripts no turn, so a picture must fit the paper as it was drawn on screen.
    page.evaluate("() => { ResizeObserver.prototype.observe = () => {}; }")
    for lesson in LESSONS:
        page.set_viewport_size({"width": 1280, "height": 720})
        page.emulate_media(media="screen", color_scheme="dark")
        navigate(page, lesson.label)
        expect(page.get_by_role("heading", name=lesson.label, level=1)).to_be_visible()
        shown(page)
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        page.emulate_media(media="print")
        page.set_viewport_size(A4)
        expect(page.get_by_role("heading", level=1)).to_have_css("color", "rgb(47, 45, 43)")
        for role in ("button", "slider", "radio", "tab"):
            expect(page.get_by_role(role)).to_have_count(0)
        expect(page.locator(".st-key-navigation")).to_be_hidden()
        boxes = [picture.bounding_box() for picture in page.locator(PICTURES).all()]
        assert boxes
        for box in filter(None, boxes):
            assert box["x"] + box["width"] <= A4["width"] + 1, lesson.label
            assert box["height"] <= A4["height"]
        assert (page.locator(".step:visible").count() >= 7) == bool(lesson.example)
        holders = ".step, .stElementContainer:not(.st-key-main):has(.js-plotly-plot)"
        for holder in page.locator(holders).all():
            expect(holder).to_have_css("break-inside", "avoid")
