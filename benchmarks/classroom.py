"""Thirty students on one server: 25 move sliders while 5 solve hard problems.

    python -m benchmarks.classroom [--rounds 3] [--seconds 40]

It starts its own server on 127.0.0.1. Every page under load must equal the same page on the idle
server, and every search must prove the optimum that the default method finds here beforehand.
"""

import argparse
import asyncio
import json
import random
import sys
import time
from dataclasses import dataclass, field

import numpy as np
import psutil

from benchmarks.server import Server, running_app
from benchmarks.tab import Tab, open_tab
from dopt_core import solve
from dopt_core.examples import random_family
from dopt_core.problem import Problem

SLIDING, SOLVING = 25, 5
PAUSE_SECONDS = (2.0, 6.0)
# Each lesson with the key of its slider for the design's size.
LESSONS = {"Neither_bound_wins": "-s", "Heavy_replication": "-k", "The_singular_case": "-s"}
MOVES_PER_LESSON = 20
IDLE_PASSES = 3
# After the last slider has moved, the searches under way get this long to finish.
OVERTIME_SECONDS = 300
TARGET_SLOWDOWN, TARGET_MEGABYTES, TARGET_GROWTH = 3.0, 2000, 1.1

Move = tuple[str, dict]


@dataclass
class Script:
    """Slider moves, and what the page showed after each on the idle server."""

    lesson: str
    moves: list[Move]
    pages: list[int] = field(default_factory=list)


@dataclass
class Tally:
    responses: list[float] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    proofs: int = 0
    updates: int = 0
    solving_seconds: float = 0.0
    megabytes: list[float] = field(default_factory=list)


def page_digest(tab: Tab) -> int:
    texts = [text.body for text in tab.elements("markdown")]
    return hash((*texts, *(chart.spec for chart in tab.elements("plotly_chart"))))


async def move_slider(tab: Tab, move: Move, tally: Tally) -> None:
    key, value = move
    began = time.perf_counter()
    await tab.set(key, **value)
    tally.responses.append(time.perf_counter() - began)


async def until_quiet(tab: Tab) -> None:
    while tab.polling:
        await asyncio.sleep(0.1)


async def rehearse(url: str, lesson: str, idle: Tally) -> Script:
    """Write a script for one lesson, and time it with nobody else on the server."""
    choose = random.Random(lesson)
    async with open_tab(url, lesson) as tab:
        await until_quiet(tab)
        size, alpha = tab.widget(LESSONS[lesson]), tab.widget("-alpha")
        script = Script(lesson, [])
        for _ in range(MOVES_PER_LESSON // 2):
            runs = choose.randint(int(size.min), int(size.max))
            script.moves += [
                (LESSONS[lesson], {"double_array_value": {"data": [runs]}}),
                ("-alpha", {"string_array_value": {"data": [choose.choice(alpha.options)]}}),
            ]
        for move in script.moves:
            await move_slider(tab, move, Tally())
        for move in script.moves * IDLE_PASSES:
            await move_slider(tab, move, idle)
            script.pages.append(page_digest(tab))
            await asyncio.sleep(0.05)
        idle.faults += tab.errors
    return script


async def slide(url: str, script: Script, seed: int, end: float, tally: Tally) -> None:
    choose = random.Random(seed)
    await asyncio.sleep(choose.uniform(0, PAUSE_SECONDS[1]))
    async with open_tab(url, script.lesson) as tab:
        first = choose.randrange(len(script.moves))
        for turn in range(first, first + 10_000):
            await asyncio.sleep(choose.uniform(*PAUSE_SECONDS))
            if time.monotonic() > end:
                break
            index = turn % len(script.moves)
            await move_slider(tab, script.moves[index], tally)
            # Only from the second move on do both sliders stand as they did in the rehearsal.
            if turn > first and page_digest(tab) != script.pages[index]:
                tally.faults.append(f"{script.lesson} differs after {script.moves[index]}")
        tally.faults += tab.errors


async def keep_solving(url: str, problem: Problem, best: float, end: float, tally: Tally) -> None:
    text = "\n".join(" ".join(map(repr, row)) for row in problem.candidates.tolist())
    async with open_tab(url, "Solve") as tab:
        await tab.set("solve.source", string_array_value={"data": ["Paste"]})
        await tab.set("solve.pasted", string_value=text)
        await tab.set("forced", string_value=",".join(str(row + 1) for row in problem.forced))
        await tab.set("runs", double_value=problem.runs)
        await tab.set("solve.paste.method", string_array_value={"data": ["The paper's"]})
        await tab.set("live.pace", string_value="Pace: full speed")
        began = time.monotonic()
        while time.monotonic() < end:
            await tab.click("live.solve")
            await until_quiet(tab)
            shown = json.loads(tab.widget("live-search").json)["content"]
            incumbent = shown["convergence"]["data"][1]["y"][-1]
            if shown["status"]["state"] == "proven" and abs(incumbent - best) < 1e-5:
                tally.proofs += 1
            else:
                tally.faults.append(f"{shown['status']['text']} Log det {incumbent}, not {best}")
        tally.solving_seconds += time.monotonic() - began
        tally.updates += tab.updates
        tally.faults += tab.errors


async def watch_memory(pid: int, tally: Tally) -> None:
    process = psutil.Process(pid)
    while True:
        tally.megabytes.append(process.memory_info().rss / 1e6)
        await asyncio.sleep(0.5)


def hard_problems() -> list[tuple[Problem, float]]:
    """Each with its optimum. Solving them also leaves the kernels compiled for the server."""
    problems = [random_family("normal", 40, seed) for seed in range(SOLVING)]
    return [(p, solve(p.candidates, p.runs, forced=p.forced).log_det or 0.0) for p in problems]


async def run_class(
    server: Server, problems: list[tuple[Problem, float]], rounds: int, seconds: float
) -> list[Tally]:
    """The idle server's tally, then one for each round. Every round has thirty new visitors."""
    tallies = [Tally()]
    async with asyncio.timeout(2 * OVERTIME_SECONDS):
        scripts = [await rehearse(server.url, lesson, tallies[0]) for lesson in LESSONS]
    for number in range(rounds):
        tallies.append(tally := Tally())
        end = time.monotonic() + seconds
        watching = asyncio.create_task(watch_memory(server.pid, tally))
        async with asyncio.timeout(seconds + OVERTIME_SECONDS), asyncio.TaskGroup() as room:
            for seat in range(SLIDING):
                script = scripts[seat % len(scripts)]
                room.create_task(slide(server.url, script, number * SLIDING + seat, end, tally))
            for problem, best in problems:
                room.create_task(keep_solving(server.url, problem, best, end, tally))
        watching.cancel()
    return tallies


def report(idle: Tally, rounds: list[Tally], log: str) -> bool:
    """Print the figures; True if every target is met."""
    print("| | moves | median | 95th percentile | proofs | updates a second | peak memory |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for number, tally in enumerate([idle, *rounds]):
        median, slow = 1000 * np.percentile(tally.responses, [50, 95])
        cells = [f"round {number}" if number else "idle", len(tally.responses)]
        cells += [f"{median:.0f} ms", f"{slow:.0f} ms", "", "", ""]
        if number:
            rate = tally.updates / tally.solving_seconds
            cells[-3:] = [tally.proofs, f"{rate:.1f}", f"{max(tally.megabytes):.0f} MB"]
        print("|", " | ".join(map(str, cells)), "|")

    faults = [fault for tally in [idle, *rounds] for fault in tally.faults]
    faults += [log] if "Traceback" in log else []
    loaded = [response for tally in rounds for response in tally.responses]
    peaks = [max(tally.megabytes) for tally in rounds]
    slowdown = np.percentile(loaded, 95) / np.percentile(idle.responses, 95)
    checks = {
        "errors and wrong results": (len(faults), 0),
        "95th percentile against idle": (slowdown, TARGET_SLOWDOWN),
        "peak memory in MB": (max(peaks), TARGET_MEGABYTES),
        "last round's memory against the first's": (peaks[-1] / peaks[0], TARGET_GROWTH),
    }
    print(*faults[:10], sep="\n")
    for name, (value, target) in checks.items():
        print(f"{name}: {value:.3g} (at most {target}: {'met' if value <= target else 'MISSED'})")
    return all(value <= target for value, target in checks.values())


def main() -> None:
    parser = argparse.ArgumentParser(description="Thirty students on one server.")
    parser.add_argument("--rounds", type=int, choices=range(1, 11), default=3, metavar="1..10")
    parser.add_argument(
        "--seconds", type=int, choices=range(15, 301), default=40, metavar="15..300"
    )
    options = parser.parse_args()
    problems = hard_problems()
    with running_app() as server:
        idle, *rounds = asyncio.run(run_class(server, problems, options.rounds, options.seconds))
        log = server.log.read_text(errors="replace")
    sys.exit(0 if report(idle, rounds, log) else 1)


if __name__ == "__main__":
    main()
