"""How long the server takes to answer a slider on each example page.

One tab visits a real server over its websocket. Each move is timed from sending it to the end
of the page's script, so the browser's drawing is left out. Positions are random, and the first
pass meets empty caches.
"""

import asyncio
import random
import statistics
import time

from benchmarks.server import running_app
from benchmarks.tab import Tab, open_tab

TARGET_MILLISECONDS = 200
MOVES = 40
# Each page with the key of its slider for the design's size.
PAGES = {"Neither_bound_wins": "-s", "Heavy_replication": "-k", "The_singular_case": "-s"}


async def time_moves(tab: Tab, size_key: str) -> list[float]:
    """Milliseconds for each move, of the size and of α by turns."""
    generator = random.Random(0)
    size, alpha = tab.widget(size_key), tab.widget("-alpha")
    times = []
    for move in range(MOVES):
        began = time.perf_counter()
        if move % 2:
            await tab.set("-alpha", string_array_value={"data": [generator.choice(alpha.options)]})
        else:
            position = generator.randint(int(size.min), int(size.max))
            await tab.set(size_key, double_array_value={"data": [position]})
        times.append(1000 * (time.perf_counter() - began))
    return times


async def wait_for_the_optima(url: str) -> None:
    """So that compiling the search does not share the processor with what is being timed."""
    async with open_tab(url, "Heavy_replication") as tab:
        while tab.polling:
            await asyncio.sleep(0.2)


async def measure(url: str) -> float:
    """Print a table, and return its worst median."""
    await wait_for_the_optima(url)
    print("| page | relaxation | median, ms | 95th percentile, ms |\n| --- | --- | --- | --- |")
    medians = []
    for page, size_key in PAGES.items():
        async with open_tab(url, page) as tab:
            for relaxation in (False, True):
                await tab.set("-relaxation", bool_value=relaxation)
                times = await time_moves(tab, size_key)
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
