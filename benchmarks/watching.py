"""What the pictures of a search cost: its time, its snapshots, and a scrub of its replay."""

import pickle
from functools import partial

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks import instances, release
from benchmarks.measure import print_table, print_target
from benchmarks.server import chromium_path, running_app
from dopt_core.search.engine import Search
from dopt_core.search.settings import Settings
from dopt_core.ui.live.controls import TRACED_NODES

_SUBPROBLEMS = 250_000
# As the app does it: short slices, and a snapshot every 0.15 s.
_WATCHER = f"""
import pickle, sys, time
from dopt_core.problem import Problem
from dopt_core.search.engine import Search
from dopt_core.search.settings import Settings

while sys.stdin.buffer.peek(1):
    X, s, options, method = pickle.load(sys.stdin.buffer)
    problem = Problem.create(X, s, **options)
    began = last = time.perf_counter()
    search = Search(problem, Settings(method=method, traced_nodes={TRACED_NODES}))
    count = 0
    while count < {_SUBPROBLEMS}:
        assert not search.advance(subproblems={_SUBPROBLEMS} - count, seconds=0.002)
        count = getattr(search, "strategy", search)._walker.subproblems  # The release has none.
        if time.perf_counter() - last > 0.15:
            search.snapshot()
            last = time.perf_counter()
    print(time.perf_counter() - began, flush=True)
"""
# From the slider's input to the end of the frame that shows it, with a rest before the next.
_SCRUB = """async (slider) => {
  const times = [];
  for (let step = 1; step <= 100; step++) {
    await new Promise((rested) => setTimeout(rested, 60));
    const [began, channel] = [performance.now(), new MessageChannel()];
    slider.value = Math.round((slider.max * step) / 101);
    slider.dispatchEvent(new Event("input"));
    requestAnimationFrame(() => channel.port2.postMessage(0));
    await new Promise((painted) => (channel.port1.onmessage = painted));
    times.push(performance.now() - began);
  }
  return times;
}"""
_SCRUBBED = {
    "the paper's, s = 14": "method=paper&s=14",
    "the paper's, s = 19": "method=paper&s=19",
    "the paper's, 30 random rows": "example=random&method=paper",
    "the default, s = 16, none forced": "method=auto&forced=&s=16",
}


def watched_searches() -> None:
    _time_against_the_release()
    _snapshot_sizes()
    _scrubs()


def _time_against_the_release() -> None:
    normal = np.random.default_rng(0).standard_normal
    work = {
        "the paper's, 36 × 6": (normal((36, 6)), 12, {}, "paper"),
        "the paper's, 26 × 6, each row up to 3 times": (
            normal((26, 6)),
            12,
            {"max_replicates": 3},
            "paper",
        ),
        "the default, 70 × 24": (normal((70, 24)), 26, {}, "auto"),
    }
    with release.old_and_new(release.RELEASE, _WATCHER) as (then, now, _):
        times = {
            name: release.in_turns(partial(then, call), partial(now, call), rounds=3)
            for name, call in work.items()
        }
    rows = [(name, before, after, after / before) for name, (before, after) in times.items()]
    print_table([f"{_SUBPROBLEMS:,} subproblems", f"{release.RELEASE}, s", "now, s", "ratio"], rows)
    worst = max(row[-1] for row in rows)
    print_target("a watched search takes at most 1.15× its time", f"{worst:.2f}×", worst <= 1.15)


def _snapshot_sizes() -> None:
    """Of a search that is stopped there, as only the last snapshot has the moments."""

    def megabytes(case: tuple, subproblems: int) -> float:
        search = Search(case[0], Settings(method=case[1], traced_nodes=TRACED_NODES))
        assert not search.advance(subproblems=subproblems)
        search.stop()
        return len(pickle.dumps(search.snapshot())) / 1e6

    cases = {
        "the paper's, 44 × 6": (instances.gaussian(44, 6, 14), "paper"),
        "the default, 80 × 24": (instances.gaussian(80, 24, 25), "auto"),
    }
    sizes = {name: [megabytes(case, n) for n in (10**4, 10**6)] for name, case in cases.items()}
    rows = [(name, small, large, large / small) for name, (small, large) in sizes.items()]
    print_table(["search", "at 10,000, MB", "at a million, MB", "ratio"], rows)
    worst = max(row[-1] for row in rows)
    print_target("a snapshot at most doubles", f"{worst:.2f}×", worst <= 2)


def _scrubs() -> None:
    chromium = chromium_path()
    rows: list[tuple[str, float, float]] = []
    with running_app() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(90_000)
        for name, query in _SCRUBBED.items():
            page.goto(f"{server.url}/Solve?{query}&pace=full")
            page.get_by_role("button", name="Solve", exact=True).click()
            slider = page.get_by_role("slider", name="Replay up to")
            slider.wait_for()
            page.wait_for_timeout(2000)
            median, slow = np.percentile(slider.evaluate(_SCRUB), [50, 95])
            rows.append((name, median, slow))
    print_table(["search", "median, ms", "95th percentile, ms"], rows)
    worst = max(row[-1] for row in rows)
    print_target("a scrub redraws within 50 ms", f"{worst:.0f} ms", worst <= 50)
