"""A lecture hall on one server: most visitors move sliders while some solve hard problems.

    python -m benchmarks.classroom [--visitors 30 100 100] [--seconds 22]

It starts its own server on 127.0.0.1. Every page under load must equal the same page on the idle
server, and every proof must give the optimum that the default method finds here beforehand.
"""

import argparse
import asyncio
import random
import sys
import time
from dataclasses import dataclass, field

import numpy as np
import psutil

from benchmarks.server import Server, running_app
from benchmarks.sliders import PAGES, random_positions, time_release
from benchmarks.student import Student, seated_student
from benchmarks.tab import Tab, open_tab
from dopt_core import solve
from dopt_core.examples import random_family
from dopt_core.problem import Problem

CLASS, HALL = 30, 100
MOST_SOLVING = 10
ARRIVALS_A_SECOND = 7
PAUSE_SECONDS = (2.0, 6.0)
MOVES_PER_LESSON = 20
# Requests in quick succession each wait some 40 ms on TCP's delayed acknowledgement. The visitors'
# do not, so such an idle time would flatter every ratio.
IDLE_PAUSE_SECONDS = 0.3
# The first page may have to wait for the search to compile.
REHEARSAL_SECONDS, OVERTIME_SECONDS = 600, 60
TARGET_SLOWDOWN = {CLASS: 3.0, HALL: 5.0}
TARGET_REDRAW_MILLISECONDS, TARGET_MEGABYTES, TARGET_GROWTH = 50, 2000, 1.1


@dataclass
class Script:
    """Slider positions, and what the page showed at each on the idle server."""

    lesson: str
    positions: list[dict[str, str]]
    pages: list[int] = field(default_factory=list)


@dataclass
class Tally:
    """One round. Times are in milliseconds; `redraws` and `trips` are the real browser's."""

    visitors: int = 0
    responses: list[float] = field(default_factory=list)
    arriving: int = 0
    """How many of the responses came before the last visitor did."""
    redraws: list[float] = field(default_factory=list)
    trips: list[float] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    proofs: int = 0
    updates: int = 0
    solving_seconds: float = 0.0
    megabytes: list[float] = field(default_factory=list)


def page_digest(tab: Tab) -> int:
    texts = [text.body for text in tab.elements("markdown")]
    views = [view.json for view in tab.elements("bidi_component")]
    return hash((*texts, *(view for view in views if view.startswith('{"figure"'))))


async def rehearse(url: str, lesson: str, idle: Tally) -> Script:
    """Write a script for one lesson, and time it with nobody else on the server."""
    async with open_tab(url, lesson) as tab:
        await tab.until_quiet()
        script = Script(lesson, random_positions(tab, MOVES_PER_LESSON))
        for position in script.positions:
            await tab.release_sliders(position)
            script.pages.append(page_digest(tab))
        for position in script.positions:
            await asyncio.sleep(IDLE_PAUSE_SECONDS)
            idle.responses.append(await time_release(tab, position))
        idle.faults += tab.errors
    return script


async def slide(url: str, script: Script, seed: int, end: float, tally: Tally) -> None:
    choose = random.Random(seed)
    async with open_tab(url, script.lesson) as tab:
        while time.monotonic() + (pause := choose.uniform(*PAUSE_SECONDS)) < end:
            await asyncio.sleep(pause)
            index = choose.randrange(len(script.positions))
            tally.responses.append(await time_release(tab, script.positions[index]))
            if page_digest(tab) != script.pages[index]:
                tally.faults.append(f"{script.lesson} differs at {script.positions[index]}")
        await asyncio.sleep(end - time.monotonic())
        tally.faults += tab.errors


async def paste_problem(tab: Tab, problem: Problem) -> None:
    text = "\n".join(" ".join(map(repr, row)) for row in problem.candidates.tolist())
    await tab.set("solve.source", string_array_value={"data": ["Paste"]})
    await tab.set("solve.paste.pasted", string_value=text)
    tab.fill("forced", string_value=",".join(str(row + 1) for row in problem.forced))
    tab.fill("runs", double_value=problem.runs)
    tab.fill("solve.paste.method", string_array_value={"data": ["The paper's"]})
    await tab.set("solve.pace", string_value="Pace: full speed")


async def keep_solving(
    url: str, problem: Problem, best: float, end: float, tally: Tally, *, to_the_proof: bool
) -> None:
    """Unless it is to go on `to_the_proof`, the search that is under way at the end is stopped."""
    async with open_tab(url, "Solve") as tab:
        await paste_problem(tab, problem)
        began = time.monotonic()
        while time.monotonic() < end:
            await tab.click("live.solve")
            patience = None if to_the_proof else end - time.monotonic()
            was_stopped = False
            try:
                await asyncio.wait_for(tab.until_quiet(), patience)
            except TimeoutError:
                await tab.click("live.stop")
                await tab.until_quiet()
                was_stopped = True
            await tab.until_shown("live-search")
            check_search(tab, best, tally, was_stopped=was_stopped)
        tally.solving_seconds += time.monotonic() - began
        tally.updates += tab.updates
        tally.faults += tab.errors


def check_search(tab: Tab, best: float, tally: Tally, *, was_stopped: bool) -> None:
    """A proof must give the optimum, and a stopped search must have it between its two curves."""
    shown = tab.data("live-search")
    curves = [trace["y"] for trace in shown.get("convergence", {"data": []})["data"][:2]]
    if was_stopped and not (curves and all(curves)):
        return  # It had not yet bounded its root.
    bound, incumbent = (curve[-1] for curve in curves)
    if shown["status"]["state"] == "proven" and abs(incumbent - best) < 1e-5:
        tally.proofs += 1
    elif not (was_stopped and incumbent - 1e-5 <= best <= bound + 1e-5):
        tally.faults.append(f"{shown['status']['text']} Log det {incumbent} to {bound}, not {best}")


async def watch_memory(pid: int, tally: Tally) -> None:
    process = psutil.Process(pid)
    while True:
        tally.megabytes.append(process.memory_info().rss / 1e6)
        await asyncio.sleep(0.5)


def solving_among(visitors: int) -> int:
    return min(visitors // 6, MOST_SOLVING)


def hard_problems(count: int) -> list[tuple[Problem, float]]:
    """Each with its optimum. Solving them also leaves the kernels compiled for the server."""
    problems = [random_family("normal", 40, seed) for seed in range(count)]
    return [(p, solve(p.candidates, p.runs, forced=p.forced).log_det or 0.0) for p in problems]


@dataclass
class Hall:
    server: Server
    scripts: list[Script]
    problems: list[tuple[Problem, float]]
    student: Student

    async def fill(self, visitors: int, seconds: float, seed: int) -> Tally:
        """New visitors arrive, and all stay for `seconds` after the last."""
        tally, url = Tally(visitors), self.server.url
        stay = visitors / ARRIVALS_A_SECOND + seconds
        end = time.monotonic() + stay
        solving = solving_among(visitors)
        solvers = {n * visitors // solving: self.problems[n] for n in range(solving)}
        watching = asyncio.create_task(watch_memory(self.server.pid, tally))
        async with asyncio.timeout(stay + OVERTIME_SECONDS), asyncio.TaskGroup() as room:
            for seat in range(visitors):
                if seat in solvers:
                    solver = keep_solving(url, *solvers[seat], end, tally, to_the_proof=seat == 0)
                    room.create_task(solver)
                else:
                    script = self.scripts[seat % len(self.scripts)]
                    room.create_task(slide(url, script, seed * HALL + seat, end, tally))
                await asyncio.sleep(1 / ARRIVALS_A_SECOND)
            tally.arriving = len(tally.responses)
            tally.redraws, tally.trips = await self.student.slide_for(end - time.monotonic())
        watching.cancel()
        return tally


async def run_rounds(
    server: Server, problems: list[tuple[Problem, float]], sizes: list[int], seconds: float
) -> list[Tally]:
    """The idle server's tally, then one for each round."""
    idle = Tally()
    async with asyncio.timeout(REHEARSAL_SECONDS):
        scripts = [await rehearse(server.url, lesson, idle) for lesson in PAGES]
    async with seated_student(server.url) as student:
        async with asyncio.timeout(seconds + OVERTIME_SECONDS):
            idle.redraws, idle.trips = await student.slide_for(seconds * 0.6)
        hall = Hall(server, scripts, problems, student)
        rounds = [await hall.fill(size, seconds, seed) for seed, size in enumerate(sizes)]
        idle.faults += student.faults
    return [idle, *rounds]


def print_rounds(tallies: list[Tally]) -> None:
    print(
        "Milliseconds at the median and the 95th percentile, with the number of times measured.\n"
    )
    header = ["visitors", "redraw in the browser", "round trip in the browser"]
    header += ["round trip without one", "the same, once all have come"]
    header += ["proofs", "updates a second", "peak memory"]
    lines = [header, ["---"] * len(header)]
    for tally in tallies:
        cells = [str(tally.visitors or "idle")]
        seated = tally.responses[tally.arriving :]
        for times in (tally.redraws, tally.trips, tally.responses, seated):
            median, slow = np.percentile(times, [50, 95])
            cells.append(f"{median:.0f}, {slow:.0f} ({len(times)})")
        if tally.visitors:
            rate = tally.updates / tally.solving_seconds
            cells += [str(tally.proofs), f"{rate:.1f}", f"{max(tally.megabytes):.0f} MB"]
        lines.append(cells + [""] * (len(header) - len(cells)))
    for line in lines:
        print("|", " | ".join(line), "|")


def check_targets(idle: Tally, rounds: list[Tally], log: str) -> bool:
    """Print each target with its figure; True if all are met."""
    faults = [fault for tally in [idle, *rounds] for fault in tally.faults]
    faults += [log] if "Traceback" in log else []
    checks: dict[str, tuple[float, float]] = {"errors and wrong results": (len(faults), 0)}
    for size in sorted({tally.visitors for tally in rounds}):
        alike = [tally for tally in rounds if tally.visitors == size]
        slowdown = TARGET_SLOWDOWN[CLASS if size <= CLASS else HALL]
        redraw = _slow([tally.redraws for tally in alike])
        trip = _slow([tally.trips for tally in alike]) / _slow([idle.trips])
        response = _slow([tally.responses for tally in alike]) / _slow([idle.responses])
        peaks = [max(tally.megabytes) for tally in alike]
        checks |= {
            f"{size} visitors, redraw in ms": (redraw, TARGET_REDRAW_MILLISECONDS),
            f"{size} visitors, the browser's round trip against idle": (trip, slowdown),
            f"{size} visitors, the others' round trip against idle": (response, slowdown),
            f"{size} visitors, peak memory in MB": (max(peaks), TARGET_MEGABYTES),
        }
        if len(peaks) > 1:
            growth = peaks[-1] / peaks[0]
            checks[f"{size} visitors, last round's memory against first's"] = growth, TARGET_GROWTH
    print(*faults[:10], sep="\n")
    for name, (value, target) in checks.items():
        print(f"{name}: {value:.4g} (at most {target}: {'met' if value <= target else 'MISSED'})")
    return all(value <= target for value, target in checks.values())


def _slow(rounds: list[list[float]]) -> float:
    return float(np.percentile(np.concatenate(rounds), 95))


def main() -> None:
    parser = argparse.ArgumentParser(description="A lecture hall on one server.")
    parser.add_argument(
        "--visitors",
        type=int,
        nargs="+",
        choices=range(6, HALL + 1),
        default=[CLASS, HALL, HALL],
        metavar=f"6..{HALL}",
        help="one round for each number",
    )
    parser.add_argument(
        "--seconds", type=int, choices=range(6, 301), default=22, metavar="6..300", help="a round"
    )
    options = parser.parse_args()
    problems = hard_problems(solving_among(max(options.visitors)))
    with running_app() as server:
        idle, *rounds = asyncio.run(run_rounds(server, problems, options.visitors, options.seconds))
        log = server.log.read_text(errors="replace")
    print_rounds([idle, *rounds])
    sys.exit(0 if check_targets(idle, rounds, log) else 1)


if __name__ == "__main__":
    main()
