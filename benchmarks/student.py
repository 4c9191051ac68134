"""One visitor in a real Chromium, who drags a slider and lets it go. The page does the timing."""

import asyncio
import random
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from playwright.async_api import Page, async_playwright

from benchmarks.server import chromium_path

# Of all the examples' steps, it has the most to draw: twelve ellipses, and towers of 200 blocks.
LESSON = "Heavy_replication?step=6"
STEPS_A_DRAG = 8
STEP_SECONDS = 0.03
REST_SECONDS = 0.4

# A redraw runs from the mouse's move to the end of the frame that shows it: a message posted
# from a frame's callback arrives after that frame is painted. A round trip runs from letting go
# until the page has been given the last element of the server's answer.
_STOPWATCH = """() => {
  const times = (window.times = { redraws: [], trips: [] });
  let moved, released;
  addEventListener("pointermove", (event) => (moved = event.timeStamp), true);
  addEventListener("pointerdown", (event) => (moved = event.timeStamp), true);
  addEventListener("pointerup", (event) => (released = event.timeStamp), true);
  addEventListener("input", () => {
    const [began, channel] = [moved, new MessageChannel()];
    channel.port1.onmessage = () => times.redraws.push(performance.now() - began);
    requestAnimationFrame(() => channel.port2.postMessage(0));
  });
  new MutationObserver(([change]) => {
    if (change.oldValue === change.target.dataset.answered) return;
    times.trips.push(performance.now() - released);
    window.onAnswer();
  }).observe(document.body, {
    subtree: true, attributeFilter: ["data-answered"], attributeOldValue: true,
  });
}"""
_EXPECT_ANSWER = "() => void (window.answer = new Promise((done) => (window.onAnswer = done)))"


class Student:
    def __init__(self, page: Page) -> None:
        self.faults: list[str] = []
        self._page, self._choose, self._rightwards = page, random.Random(0), True
        page.on("pageerror", lambda error: self.faults.append(f"In the browser: {error}"))

    async def slide_for(self, seconds: float) -> tuple[list[float], list[float]]:
        """Milliseconds for each redraw, and for each round trip."""
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            await self._drag()
            await asyncio.sleep(REST_SECONDS)
            # The next drag begins once the sections below have been drawn.
            await self._page.evaluate("new Promise((idle) => requestIdleCallback(() => idle()))")
        times = await self._page.evaluate("[times.redraws.splice(0), times.trips.splice(0)]")
        return times[0], times[1]

    async def _drag(self) -> None:
        """From one half of the slider to the other, so that the position always changes."""
        page = self._page
        box = await page.get_by_role("slider").first.bounding_box()
        assert box is not None
        ends = [self._choose.uniform(0.03, 0.4), self._choose.uniform(0.6, 0.97)]
        start, end = ends if self._rightwards else ends[::-1]
        self._rightwards = not self._rightwards
        await page.evaluate(_EXPECT_ANSWER)
        for step in range(STEPS_A_DRAG + 1):
            share = start + (end - start) * step / STEPS_A_DRAG
            await page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
            if step == 0:
                await page.mouse.down()
            await asyncio.sleep(STEP_SECONDS)
        await page.mouse.up()
        await page.evaluate("window.answer")


@asynccontextmanager
async def seated_student(url: str) -> AsyncIterator[Student]:
    chromium = chromium_path()
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        page = await browser.new_page(viewport={"width": 1280, "height": 720})
        student = Student(page)
        await page.goto(f"{url}/{LESSON}")
        await page.locator("[data-answered]").wait_for(state="attached")
        await page.locator(".js-plotly-plot .point").first.wait_for(state="attached")
        await page.evaluate(_STOPWATCH)
        await student.slide_for(2)  # The browser is still compiling its scripts.
        yield student
        await browser.close()
