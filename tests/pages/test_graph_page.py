import time
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from dopt_core.graphs.formats.link import write_link
from dopt_core.graphs.gallery import random_graph
from dopt_core.ui.graph import inquiry
from tests.pages.visits import address, charts

APP = Path(__file__).parents[2] / "app.py"
PAGE = "pages/6_Why_it_is_hard.py"
TRY, SOLVE = "2 · Try it yourself", "3 · Solve"
# It has a partition, which takes the search far longer to find than these tests give it.
HARD = random_graph(60, 0.1, 1, planted=True)


def opened(link=None):
    app = AppTest.from_file(APP, default_timeout=120).switch_page(PAGE)
    if link:
        app.query_params["graph"] = link
    return app.run()


def settled(app):
    deadline = time.monotonic() + 120
    while app.session_state["graph.inquiry"].running and time.monotonic() < deadline:
        time.sleep(0.05)
        app.run()
    assert not app.exception
    return app


def words(app):
    shown = (*app.success, *app.warning, *app.info, *app.error, *app.markdown, *app.caption)
    return " ".join(item.value for item in shown).replace("\\", "").replace("\u2060", "")


def drawing(app):
    return app.session_state["graph.desk"].drawing


def in_view(app, title):
    return app.segmented_control(key="graph.view").set_value(title).run()


def typed(app, text, button="graph.replace"):
    app.text_area(key="graph.typed").set_value(text)
    return settled(app.button(key=button).click().run())


def uploaded(app, content):
    return app.file_uploader(key="graph.file").set_value(("g.txt", content, "text/plain")).run()


def test_the_gallery_shows_each_maximum_beside_the_cross_check():
    app = in_view(opened(), SOLVE)
    for title, answer, maximum in [
        ("Complete graph K6", "Yes", "4² = 16:"),
        ("Triangular prism", "Yes", "4² = 16:"),
        ("9-cycle", "No", "4, below 4³"),
        ("6-vertex wheel", "No", "4, below 4²"),
        ("Triangle with pendants", "No", "4, below 4²"),
        ("6-cycle", "No", "0, below 4²"),
        ("Complete bipartite K3,3", "No", "0, below 4²"),
    ]:
        hidden = words(settled(app.menu_button(key="graph.gallery").click(title).run()))
        assert "Predict" in hidden
        assert "maximum determinant" not in hidden
        text = words(app.button(key="graph.reveal").click().run())
        assert f"**{answer}.** The maximum determinant is {maximum}" in text
        assert f"Cross-check: **{answer.lower()}**, which agrees" in text
        assert app.button(key="graph.open").disabled == maximum.startswith("0")


@pytest.mark.parametrize(
    ("text", "explanation"),
    [
        ("1-2-3-1-4", "4 is no multiple of 3. Add 2 vertices, or remove 1 vertex."),
        ("1-2-3", "fewer edges (2) than vertices (3)"),
        ("1-2-3-4-5-1-3\n6", "No edge touches {6}"),
        ("1-2-3-4-5-6-1", "bipartite"),
        ("1", "No edge touches {1}"),
    ],
)
def test_ordinary_cases_are_explained_in_every_view(text, explanation):
    app = typed(opened(), text)
    for title in app.segmented_control(key="graph.view").options:
        assert explanation in words(in_view(app, title))
        assert "**No.**" in words(app)
        assert not app.error


def test_a_graph_of_ones_own_has_its_verdict_until_that_is_hidden():
    app = opened().menu_button(key="graph.gallery").click("6-cycle").run()
    assert address(app)["reveal"] == "false"
    assert "bipartite" not in words(app)
    assert "**No.**" in words(typed(app, "1-3", "graph.add"))
    assert "reveal" not in address(app)
    app.button(key="graph.reveal").click().run()
    assert "Predict" in words(typed(app, "4-6", "graph.add"))
    app.segmented_control(key="graph.guess").set_value("yes").run()
    assert "triangles. You were right." in words(app.button(key="graph.reveal").click().run())


def test_the_lemmas_stop_when_the_picks_change():
    app = in_view(typed(opened(), "1-2-3-4-1"), TRY)
    assert app.button(key="graph.peel").disabled
    app.button(key="graph.pick").click().run().button(key="graph.peel").click().run()
    for _ in range(3):
        app.button(key="graph.next").click().run()
    assert "all its rows cancel" in words(app)
    assert app.button(key="graph.next").disabled
    assert address(app)["peel"] == "4"
    assert "peel" not in address(typed(app, "4-5", "graph.add"))


def test_with_no_design_no_maximum_is_marked():
    assert not charts(in_view(typed(opened(), "1-2-3"), SOLVE))
    assert charts(typed(in_view(opened(), SOLVE), "1-2-3-1"))


def test_the_empty_canvas_is_explained():
    app = typed(opened(), "1\n2\n3\n4\n5\n6", "graph.remove")
    assert "The canvas is empty" in words(in_view(app, SOLVE))
    assert not (app.error or app.success or app.exception)


def test_picked_edges_give_the_determinant_that_the_lemma_predicts():
    app = in_view(typed(opened(), "1-2-3-1, 4-5-6-4"), TRY)
    assert [metric.value for metric in app.metric] == ["0", "needs 6 edges"]
    app.button(key="graph.pick").click().run()
    assert [metric.value for metric in app.metric] == ["16", "4² = 16"]
    app.button(key="graph.unpick").click().run()
    assert "You have 0" in words(app)


def test_bad_input_changes_nothing_and_keeps_the_text():
    app = opened()
    before = drawing(app)
    assert "Line 1" in words(typed(app, "1 2 3", "graph.add"))
    assert app.text_area(key="graph.typed").value == "1 2 3"
    uploaded(app, "".join(f"{n} {n + 1}\n" for n in range(60)).encode())
    assert "more than 60 vertices" in words(app)
    assert drawing(app) == before


def test_an_import_is_loaded_once_with_its_notices():
    app = settled(uploaded(opened(), b"a b\nb c\nc a\na a\nb a\n"))
    assert "Dropped 1 loop" in words(app)
    assert "Dropped 1 repeated edge" in words(app)
    typed(app, "c-d", "graph.add").run()
    assert drawing(app).names == ("a", "b", "c", "d")
    assert "Dropped" not in words(app)


def test_a_random_graph_follows_its_controls():
    app = opened()
    app.slider(key="graph.vertices").set_value(9)
    app.slider(key="graph.density").set_value(0.2)
    app.checkbox(key="graph.planted").check()
    app.number_input(key="graph.seed").set_value(5)
    settled(app.button(key="graph.make").click().run())
    assert drawing(app) == random_graph(9, 0.2, 5, planted=True)
    assert "**Yes.**" in words(app)


def test_a_damaged_link_is_reported():
    assert "link is damaged" in words(opened("1.abc"))


def test_a_stopped_search_is_undecided_and_can_be_run_again():
    app = opened(write_link(HARD))
    assert drawing(app) == HARD
    app.button(key="graph.stop").click().run()
    assert "**Undecided.** The maximum determinant is between" in words(app)
    assert " and 4²⁰; a split" in words(app)
    assert "**Searching.**" in words(app.button(key="graph.again").click().run())
    app.button(key="graph.stop").click().run()


def test_running_out_of_time_is_undecided(monkeypatch):
    monkeypatch.setattr(inquiry, "FIRST_TIME_LIMIT", 0.01)
    app = settled(opened(write_link(HARD)))
    assert "**Undecided.**" in words(app)
    assert "Time ran out" in words(app)
    assert app.button(key="graph.again").label == "Search again, for up to 0.04 s"
