"""The examples' steppers, and the reduction's."""

import pytest

from tests.browser.canvas import Canvas
from tests.browser.forms import button, radio
from tests.browser.stepping import COMMON, ENDINGS, expect_in_view, on_show, step_through, words
from tests.browser.visiting import expect_values, go_next, navigate, shown, steps

expect = pytest.importorskip("playwright.sync_api").expect


def test_a_step_follows_a_drag_and_a_choice_and_is_kept_by_its_link(page, app_url):
    page.goto(f"{app_url}/Neither_bound_wins?step=3")
    caption, formula = on_show(page).locator("figcaption").first, on_show(page).locator(".formula")
    expect(caption).to_contain_text("The whitened rows")
    circle = on_show(page).locator(".curve").bounding_box()
    assert circle["width"] == pytest.approx(circle["height"], rel=0.01)
    button(page, "Next").click()
    expect(caption).to_have_text("Slanted: area² = 9")
    button(page, "Row 4").click()
    expect(caption).to_have_text("Slanted: area² = 11")
    corners = "(face) => [...face.points].map(({ x, y }) => [x, y])"
    slanted, upright = (
        abs((b[0] - a[0]) * (d[1] - a[1]))
        for a, b, _, d in (face.evaluate(corners) for face in page.locator(".face").all())
    )
    assert (slanted / upright) ** 2 == pytest.approx(11 / 12, rel=1e-3)
    shown(page)

    slider = page.get_by_role("slider").first
    box = slider.bounding_box()
    page.mouse.move(box["x"] + box["width"] * 2 / 3, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=3)
    expect(formula).to_contain_text("=36")
    expect(words(page)).to_contain_text("2 of the 3 edges")
    assert "s=5" not in page.url.replace("rows=5", "")
    page.mouse.up()
    page.keyboard.press("ArrowLeft")  # The slider has the focus, and so the key.
    expect(formula).to_contain_text("=18")

    go_next(page)
    expect_values(page, "2,480.73", "1,815", 195)
    page.go_back()
    expect(caption).to_have_text("Slanted: area² = 11")
    page.reload()
    expect(caption).to_have_text("Slanted: area² = 11")
    page.get_by_text("Edit X and F").click()
    page.get_by_label("F, the forced rows").fill("2, 4")
    page.keyboard.press("Enter")
    expect(formula).to_contain_text("=9")
    button(page, "All").click()
    expect(on_show(page)).to_have_count(8)
    page.wait_for_url("**step=all*")


def test_each_example_steps_to_its_end_with_all_in_view(page, app_url):
    page.goto(f"{app_url}/Neither_bound_wins")
    for title, ending in ENDINGS.items():
        navigate(page, title)
        expect(page.get_by_role("heading", name=title)).to_be_visible()
        shown(page)
        step_through(page, COMMON + ending)
    assert steps(page) == 2


def test_a_gallery_graph_is_predicted_revealed_and_peeled(page, app_url):
    def from_gallery(title):
        page.get_by_role("button", name="Gallery").click()
        page.get_by_role("menuitem", name=title).click()
        expect(page.get_by_text(f"{title}.", exact=True)).to_be_visible()

    page.goto(f"{app_url}/Why_it_is_hard")
    canvas, triangles = Canvas(page), page.locator(".triangle")
    expect(triangles).to_have_count(2)
    from_gallery("The tempting triangle")
    expect(canvas.verdict).to_contain_text("Predict")
    expect(triangles).to_have_count(0)
    radio(page, "No")
    page.wait_for_url("**reveal=false&guess=no")
    page.reload()
    button(page, "Reveal").click()
    expect(canvas.verdict).to_contain_text("splits into triangles. You predicted no.")
    expect(triangles).to_have_count(3)

    from_gallery("Triangle with pendants")
    canvas.view("Try it yourself")
    button(page, "Pick at random").click()
    expect(page.get_by_text("You have 6")).to_be_visible()
    button(page, "Run the lemmas").click()
    for number, total in enumerate([None, None, None, 2, 2, 1], 1):
        expect(page.get_by_text(f"step {number} of 7")).to_be_visible()
        expect(page.locator(".row[data-state=peeled]")).to_have_count(min(number - 1, 3))
        expect(page.locator(".vertex.faint")).to_have_count(min(number - 1, 3))
        expect(page.locator(".sign")).to_have_count(max(number - 3, 0))
        expect(page.locator(".total b")).to_have_count(total or 0)
        expect_in_view(page, "svg.picture", ".matrix")
        if number < 6:
            button(page, "Next").click()
    expect(page.locator(".total b")).to_have_text("2")
    page.wait_for_url("**peel=6*")
