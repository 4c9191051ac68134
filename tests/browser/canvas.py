"""Gestures on the graph page."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


class Canvas:
    def __init__(self, page):
        self.page = page
        self.picture = page.locator("svg.picture")
        self.verdict = page.locator(".st-key-verdict")

    def on_screen(self, point):
        box = self.picture.bounding_box()
        return box["x"] + point[0] * box["width"] / 600, box["y"] + point[1] * box["height"] / 400

    def click(self, point, **options):
        self.page.mouse.click(*self.on_screen(point), **options)

    def drag(self, start, end, halfway=lambda: None):
        self.page.mouse.move(*self.on_screen(start))
        self.page.mouse.down()
        self.page.mouse.move(*self.on_screen(end), steps=2)
        halfway()
        self.page.mouse.up()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def view(self, title):
        self.page.locator(".st-key-graph-view").get_by_text(title).click()

    def saved(self):
        expect(self.page.locator(".canvas")).to_have_attribute("data-saved", "true")

    def edges(self, selector="[data-edge]"):
        return sorted(
            self.picture.locator(selector).evaluate_all("e => e.map(x => x.dataset.edge)")
        )

    def places(self):
        script = "e => e.map(x => [x.dataset.vertex, x.getAttribute('transform')])"
        return dict(self.picture.locator("[data-vertex]").evaluate_all(script))
