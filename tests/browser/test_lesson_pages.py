import csv

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def chart(page):
    return page.locator(".st-key-main .chart")


def legend(page):
    return chart(page).locator(".legend")


def slider(page, symbol):
    return page.get_by_role("slider", name=f"{symbol}, ")


def verdict(page):
    return page.locator(".verdict")


def open_editor(page):
    page.get_by_text("Edit X and F").click()
    # While it unfolds, a button can slide away between the press and the release.
    fold = page.locator("details", has_text="Edit X and F").element_handle()
    page.wait_for_function("fold => fold.open && !fold.style.height", arg=fold)
    return page.get_by_label("X, one row a line").first


def test_links_set_the_sliders_on_a_server_that_has_just_started(page, fresh_app_url):
    links = {
        "The_singular_case?alpha=1e-6&s=2": "Spectral limit 6",
        "Neither_bound_wins?s=3&relaxation=true": "Hadamard 6Spectral 8.16228Relaxation",
        # The two ends of the line take 75 more runs each: (5 + 150)(10 + 4 · 150).
        "Heavy_replication?matrix=Line&k=150&alpha=0.005": "Optimum 94,550",
    }
    for link, values in links.items():
        page.goto(f"{fresh_app_url}/{link}")
        expect(legend(page)).to_contain_text(values)
        expect(chart(page)).to_be_in_viewport(ratio=1)
        expect(slider(page, "α")).to_be_in_viewport(ratio=1)
        expect(slider(page, "α")).to_have_attribute(
            "aria-valuetext", link.partition("alpha=")[2].partition("&")[0] or "0"
        )
        expect(page.locator(".katex-error")).to_have_count(0)
    page.goto(f"{fresh_app_url}/?points=1,6&optimum=true")
    expect(page.get_by_text("That is D-optimal")).to_be_visible()
    page.goto(f"{fresh_app_url}/Experiments?table=Random&seed=7&count=3")
    expect(page.get_by_label("First seed")).to_have_value("7")


@pytest.mark.parametrize(
    "name",
    [
        "Neither_bound_wins",
        "Heavy_replication?matrix=Parabola&k=200&alpha=0.01",
        "The_singular_case?alpha=2e-8",
    ],
)
def test_a_phone_shows_the_chart_with_its_sliders_and_clips_no_formula(page, app_url, name):
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(f"{app_url}/{name}")
    expect(legend(page)).to_be_visible()
    expect(page.get_by_role("link", name="Next:")).to_be_attached()
    expect(chart(page)).to_be_in_viewport(ratio=1)
    expect(page.locator(".sliders")).to_be_in_viewport(ratio=1)
    page.get_by_role("button", name="All", exact=True).click()
    expect(page.locator(".step:visible").nth(6)).to_be_visible()
    formulas = page.locator(".lines, .katex-display, .stepper")
    assert max(formulas.evaluate_all("all => all.map(e => e.scrollWidth - e.clientWidth)")) <= 2


def test_quick_clicks_on_the_home_page_all_count(page, app_url):
    page.goto(f"{app_url}/?points=")
    for number in (1, 2, 6, 2):
        page.get_by_role("checkbox", name=f"Point {number}", exact=True).click()
    expect(page.get_by_text("32.8329")).to_be_visible()
    page.wait_for_url(lambda url: url.endswith("points=1%2C6"))
    assert float(page.locator("ellipse.yours").get_attribute("rx")) < 2
    page.get_by_role("button", name="Clear the points").click()
    expect(page.locator(".point[aria-checked=true]")).to_have_count(0)


def test_sliders_and_edits_go_into_the_link_and_stay_on_their_page(page, app_url):
    page.goto(f"{app_url}/Neither_bound_wins")
    expect(legend(page)).to_contain_text("Hadamard 18")
    page.get_by_role("slider").first.press("ArrowLeft")
    expect(legend(page)).to_contain_text("Hadamard 6")
    page.wait_for_url(lambda url: url.endswith("s=3"))

    editor = open_editor(page)
    editor.fill("1 0\n0 1\n2 0\n0 3\n1 1")
    editor.press("Control+Enter")
    expect(legend(page)).to_contain_text("Optimum 10")
    page.reload()
    expect(legend(page)).to_contain_text("Optimum 10")

    page.get_by_role("link", name="The singular case").click()
    expect(legend(page)).to_contain_text("Hadamard 2,673.67")
    editor = open_editor(page)
    editor.fill("1 1\n<b>x</b> 2")
    editor.press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("'<b>x</b>' in row 2, column 1")
    page.get_by_role("button", name="Reset to the paper's").click()
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(editor).to_have_value("1  1\n-1  1\n1  0\n0  1")


def test_a_held_slider_moves_the_verdict_and_tells_the_server_only_on_release(page, app_url):
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    page.goto(f"{app_url}/Neither_bound_wins?relaxation=true")
    expect(verdict(page)).to_contain_text("Spectral wins, 15 against 18")
    expect(page.get_by_role("link", name="Next:")).to_be_attached()
    marker = chart(page).locator("[data-series=hadamard] .current")
    place, box = marker.bounding_box(), slider(page, "s").bounding_box()
    middle, sent_before = box["y"] + box["height"] / 2, len(sent)

    page.mouse.move(box["x"] + box["width"] * 2 / 3, middle)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 3, middle, steps=4)
    expect(verdict(page)).to_contain_text("Hadamard wins, 6 against 8.16228")
    expect(legend(page)).to_contain_text("Optimum 6")
    assert marker.bounding_box()["x"] < place["x"]
    assert len(sent) == sent_before

    visits = page.evaluate("history.length")
    page.mouse.up()
    page.wait_for_url(lambda url: url.endswith("?relaxation=true&s=3"))
    assert page.evaluate("history.length") == visits
    page.get_by_text("Add the relaxation bound").click()
    expect(legend(page)).not_to_contain_text("Relaxation")
    expect(slider(page, "s")).to_have_value("3")
    open_editor(page)
    page.get_by_role("button", name="Reset to the paper's").click()
    expect(verdict(page)).to_contain_text("Spectral wins, 15 against 18")


def test_play_sweeps_to_the_end_and_the_footer_searches_that_problem(page, app_url):
    page.goto(f"{app_url}/The_singular_case?alpha=1e-7")
    page.get_by_role("button", name="Play α").click()
    page.wait_for_url(lambda url: url.endswith("alpha=1e-8"))
    expect(legend(page)).to_contain_text("Hadamard 266,666,673.7")
    expect(page.get_by_role("button", name="Play α")).to_be_visible()
    slider(page, "s").press("End")
    page.wait_for_url(lambda url: "s=4" in url)
    page.get_by_role("button", name="Search this problem").click()
    page.wait_for_url("**/Solve*")
    expect(page.get_by_role("spinbutton", name="Runs s")).to_have_value("4")


def test_the_quadratic_table_runs_downloads_and_opens_on_the_solve_page(page, app_url):
    page.goto(f"{app_url}/Experiments")
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_text("39 of 42")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    with download.value.path().open(newline="") as file:
        lines = list(csv.DictReader(file))
    assert (len(lines), lines[-1]["bound_calls"]) == (42, "108")

    # The table is a canvas. This is the button in its second row, s = 13.
    page.locator(".dvn-scroller").click(position={"x": 35, "y": 88}, delay=100)
    page.wait_for_url("**/Solve*")
    expect(page.get_by_text("9,783,296").first).to_be_visible()
