"""Moving about the app as a visitor does, and reading all that a page shows."""

import difflib
import re
import time

import pytest

expect = pytest.importorskip("playwright.sync_api").expect

PATIENCE_SECONDS = 60
FRIENDS = "Ann-Bob-Cy-Ann, Cy-Di, Di-Ed-Flo-Di"
# Every word, field and state of a control, inside components too. Charts and tables are drawn
# from the same state, but by their own size and timing. A word on what happened is no state.
_SHOWN = """() => {
  const lines = [];
  const skipped = `style, script, [data-testid=stDataFrame], .js-plotly-plot, .plot, .toolbar,
    .katex-html, .st-key-what_happened`;
  const visit = (node) => {
    if (node.nodeType === Node.TEXT_NODE) return node.data.trim() && lines.push(node.data.trim());
    if (node.matches?.(skipped) || node.hidden) return;
    if (node.matches?.("input, textarea") && node.type !== "file") {
      const isTick = ["checkbox", "radio"].includes(node.type);
      return lines.push(`[${isTick ? node.checked : node.value}]`);
    }
    for (const name of ["aria-checked", "aria-selected", "data-edge"]) {
      if (node.hasAttribute?.(name)) lines.push(`${name}=${node.getAttribute(name)}`);
    }
    [...(node.shadowRoot?.childNodes ?? []), ...node.childNodes].forEach(visit);
  };
  visit(document.querySelector("[data-testid=stMain]") ?? document.body);
  return lines;
}"""
_IS_AT_REST = """() =>
  document.querySelector("[data-test-script-state=notRunning] .st-key-script_address_last")
  && !document.querySelector("[data-stale=true], [data-testid=stSkeleton]")"""
_STILL_WORKING = ("Proving the optimum at", "Counting. This", "Compiling the search", "Searching.")


def shown(page):
    """Once it has stopped changing."""
    deadline, last = time.monotonic() + PATIENCE_SECONDS, None
    while time.monotonic() < deadline:
        page.wait_for_function(_IS_AT_REST)
        now = page.evaluate(_SHOWN)
        if now == last and not any(line.startswith(_STILL_WORKING) for line in now):
            return now
        last = now
        page.wait_for_timeout(400)
    pytest.fail(f"{page.url} does not come to rest")


def expect_shown(page, wanted):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while (now := page.evaluate(_SHOWN)) != wanted:
        if time.monotonic() > deadline:
            differences = difflib.unified_diff(wanted, now, "wanted", page.url, n=1, lineterm="")
            pytest.fail("\n".join(differences))
        page.wait_for_timeout(50)


def expect_link_to_show(page, wanted):
    other = page.context.new_page()
    other.goto(page.url)
    expect_shown(other, wanted)
    other.close()


def navigate(page, label):
    name = re.compile(rf"^{label}( Example 3\.\d)?$")
    page.locator(".st-key-navigation").get_by_role("link", name=name).click()


def go_next(page):
    page.get_by_role("link", name="Next:").click()


def steps(page):
    """How far into the history the tab is."""
    return page.evaluate("navigation.currentEntry.index")


def legend(page):
    return page.locator(".st-key-main .chart .legend")


def expect_values(page, hadamard, spectral, optimum):
    for value in (f"Hadamard {hadamard}", f"Spectral {spectral}", f"Optimum {optimum}"):
        expect(legend(page).get_by_text(value, exact=True)).to_be_visible()


def type_graph(page, text):
    page.get_by_role("button", name="Type edges").click()
    page.get_by_role("textbox", name="Edges: two names").fill(text)
    page.get_by_role("button", name="Replace the graph").click()
    page.keyboard.press("Escape")


def upload(page, path):
    page.locator("input[type=file]").first.set_input_files(path)
