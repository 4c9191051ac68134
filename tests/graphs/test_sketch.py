from hypothesis import given
from hypothesis import strategies as st

from dopt_core.graphs.drawing import Drawing
from dopt_core.graphs.gallery import random_graph
from dopt_core.graphs.sketch import Sketch

BLANK = Sketch(Drawing(), session="first")


def edit(serial, **parts):
    return {
        "vertices": [],
        "edges": [],
        "lostVertices": [],
        "lostEdges": [],
        "serial": serial,
    } | parts


def message(*edits, author="tab"):
    return {"session": "first", "author": author, "edits": edits}


STROKES = [
    edit(1, vertices=[["10", 5, 5], ["2", 50, 50], ["3", 90, 9]]),
    edit(2, edges=[["10", "2", False], ["3", "2", True], ["3", "10", True]]),
    edit(3, vertices=[["2", 9999, 60]]),
    edit(4, lostEdges=[["2", "10"]]),
    edit(5, lostVertices=["3"]),
    edit(6, edges=[["2", "10", True]]),
]


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6))))
def test_late_repeated_and_skipped_messages_give_the_same_drawing(deliveries):
    sketch = BLANK
    for known, drawn in [*deliveries, (6, 6)]:
        sketch = sketch.edited(message(*STROKES[min(known, sketch.acknowledged) : drawn]))
    assert sketch.as_json() == {
        "vertices": [["2", 600, 60], ["10", 5, 5]],
        "edges": [["2", "10", True]],
        "session": "first",
        "author": "tab",
        "acknowledged": 6,
    }


def test_a_stroke_on_its_way_joins_a_graph_loaded_meanwhile():
    sketch = BLANK.edited(message(STROKES[0])).redrawn(random_graph(3, 1, 0))
    sketch = sketch.edited(message(STROKES[0], edit(2, vertices=[["9", 1, 1]])))
    assert sketch.drawing.names == ("1", "2", "3", "9")
    assert len(sketch.drawing.edges) == 3


def test_a_new_canvas_counts_from_one():
    sketch = BLANK.edited(message(*STROKES))
    sketch = sketch.edited(message(edit(1, lostVertices=["2"]), author="reloaded"))
    assert (sketch.drawing.names, sketch.picked) == (("10",), ())


def test_a_message_to_an_earlier_session_is_not_replayed():
    restarted = Sketch(random_graph(3, 1, 0))
    assert restarted.edited(message(edit(1, lostVertices=["2"]))) == restarted


def test_a_vertex_too_many_is_acknowledged_but_not_added():
    full = BLANK.redrawn(random_graph(60, 0, 0))
    sketch = full.edited(message(edit(1, vertices=[["61", 1, 1]])))
    assert (sketch.drawing, sketch.acknowledged) == (full.drawing, 1)
