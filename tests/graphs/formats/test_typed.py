import pytest

from dopt_core.errors import InputError
from dopt_core.graphs.formats import typed
from dopt_core.graphs.gallery import GALLERY

PRISM = GALLERY["Triangular prism"].drawing


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n\n3 1",
        "1,2\n2, 3\n3;1",
        "1-2-3-1",
        "1 - 2, 2–3; 3 -> 1",
        "1-2 2-3 3-1",
        "1 2, 2 3, 3 1,",
        "[(1, 2), (2, 3), (3, 1)]",
        '# a triangle\n"1"-2-3-1\n2',
    ],
)
def test_ways_to_type_a_triangle(text):
    read = typed.replacement(text)
    assert read.drawing.structure == (("1", "2", "3"), (("1", "2"), ("1", "3"), ("2", "3")))
    assert read.notices == ()


def test_adding_keeps_places_and_reports_loops():
    added = typed.added('1-"New-York, NY", 7-7', PRISM)
    assert set(added.drawing.edges) == {*PRISM.edges, ("1", "New-York, NY")}
    assert added.drawing.place_of.items() > PRISM.place_of.items()
    assert "1 loop" in added.notices[0]


def test_removing_an_edge_and_a_vertex():
    drawing = typed.removed("2 1\n6", PRISM).drawing
    assert drawing.names == ("1", "2", "3", "4", "5")
    assert drawing.edges == (("1", "3"), ("1", "4"), ("2", "3"), ("2", "5"), ("4", "5"))
    with pytest.raises(InputError, match="no edge 1–6"):
        typed.removed("1 6", PRISM)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" ", "at least one edge"),
        ("1 2\n1 2 3", "Line 2"),
        ("1,2,3", "Line 1"),
        ("1-", "Line 1"),
        ('"a b', "Line 1"),
        ('""-a', "empty name"),
        ("-".join(f"v{n}" for n in range(55)), "more than 60"),
    ],
)
def test_mistakes_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        typed.added(text, PRISM)
