import pytest

from tests.browser.forms import button, radio
from tests.browser.stepping import COMMON, ENDINGS, expect_in_view, step_through
from tests.browser.visiting import go_next, shown

expect = pytest.importorskip("playwright.sync_api").expect

# The smallest text in the window, in pixels as drawn. Exponents and indices do not count.
_SMALLEST_TEXT = """() => {
  const found = [];
  const skipped = "style, title, .katex, sub, sup, tspan[dy], :is(msub, msup, msubsup) > * + *";
  const visit = (node) => {
    if (node.matches?.(skipped)) return;
    [...(node.shadowRoot?.childNodes ?? []), ...node.childNodes].forEach(visit);
    const holder = node instanceof Text && node.data.trim() && node.parentElement;
    if (!holder || !holder.checkVisibility({ visibilityProperty: true })) return;
    const { top, bottom, width } = holder.getBoundingClientRect();
    const { a = 1, b = 0 } = holder.getScreenCTM?.() ?? {};
    const size = Math.hypot(a, b) * parseFloat(getComputedStyle(holder).fontSize);
    if (width > 1 && top < innerHeight && bottom > 0) found.push([size, node.data]);
  };
  visit(document.querySelector("[data-testid=stMain]"));
  return found.sort(([one], [other]) => one - other)[0];
}"""


def expect_legible(page, least=20):
    size, text = page.evaluate(_SMALLEST_TEXT)
    assert size >= least - 0.1, f"{page.url}: {text!r} is {size:.1f} px"


def test_presenting_stays_on_with_large_text_and_no_scrolling(page, app_url):
    def expect_presented(title, *selectors):
        expect(page.get_by_role("heading", name=title, level=1)).to_be_visible()
        shown(page)
        assert page.url.endswith("present=true")
        expect(
            page.locator(".st-key-navigation a:visible, .st-key-prose_introduction:visible")
        ).to_have_count(0)
        expect_in_view(page, *selectors)
        expect_legible(page)

    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{app_url}/Neither_bound_wins")
    button(page, "Present").click()
    for title, ending in ENDINGS.items():
        expect_presented(title, ".chart")
        step_through(page, COMMON + ending, lambda: expect_legible(page))
        go_next(page)
    expect_presented("Branch and bound", ".board")
    radio(page, "Eight rows")
    button(page, "Branch on row 3").click()
    expect(page.get_by_role("heading", name="Subproblem 3")).to_be_visible()
    expect_presented("Branch and bound", ".board")
    go_next(page)
    expect_presented("A stronger bound", ".weights")
    go_next(page)
    expect_presented("Why it is hard", "svg.picture", ".matrix", ".st-key-verdict")
    go_next(page)
    expect_presented("Experiments", ".st-key-main")
    go_next(page)
    page.get_by_role("button", name="Solve", exact=True).click()
    expect(page.locator(".live[data-state=proven]")).to_be_visible()
    parts = [f".live-{part}" for part in ("designs", "tree", "fathoming", "replay")]
    expect_presented("Solve", *parts)
    page.set_viewport_size({"width": 1920, "height": 1080})
    expect(page.locator("html")).to_have_css("font-size", "30px")
    page.wait_for_function(f"({_SMALLEST_TEXT})()[0] > 29.9")
    expect_in_view(page, *parts)
    page.keyboard.press("Escape")
    expect(page.get_by_role("spinbutton", name="Runs s")).to_be_visible()
    page.go_back()
    expect(page.get_by_role("heading", name="Experiments")).to_be_visible()
    page.wait_for_url("**/Experiments")
