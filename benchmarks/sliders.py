"""How long the server takes to answer the release of a slider on each example page.

One tab visits a real server over its websocket. Each move is timed from sending it to the end
of the fragment that it reruns, so the browser's drawing is left out. Positions are random, and
the first pass meets empty caches.
"""

import asyncio
import json
import random
import statistics
import time

from benchmarks.server import running_app
from benchmarks.tab import Tab, open_tab

TARGET_MILLISECONDS = 200
MOVES = 40
PAGES = ("Neither_bound_wins", "Heavy_replication", "The_singular_case")


def random_positions(tab: Tab, count: int) -> list[dict[str, str]]:
    generator = random.Random(0)
    sliders = json.loads(tab.data("main")["table"])["sliders"]
    return [
        {slider["name"]: generator.choice(slider["stops"]) for slider in sliders}
        for _ in range(count)
    ]


async def time_release(tab: Tab, position: dict[str, str]) -> float:
    """Milliseconds."""
    began = time.perf_counter()
    await tab.release_sliders(position)
    return 1000 * (time.perf_counter() - began)


async def wait_for_the_optima(url: str) -> None:
    """So that compiling the search does not share the processor with what is being timed."""
    async with open_tab(url, "Heavy_replication") as tab:
        await tab.until_quiet()


async def measure(url: str) -> float:
    """Print a table, and return its worst median."""
    await wait_for_the_optima(url)
    print("| page | relaxation | median, ms | 95th percentile, ms |\n| --- | --- | --- | --- |")
    medians = []
    for page in PAGES:
        async with open_tab(url, page) as tab:
            for relaxation in (False, True):
                await tab.set(".relaxation", bool_value=relaxation)
                times = [await time_release(tab, at) for at in random_positions(tab, MOVES)]
                if tab.errors:
                    raise RuntimeError(f"{page} showed an error: {tab.errors[0]}")
                medians.append(statistics.median(times))
                slow = statistics.quantiles(times, n=20)[-1]
                shown = "on" if relaxation else "off"
                print(f"| {page.replace('_', ' ')} | {shown} | {medians[-1]:.0f} | {slow:.0f} |")
    return max(medians)


def main() -> None:
    with running_app() as server:
        worst = asyncio.run(measure(server.url))
    verdict = "met" if worst <= TARGET_MILLISECONDS else "missed"
    print(f"\nWorst median {worst:.0f} ms: the target of {TARGET_MILLISECONDS} ms is {verdict}.")


if __name__ == "__main__":
    main()
