import itertools
import re

import networkx as nx
import pytest

from dopt_core.graphs.drawing import Drawing
from dopt_core.graphs.formats.link import write_link
from dopt_core.graphs.gallery import random_graph
from tests.browser.canvas import Canvas

expect = pytest.importorskip("playwright.sync_api").expect

CORNERS = [(80, 320), (160, 80), (240, 320), (360, 320), (440, 80), (520, 320)]
TWO_TRIANGLES = ["1 2", "1 3", "2 3", "4 5", "4 6", "5 6"]


def between(one, other):
    return (one[0] + other[0]) / 2, (one[1] + other[1]) / 2


@pytest.fixture
def canvas(page, app_url):
    page.goto(f"{app_url}/Why_it_is_hard")
    canvas = Canvas(page)
    expect(canvas.picture.locator("[data-vertex]")).to_have_count(6)
    return canvas


def draw_two_triangles(canvas):
    canvas.press("Clear")
    for corner in CORNERS:
        canvas.click(corner)
    for ends in itertools.combinations(CORNERS[:3], 2):
        canvas.drag(*ends)
    for ends in itertools.combinations(CORNERS[3:], 2):
        for end in ends:
            canvas.click(end)


def test_two_triangles_are_a_yes_and_one_edge_fewer_is_a_no(canvas, page):
    canvas.view("Solve")
    draw_two_triangles(canvas)
    assert canvas.edges() == TWO_TRIANGLES
    canvas.saved()
    expect(canvas.verdict).to_contain_text("Yes. The maximum determinant is 4² = 16")
    expect(canvas.picture.locator(".triangle")).to_have_count(2)
    expect(page.locator(".st-key-cross_check")).to_contain_text("yes, which agrees")

    canvas.press("Erase")
    canvas.click(between(*CORNERS[:2]))
    expect(canvas.verdict).to_contain_text("No.")
    expect(page.locator(".st-key-cross_check")).to_contain_text("no, which agrees")

    canvas.press("Undo")
    expect(canvas.verdict).to_contain_text("Yes.")
    canvas.press("Open on the Solve page, with its tree")
    expect(page.get_by_text("Proven optimal").first).to_be_visible()
    expect(page.get_by_role("combobox").first).to_have_value("A graph of 6 vertices and 6 edges")
    page.get_by_role("link", name="Why it is hard").click()
    expect(canvas.picture.locator(".triangle")).to_have_count(2)
    page.keyboard.press("Escape")
    canvas.press("Redo")
    assert canvas.edges() == TWO_TRIANGLES[1:]


def test_a_near_miss_is_meant_for_the_vertex(canvas):
    canvas.press("Clear")
    first, second, third = CORNERS[:3]
    for corner in (first, second, third):
        canvas.click(corner)
    miss = 16 + 7  # The radius, and a little more.
    canvas.drag(first, (second[0] + miss, second[1]))
    canvas.drag((second[0], second[1] - miss), third)
    canvas.click((third[0] + miss, third[1]))
    canvas.click(first)
    assert (len(canvas.places()), canvas.edges()) == (3, TWO_TRIANGLES[:3])


def test_no_stroke_is_lost_to_a_slow_server(page, app_url):
    held, holding = [], []

    def relay(socket):
        server = socket.connect_to_server()
        server.on_message(lambda m: held.append((socket, m)) if holding else socket.send(m))

    def release():
        holding.clear()
        while held:
            socket, message = held.pop(0)
            socket.send(message)

    page.route_web_socket("**/_stcore/stream", relay)
    page.goto(f"{app_url}/Why_it_is_hard")
    canvas = Canvas(page)
    expect(canvas.verdict).to_contain_text("Yes.")

    holding.append(True)
    draw_two_triangles(canvas)
    assert canvas.edges() == TWO_TRIANGLES
    expect(page.locator(".canvas")).to_have_attribute("data-saved", "false")
    drawn = canvas.places()
    # Every stale answer arrives in the middle of a drag.
    canvas.press("Move")
    canvas.drag(CORNERS[1], (160, 160), halfway=lambda: (release(), canvas.saved()))
    canvas.saved()
    moved = canvas.places()
    assert [name for name in drawn if drawn[name] != moved[name]] == ["2"]
    assert canvas.edges() == TWO_TRIANGLES

    page.reload()
    expect(canvas.verdict).to_contain_text("Yes.")
    expect(canvas.picture.locator("[data-vertex]")).to_have_count(6)
    assert (canvas.places(), canvas.edges()) == (moved, TWO_TRIANGLES)


def test_strokes_that_went_with_the_connection_are_sent_again(page, app_url):
    dropping = []

    def relay(socket):
        server = socket.connect_to_server()
        socket.on_message(lambda m: dropping.append(m) if dropping else server.send(m))

    page.route_web_socket("**/_stcore/stream", relay)
    page.goto(f"{app_url}/Why_it_is_hard")
    canvas = Canvas(page)
    expect(canvas.verdict).to_contain_text("Yes.")
    dropping.append(True)
    canvas.click((300, 90))
    while len(dropping) == 1:
        page.wait_for_timeout(50)
    dropping.clear()
    expect(canvas.verdict).to_contain_text("cannot cover 7 vertices")
    canvas.saved()


def test_the_drawing_outlives_the_servers_session(page, app_url):
    # Streamlit asks for its old session by a third subprotocol. Without that it gets a new one.
    page.add_init_script(
        """window.WebSocket = class extends WebSocket {
          constructor(url, protocols) { super(url, protocols.slice(0, 2)); window.socket = this; }
        }"""
    )
    page.goto(f"{app_url}/Why_it_is_hard?graph={write_link(random_graph(9, 1, 0))}")
    canvas = Canvas(page)
    canvas.press("Clear")
    canvas.saved()
    canvas.press("Gallery")
    page.get_by_role("menuitem", name="9-cycle").click()
    canvas.press("Reveal")
    expect(canvas.verdict).to_contain_text("is 4, below 4³")
    cycle = canvas.edges()
    page.evaluate("socket.close()")
    page.wait_for_function("socket.readyState === WebSocket.OPEN")
    canvas.click((300, 200))
    expect(page.get_by_text("fewer edges (9) than vertices (10)")).to_be_visible()
    canvas.saved()
    assert (len(canvas.places()), len(cycle), canvas.edges()) == (10, 9, cycle)


def test_the_keyboard_alone_edits_the_graph(canvas, page):
    page.get_by_role("button", name="Type edges").press("Enter")
    page.locator("textarea").press_sequentially("1-2-3-1")
    page.get_by_role("button", name="Replace the graph").press("Enter")
    expect(canvas.verdict).to_contain_text("4¹ = 4")
    page.keyboard.press("Escape")
    canvas.picture.press("ArrowUp")
    expect(page.locator(".row[aria-selected=true]")).to_have_text("2–3011")
    canvas.picture.press("Delete")
    expect(canvas.verdict).to_contain_text("No.")
    canvas.picture.press("Control+z")
    expect(canvas.verdict).to_contain_text("Yes.")


def test_a_full_canvas_refuses_a_vertex_and_scrolls_to_a_rows_ones(page, app_url):
    drawing = Drawing.create(random_graph(60, 0, 0).place_of, [("59", "60")])
    page.goto(f"{app_url}/Why_it_is_hard?graph={write_link(drawing)}")
    canvas = Canvas(page)
    expect(canvas.verdict).to_contain_text("No.")
    expect(page.locator(".tally")).to_have_text("60 vertices, 1 edge")
    canvas.click((300, 200))
    expect(page.locator(".hint")).to_contain_text("at most 60 vertices")
    assert len(canvas.places()) == 60
    canvas.picture.press("ArrowDown")
    for end in range(2):
        expect(page.locator(".row[aria-selected=true] b").nth(end)).to_be_in_viewport()


def test_the_views_are_linked(canvas, page):
    draw_two_triangles(canvas)
    canvas.saved()
    expect(page.locator("[role=option]")).to_have_count(6)
    canvas.click(between(*CORNERS[3:5]))
    expect(page.locator(".row[aria-selected=true]")).to_have_text("4–5000110")
    page.get_by_role("option", name="1–3").click()
    assert canvas.edges(".halo + .edge") == ["1 3"]

    canvas.view("Try it yourself")
    expect(page.locator(".hint")).to_contain_text("pick it")
    for corners in (CORNERS[:3], CORNERS[3:]):
        for ends in itertools.combinations(corners, 2):
            canvas.click(between(*ends))
    expect(page.locator(".st-key-determinants")).to_contain_text("4² = 16")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Space")
    expect(page.locator(".legend")).to_have_text(
        "odd 1-tree: 1even 1-tree: 0tree: 1too many edges: 0"
    )


def test_fingers_draw_on_a_phone(canvas, page):
    page.set_viewport_size({"width": 390, "height": 800})
    screen = page.context.new_cdp_session(page)
    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True})

    def touch(*points):
        for number, point in enumerate(points):
            x, y = canvas.on_screen(point)
            kind = "touchMove" if number else "touchStart"
            screen.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            )
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    canvas.press("Clear")
    first, second, third = CORNERS[:3]
    touch(first)
    touch(second)
    touch(first, between(first, second), second)
    touch(second, between(second, third), third)
    touch(third)
    touch(first)
    assert canvas.edges() == TWO_TRIANGLES[:3]
    expect(canvas.verdict).to_contain_text("4¹ = 4")
    expect(page.locator(".answer")).to_have_text("Splits into triangles: yes")
    expect(page.locator(".answer")).to_be_in_viewport()

    canvas.press("Move")
    touch(second, between(second, (400, 150)), (400, 150))
    assert canvas.places()["2"] == "translate(400 150)"
    canvas.press("Erase")
    touch(first)
    assert canvas.edges() == ["2 3"]


def test_imported_names_stay_text_and_are_exported_again(canvas, page):
    names = ["<img src=x>", "**bold** $x$", "__proto__"]
    content = "".join(f"{u},{v}\n" for u, v in itertools.combinations(names, 2)).encode()
    canvas.view("Solve")
    page.get_by_role("button", name="Import").click()
    page.locator("input[type=file]").set_input_files(
        {"name": "graph.csv", "mimeType": "text/csv", "buffer": content}
    )
    expect(page.get_by_text("{**bold** $x$, <img src=x>, __proto__}").first).to_be_visible()
    assert sorted(canvas.places()) == sorted(names)
    expect(page.locator("img[src=x]")).to_have_count(0)

    page.keyboard.press("Escape")
    page.get_by_role("button", name="Export and link").click()
    with page.expect_download() as download:
        canvas.press("GraphML")
    assert sorted(nx.read_graphml(download.value.path())) == sorted(names)
    page.keyboard.press("Escape")
    canvas.press("Undo")
    assert len(canvas.edges()) == 9


def test_a_vertex_is_moved_by_keyboard(canvas, page):
    def places():
        return {
            name: tuple(map(int, re.findall(r"\d+", at))) for name, at in canvas.places().items()
        }

    before, edges = places(), canvas.edges()
    name, (x, y) = list(before.items())[1]
    expect(page.locator(".hint")).to_contain_text("V selects a vertex")
    canvas.picture.focus()
    for key in ("v", "v", "v", "Shift+V", "ArrowLeft", "Shift+ArrowUp"):
        page.keyboard.press(key)
    expect(page.locator(".hint")).to_contain_text(f"Vertex {name} is selected")
    moved = before | {name: (x - 10, y - 1)}
    assert places() == moved

    # A held key stops at the border, and is one step to undo.
    for _ in range(45):
        page.keyboard.down("ArrowUp")
    page.keyboard.up("ArrowUp")
    assert 0 < places()[name][1] < 30
    page.keyboard.press("Control+z")
    assert places() == moved

    page.keyboard.press("Escape")
    page.keyboard.press("ArrowRight")
    expect(canvas.picture.locator(".halo")).to_have_count(1)
    canvas.saved()
    page.reload()
    expect(canvas.picture.locator("[data-vertex]")).to_have_count(6)
    assert (places(), canvas.edges()) == (moved, edges)
