import math
import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

from dopt_core import bounds
from dopt_core.lessons.weights import plane
from dopt_core.ui.pictures.component import WEB

expect = pytest.importorskip("playwright.sync_api").expect

ANCHORS = {
    "Branch_and_bound": ("feasibility", "incumbent", "hadamard", "spectral"),
    "A_stronger_bound": (
        *("relaxation", "tightening", "factorisation", "complement"),
        *("linx", "parity", "balance"),
    ),
}


def press(place, name):
    place.get_by_role("button", name=name, exact=True).click()


def card(page, number):
    return page.get_by_role("region", name=f"Subproblem {number}", exact=True)


def comment(page):
    return page.locator(".board .comment")


def figure(page, mark):
    return page.locator(f".weights .figure[data-mark={mark}] b")


def test_from_the_first_design_through_a_wrong_call_to_a_proof(page, app_url):
    # Playwright scrolls the page when it retries a click on a card that is still sliding in.
    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{app_url}/Branch_and_bound")
    expect(page.locator(".board")).to_be_in_viewport(ratio=1)
    for step in ("Add row 4", "Add row 7", "Add row 5", "Swap row 4 for 3"):
        press(page, step)
    expect(comment(page)).to_contain_text("No swap beats 389")
    expect(page).to_have_url(re.compile("step=4"))
    page.keyboard.press("Enter")  # The focus has passed to "Play the solver".

    press(card(page, 1), "Fathom")
    expect(comment(page)).to_contain_text("Wrong call. In subproblem 1, the tighter bound")
    expect(page.locator(".board")).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("button", name="Play the rest")).to_be_disabled()
    press(page, "Undo")
    expect(comment(page)).to_contain_text("pick a row to branch on")
    card(page, 1).locator(".point").nth(2).click()
    expect(card(page, 3).locator(".figure").first).to_have_text("Hadamard11")
    expect(page.locator(".strip [data-fate=active]")).to_have_count(2)
    press(card(page, 2), "Fathom")
    press(card(page, 3), "Fathom")  # Without waiting for the answer to the first.
    expect(comment(page)).to_contain_text("Proven: 11 is the optimum")
    expect(page.locator(".strip [data-fate=active]")).to_have_count(0)
    expect(page).to_have_url(re.compile(r"five=1b3\.2f\.3f"))
    press(page, "Next: Eight rows →")
    expect(page.locator(".strip li")).to_have_count(20)


def test_hints_lead_to_the_shortest_proof_on_eight_rows(page, app_url):
    page.goto(f"{app_url}/Branch_and_bound?part=Eight+rows&eight=1b3.nonsense")
    press(page, "Play the rest")
    expect(page.locator(".scores")).to_contain_text("You, with help")
    press(page, "Undo")
    expect(page.locator(".tree .node")).to_have_count(3)
    press(page, "Restart")
    idle = page.locator(".board[aria-busy=false]")
    expect(idle).to_be_visible()
    while page.get_by_role("button", name="Hint").is_enabled():
        press(page, "Hint")
        page.locator(".hinted").press("Enter")
        expect(idle).to_be_visible()
    expect(comment(page)).to_contain_text("Proven: 414 is the optimum, with rows 3, 4 and 8")
    expect(page.locator(".scores b")).to_have_text([f"{n} bound calls" for n in (10, 14, 10)])
    expect(page.locator(".ending")).to_be_focused()


def test_the_bound_follows_a_point_that_is_still_held(page, app_url):
    page.goto(f"{app_url}/A_stronger_bound")
    expect(page.locator(".weights")).to_be_in_viewport(ratio=1)
    before = figure(page, "relaxation").text_content()
    page.locator(".weights .point").nth(4).hover()
    box = page.locator(".weights .point").nth(4).bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"], box["y"] - 40, steps=3)
    held = figure(page, "relaxation").text_content()
    assert held != before
    assert "w=" not in page.url
    page.mouse.up()
    expect(page).to_have_url(re.compile("w="))
    weights = plane.parse_weights(parse_qs(urlsplit(page.url).query)["w"][0], capped=False)
    bound = math.exp(bounds.tangent(plane.problem(False), weights).log_bound)
    expect(figure(page, "relaxation")).to_have_text(f"{bound:.1f}")
    assert float(held) == pytest.approx(bound, rel=0.005)  # The link rounds the weights.

    page.get_by_role("slider", name="Weight of row 1").press("End")
    expect(comment(page)).to_contain_text("All the weight lies on one line")
    for said, onward in (
        ("equivalence theorem", "Cap at 1"),
        ("only fractional weights", "Round"),
    ):
        press(page, "Best weights")
        expect(page).to_have_url(re.compile("w=best"))
        expect(comment(page)).to_contain_text(said)
        expect(figure(page, "relaxation")).to_have_text(figure(page, "candidate").text_content())
        press(page, f"Next: {onward} →")
        expect(comment(page)).not_to_contain_text(said)
        expect(page).not_to_have_url(re.compile("w="))
    expect(comment(page)).to_contain_text("rows 1, 5 and 6 give 107.4")
    press(page, "Next: Tighten →")
    expect(comment(page)).to_contain_text("rows 3, 4 and 7 can be removed")
    expect(page.locator(".katex-error")).to_have_count(0)


@pytest.mark.parametrize("capped", [False, True])
def test_the_browsers_arithmetic_is_the_librarys(page, capped):
    problem, random = plane.problem(capped), np.random.default_rng(0)
    cap = int(problem.upper[0])
    drags = [[int(random.integers(7)), random.uniform(-0.3, 1.3)] for _ in range(200)]
    source = (WEB / "boards/relaxation.js").read_text(encoding="utf-8").replace("export ", "")
    states = page.evaluate(
        f"""([points, weights, drags, cap, runs]) => {{
            {source}
            return drags.map(([row, weight]) => {{
                weights = reweigh(weights, row, weight, cap);
                return [weights, tangent(points, weights, cap, runs)];
            }});
        }}""",
        [problem.candidates.tolist(), [plane.RUNS / 7] * 7, drags, cap, plane.RUNS],
    )
    for (row, wanted), (weights, drawn) in zip(drags, states, strict=True):
        assert weights[row] == min(max(wanted, 0), cap)
        assert sum(weights) == pytest.approx(plane.RUNS)
        assert 0 <= min(weights) <= max(weights) <= cap
        at = bounds.tangent(problem, np.array(weights))
        assert np.log([drawn["det"], drawn["bound"]]) == pytest.approx([at.log_det, at.log_bound])
        assert drawn["variances"] == pytest.approx(at.variances)
        assert drawn["threshold"] == pytest.approx(at.threshold)
        assert drawn["fill"] == at.fill.tolist()
        assert np.log(drawn["ifMoved"]) == pytest.approx(at.log_bounds_if_moved)


@pytest.mark.parametrize("route", ANCHORS)
def test_a_link_to_a_cause_lands_on_it(page, app_url, route):
    # One load is enough to see that the boards above do not push the place out of view.
    *others, last = ANCHORS[route]
    page.goto(f"{app_url}/{route}#{last}")
    expect(page.get_by_text("Search this problem")).to_be_attached()
    expect(page.locator(".board .plane").last).to_be_attached()
    expect(page.locator(f"#{last}")).to_be_in_viewport(ratio=1)
    expect(page.locator(f"#{last}")).to_have_css("text-decoration-line", "underline")
    for anchor in others:
        expect(page.locator(f"#{anchor}")).to_have_count(1)
