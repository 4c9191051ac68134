"""Redraw the pictures in docs/images from the running app: `make screenshots`."""

import os
import shutil
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from benchmarks.server import running_app

IMAGES = Path(__file__).with_name("images")
SUBPROBLEMS = 80


def live_tree(page: Page, url: str) -> None:
    page.goto(f"{url}/Solve")
    page.get_by_role("spinbutton", name="Runs s").fill("14")
    page.get_by_text("The paper's", exact=True).click()
    page.get_by_role("button", name="Projector view").click()
    for count in range(1, SUBPROBLEMS + 1):
        page.get_by_role("button", name="Step", exact=True).click()
        expect(page.locator(".live-status")).to_contain_text(f"Paused after {count} ")


def lesson(page: Page, url: str) -> None:
    page.goto(f"{url}/Neither_bound_wins")
    page.locator(".js-plotly-plot .point").first.wait_for()


def graph(page: Page, url: str) -> None:
    page.goto(f"{url}/Why_it_is_hard")
    page.get_by_text("3 · Solve").click()
    page.get_by_text("the graph splits into triangles").last.wait_for()


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    chromium = shutil.which(os.environ.get("DOPT_CHROMIUM", "chromium"))
    expect.set_options(timeout=90_000)  # the search may have to compile
    with running_app() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for scene in (live_tree, lesson, graph):
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            scene(page, server.url)
            page.mouse.move(0, 0)
            page.wait_for_timeout(2500)
            page.screenshot(path=IMAGES / f"{scene.__name__}.png")
            page.close()


if __name__ == "__main__":
    main()
