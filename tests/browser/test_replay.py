"""The designs, the rows, and one moment in every view."""

import math

import numpy as np
import pytest

from dopt_core import examples
from dopt_core.figures.search.style import mark
from dopt_core.problem import Problem
from dopt_core.search.engine import Search
from dopt_core.search.fates import FATHOMED, Fate
from dopt_core.search.settings import Settings
from dopt_core.ui.live import status
from dopt_core.ui.live.controls import traced
from tests.browser.forms import button, radio, type_into
from tests.browser.test_saving import numbers
from tests.browser.visiting import shown, upload
from tests.search.test_shares import painted

expect = pytest.importorskip("playwright.sync_api").expect


def slider(page):
    return page.get_by_role("slider", name="Replay up to")


def solve(page):
    page.get_by_role("button", name="Solve", exact=True).click()
    expect(slider(page)).to_be_visible()
    shown(page)


def stopped_at(problem, method, count):
    search = Search(problem, traced(Settings(method=method)))
    search.advance(subproblems=count)
    return search.snapshot()


def traces(page, chart):
    """Once Plotly has caught up."""
    element = page.locator(f".live-{chart}:not(.traced)")
    return element.evaluate("({ data }) => data.map(({ uid, x, y }) => ({ uid, x, y }))")


def expect_moment(page, then):
    """Every view shows what a fresh search does when it is stopped there."""
    counters = [counter["value"] for counter in status.counters(then)]
    expect(page.locator(".live-counters dd")).to_have_text(counters)
    totals = then.fathomed.sum(axis=(0, 1))
    for cause in (cause for cause in FATHOMED if totals[cause]):
        label = mark(cause).label
        expect(page.locator(".live-causes")).to_contain_text(f"{label} {totals[cause]:,}")
        (line,) = (t for t in traces(page, "fathoming") if t["uid"] == label.replace(" ", "-"))
        assert (line["x"][-1], line["y"][-1]) == (then.subproblems, totals[cause])
    bound, incumbent = traces(page, "convergence")
    assert bound["x"][-1] == then.subproblems
    assert (bound["y"][-1], incumbent["y"][-1]) == pytest.approx(
        (then.result.value_bound, then.result.value)
    )

    designs = painted(then)
    names = ["Open", *(mark(fate).label for fate in list(Fate)[1:]), "Tightening", "Symmetry"]
    wanted = {
        name: count / designs.sum()
        for name, count in zip(names, designs, strict=True)
        if count > 0.5
    }
    shares = {name: float(share) for name, share in numbers(page.locator(".live-proof"))[1:]}
    assert shares == pytest.approx(wanted, rel=1e-5)
    header, *rows = numbers(page.locator(".live-tree"))
    fate, count = header.index("Fate"), header.index("Subproblems")
    assert sum(int(row[count]) for row in rows) == then.subproblems
    assert sum(int(row[count]) for row in rows if row[fate] == "Active") == then.active


def test_every_view_shows_one_moment_with_no_word_to_the_server(page, app_url):
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda _: sent.append(1)))
    page.goto(f"{app_url}/Solve?method=paper&s=17&pace=full")
    place = page.get_by_role("button", name="Solve", exact=True).bounding_box()
    solve(page)
    assert page.get_by_role("button", name="Solve", exact=True).bounding_box() == place
    sent.clear()
    problem = examples.quadratic_response(17)

    slider(page).fill("20")
    then = stopped_at(problem, "paper", 20)
    expect_moment(page, then)
    (active,) = (trace for trace in traces(page, "tree") if trace["uid"] == "active")
    assert len(active["x"]) == then.active
    expect(page.locator(".live-sentence")).to_contain_text("Active: with a bound")
    page.locator("h1").click()
    page.keyboard.press("ArrowRight")
    expect(page.locator(".live-event")).to_contain_text("Subproblem 21 (row")
    expect_moment(page, stopped_at(problem, "paper", 21))

    # Past the traced subproblems it goes on by samples.
    slider(page).fill("2000")
    for _ in range(3):
        page.keyboard.press("ArrowRight")
    expect(page.locator(".live-event")).to_contain_text("more subproblems. Fathomed:")
    count = [m for m in stopped_at(problem, "paper", None).moments if m.below][2].sample.subproblems
    expect_moment(page, stopped_at(problem, "paper", count))
    slider(page).press("End")
    expect(page.locator(".live-status")).to_contain_text("Proven optimal")
    assert not sent

    button(page, "In or out").click()
    expect(page.locator(".live-observation")).to_contain_text("after a row is fixed out")
    slider(page).fill("900")
    expect(page.locator(".live-place")).to_contain_text("900 of")
    by_side = stopped_at(problem, "paper", 900).fathomed.sum(axis=0)[:, Fate.SPECTRAL]
    assert ["Spectral", str(by_side[2]), str(by_side[1])] in numbers(
        page.locator(".live-fathoming")
    )


def test_tightening_on_an_upload_and_then_the_papers_method_on_a_smaller_problem(
    page, app_url, tmp_path
):
    matrix = np.random.default_rng(2).standard_normal((32, 6)).round(6)
    np.savetxt(path := tmp_path / "rows.csv", matrix, fmt="%.6f", delimiter=",")
    root = stopped_at(Problem.create(matrix, 11), "auto", None).nodes[0]
    forced, free = len(root.forced), root.free
    left = math.comb(free, 11 - forced)
    page.goto(f"{app_url}/Solve?pace=full")
    expect(page.get_by_role("radio", name="The paper's")).to_be_checked()
    radio(page, "Upload")
    expect(page.get_by_text("Switched to the default method")).to_be_visible()
    upload(page, path)
    expect(page.get_by_text("CSV, 32 × 6")).to_be_visible()
    type_into(page.get_by_role("spinbutton", name="Runs s"), "11")
    shown(page)
    solve(page)

    narrowing, cells = page.locator(".live-narrowing"), page.locator(".live-cells")
    expect(narrowing).to_contain_text(f"{math.comb(32, 11):,} designs become {left:,}.")
    expect(cells.locator("[data-state=free]")).to_have_count(free)
    expect(cells.locator("[data-state=raised]")).to_have_count(forced)
    page.get_by_label("Step through the tightening").fill("1")
    expect(cells.locator("[data-state=free]")).to_have_count(31)
    after = math.comb(31, 11 - root.narrowed[0][1])
    expect(narrowing).to_contain_text(f"{math.comb(32, 11):,} designs become {after:,}.")
    page.get_by_text("click to zoom in ▸").click(force=True)
    expect(page.locator(".live-scope")).to_have_text(f"Subproblem 1: {left:,} designs")
    page.locator(".live-proof").get_by_role("button", name="Zoom out").click()
    expect(page.locator(".live-scope")).to_have_text(f"All {math.comb(32, 11):,} designs")

    best = page.locator(".live-counters dd").first.inner_text()
    button(page, "Watch the paper's method on this").click()
    expect(page.get_by_text("would run long")).to_be_visible()
    page.get_by_role("button", name="Watch a smaller problem").click()
    expect(page.get_by_text("This is a smaller problem")).to_be_visible()
    expect(page.locator(".live-causes")).to_contain_text("Hadamard")
    expect(page.locator(".live")).to_have_attribute("data-state", "proven")
    expect(page.locator(".live-counters dd").first).to_have_text(best)
    expect(page.locator("p", has_text="no other choice")).to_contain_text("forced runs has")
    page.reload()
    expect(page.get_by_text("is gone")).to_be_visible()
    upload(page, path)
    button(page, "Back to my problem").click()
    expect(page.locator(".live-scope")).to_have_text(f"All {math.comb(32, 11):,} designs")
    expect(page.get_by_text("This is a smaller problem")).to_have_count(0)


def test_under_groups_the_widths_are_subproblems_and_it_says_so(page, app_url):
    page.goto(f"{app_url}/Design")
    button(page, "Blocks").click()
    page.get_by_role("button", name="Watch the proof").click()
    expect(page.locator(".live-scope")).to_contain_text("by number of subproblems")
    expect(slider(page)).to_be_visible()
    header, *shares = numbers(page.locator(".live-proof"))
    assert header == ["Cause", "Share of the subproblems"]
    assert sum(float(share) for _, share in shares) == pytest.approx(1)
