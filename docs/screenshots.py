"""Redraw the pictures in docs/images from the running app: `make screenshots`."""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect, sync_playwright

from benchmarks.server import chromium_path, running_app

IMAGES = Path(__file__).with_name("images")
# Of the search's 267 subproblems: one at a time at first, then faster.
ANIMATED = (*range(8), *range(9, 20, 2), *range(26, 267, 20), 267)
ANIMATION_SIZE, FRAME_MILLISECONDS = (960, 540), 450


def live_tree(page: Page, url: str) -> None:
    """Saves its own picture, an animation of the steps."""
    page.goto(f"{url}/Solve?method=paper&s=14&pace=full")
    page.get_by_role("button", name="Solve", exact=True).click()
    page.get_by_role("button", name="Present").click()
    frames = []
    for count in ANIMATED:
        page.get_by_role("slider", name="Replay up to").fill(str(count))
        page.wait_for_timeout(600)
        frames.append(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))
    save_animation(frames, IMAGES / "live_tree.gif")


def save_animation(frames: list[Image.Image], path: Path) -> None:
    """With one palette for all frames, the file holds only what changes between them."""
    frames = [frame.resize(ANIMATION_SIZE, Image.Resampling.LANCZOS) for frame in frames]
    palette = frames[-4].quantize(128, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    pauses = [FRAME_MILLISECONDS] * len(rest) + [5 * FRAME_MILLISECONDS]
    first.save(path, save_all=True, append_images=rest, duration=pauses, loop=0)


def lesson(page: Page, url: str) -> None:
    page.goto(f"{url}/Neither_bound_wins?step=4")
    page.locator(".face").first.wait_for()


def graph(page: Page, url: str) -> None:
    page.goto(f"{url}/Why_it_is_hard")
    page.get_by_text("3 · Solve").click()
    page.get_by_text("the graph splits into triangles").last.wait_for()


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    chromium = chromium_path()
    expect.set_options(timeout=90_000)  # the search may have to compile
    with running_app() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        for scene in (live_tree, lesson, graph):
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            scene(page, server.url)
            if scene is live_tree:
                continue
            page.mouse.move(0, 0)
            page.wait_for_timeout(2500)
            page.screenshot(path=IMAGES / f"{scene.__name__}.png")
            page.close()


if __name__ == "__main__":
    main()
