import json

import pytest
from streamlit.testing.v1 import AppTest

from dopt_core import InputError
from dopt_core.search.warmup import warm_up
from dopt_core.ui import frame
from tests.pages.visits import let_searches_rest


def panels():
    import streamlit as st

    from dopt_core import examples
    from dopt_core.search.settings import Settings
    from dopt_core.ui.live import race_panel, search_panel

    problem = examples.quadratic_response(14) if st.toggle("Has a problem", True) else None
    search_panel(problem, Settings(method="paper"))
    race_panel(problem, Settings())


def visit():
    warm_up()
    return AppTest.from_function(panels, default_timeout=120).run()


def click(app, key):
    """Click, let the searches come to rest, and give the content of each view."""
    app.button(key=key).click().run()
    let_searches_rest(app)
    return views(app.run())


def views(app):
    assert not app.exception
    return [json.loads(view.proto.json) for view in app.get("bidi_component")]


def test_step_starts_a_search_paused_and_resume_finishes_it(monkeypatch):
    monkeypatch.setattr("dopt_core.ui.live.search.is_drawing_whole_page", lambda: True)
    app = visit()
    app.selectbox[0].set_value("Full speed")
    for steps in (1, 2, 3):
        (view,) = click(app, "live.step")
        assert (view["status"]["state"], view["drawn"]) == ("paused", steps)
        assert view["node"]["number"] == steps
    (view,) = click(app, "live.resume")
    shown = {counter["label"]: counter["value"] for counter in view["counters"]}
    assert (shown["Bound calls"], shown["Active (max)"]) == ("266", "0 (17)")
    assert view["status"]["state"] == "proven"
    assert view["replayable"]
    assert not views(app.run())[0]["record"]  # It is sent once.


def test_a_search_can_be_stopped_after_its_inputs_have_gone_bad():
    app = visit()
    click(app, "live.step")
    app.toggle[0].set_value(False).run()
    assert app.button(key="live.solve").disabled
    (view,) = click(app, "live.stop")
    assert view["status"]["text"].startswith("Stopped before a proof: 1 subproblem ")


def test_visitors_do_not_see_each_others_searches():
    first = visit()
    click(first, "live.step")
    assert views(visit())[0]["status"]["state"] == "idle"
    assert views(first.run())[0]["status"]["state"] == "paused"


def test_a_race_gives_the_papers_counts_and_one_determinant():
    _, race, *trees = click(visit(), "race.start")
    rows = [dict(zip(race["headings"], row, strict=True)) for row in race["rows"]]
    assert [row["Bound calls"] for row in rows[:3]] == ["392", "377", "266"]
    assert [row["Outcome"] for row in rows] == ["Proven optimal"] * 4
    assert len({row["Determinant"] for row in rows}) == 1
    assert len(trees) == 4


@pytest.mark.parametrize(
    ("error", "sentence"),
    [(InputError("Row 3 is bad"), "Row 3 is bad"), (KeyError("secret"), frame.UNEXPECTED_ERROR)],
)
def test_an_error_on_a_page_becomes_a_sentence(error, sentence, monkeypatch):
    shown = []
    monkeypatch.setattr(frame, "show_error", lambda message: shown.append(str(message)))
    with frame.errors_as_sentences():
        raise error
    assert shown == [sentence]
