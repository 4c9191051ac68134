import base64
import io
import json
import zlib

import networkx as nx
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import HEIGHT, WIDTH, Drawing, tidy_name
from dopt_core.graphs.formats.edge_list import write_edge_list
from dopt_core.graphs.formats.files import read_graph_file
from dopt_core.graphs.formats.graphml import write_graphml
from dopt_core.graphs.formats.link import read_link, write_link
from dopt_core.graphs.gallery import GALLERY, random_graph

AWKWARD = ["source", "target", "a b", "1.0", "01", "#1", "a # b", "a-b", '"', "{}", "<b>", "sep=,"]
NAMES = (
    st.sampled_from(AWKWARD)
    | st.text(st.characters(categories=("L", "N", "P", "S", "Zs")), max_size=8).map(tidy_name)
).filter(bool)
PRISM = GALLERY["Triangular prism"].drawing


@st.composite
def drawings(draw):
    place = st.tuples(st.integers(0, WIDTH), st.integers(0, HEIGHT))
    places = draw(st.dictionaries(NAMES, place, min_size=1, max_size=7))
    vertex = st.sampled_from(list(places))
    return Drawing.create(places, draw(st.lists(st.tuples(vertex, vertex), max_size=12)))


def packed(content):
    return "1." + base64.urlsafe_b64encode(zlib.compress(json.dumps(content).encode())).decode()


@given(drawings())
@example(Drawing.create({"sep=,": (0, 0)}, []))
def test_every_format_gives_the_drawing_back(drawing):
    assert read_link(write_link(drawing)) == drawing
    assert read_graph_file(write_graphml(drawing)).drawing == drawing
    listed = read_graph_file(write_edge_list(drawing).encode())
    assert (listed.drawing.structure, listed.notices) == (drawing.structure, ())


def test_networkx_reads_what_is_exported():
    for graph in (
        nx.read_edgelist(io.BytesIO(write_edge_list(PRISM).encode())),
        nx.read_graphml(io.BytesIO(write_graphml(PRISM))),
    ):
        assert nx.utils.edges_equal(graph.edges, PRISM.edges)


@pytest.mark.parametrize("drawing", [Drawing(), random_graph(60, 0.5, 0)])
def test_links_are_short_at_both_extremes(drawing):
    assert read_link(write_link(drawing)) == drawing
    assert len(write_link(drawing)) < 1200


def test_a_link_of_version_1_keeps_working():
    value = "1.eJyLjo5WSlTSMTTQMTKI1YlWSlLSMTbQMQGzk5V0TA10zAxiY3WUnMqVYgHpswpp"
    triangle = Drawing.create(
        {"a": (10, 20), "b": (30, 40), "c": (50, 60)}, [("a", "b"), ("b", "c"), ("a", "c")]
    )
    assert read_link(value) == triangle


def test_a_link_cut_anywhere_is_reported():
    value = write_link(PRISM)
    for length in range(len(value)):
        with pytest.raises(InputError, match="damaged"):
            read_link(value[:length])


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("2.abcd", "another version"),
        ("1.é", "damaged"),
        (packed(7), "damaged"),
        (packed([[["a", 1, 1]], "Bw"]), "damaged"),
        (packed([[[1, 1, 1]], "@"]), "damaged"),
        (packed([[["a", "x", 1]], "@"]), "damaged"),
        (packed([[["a", 10**400, 1]], "@"]), "damaged"),
        (packed([[["a", float("nan"), 1]], "@"]), "finite"),
        (packed([[[str(n), 1, 1] for n in range(61)], ""]), "more than 60"),
        (packed([[], " " * 10**6]), "damaged"),
        ("1." + base64.urlsafe_b64encode(zlib.compress(b"[" * 9999)).decode(), "damaged"),
    ],
    ids=lambda value: value[:14],
)
def test_bad_links(value, cause):
    with pytest.raises(InputError, match=cause):
        read_link(value)
