import itertools
import math

import networkx as nx
import pytest

from dopt_core.errors import InputError
from dopt_core.graphs.cross_check import cross_check
from dopt_core.graphs.gallery import GALLERY, random_graph
from dopt_core.graphs.vertex_placement import keeping_places, laid_out


def least_gap(drawing):
    return min(itertools.starmap(math.dist, itertools.combinations(drawing.places, 2)))


@pytest.mark.parametrize("title", GALLERY)
def test_exhibits_have_room_to_click(title):
    assert least_gap(GALLERY[title].drawing) > 48


def test_random_graphs_repeat_with_their_seed():
    assert random_graph(12, 0.4, 1) == random_graph(12, 0.4, 1) != random_graph(12, 0.4, 2)
    assert [len(random_graph(60, density, 0).edges) for density in (0, 1)] == [0, 1770]


def test_a_planted_partition_is_there():
    drawing = random_graph(60, 0, 3, planted=True)
    assert len(drawing.edges) == 60
    assert cross_check(drawing.graph(), 60).partitionable


@pytest.mark.parametrize(("vertices", "cause"), [(63, "more than 60"), (10, "multiple of 3")])
def test_impossible_random_graphs(vertices, cause):
    with pytest.raises(InputError, match=cause):
        random_graph(vertices, 0.5, 0, planted=True)


@pytest.mark.parametrize(
    "graph", [nx.path_graph(2), nx.empty_graph(9), nx.complete_graph(60), nx.barbell_graph(9, 9)]
)
def test_layouts_keep_vertices_apart(graph):
    assert least_gap(laid_out(nx.relabel_nodes(graph, str))) > 15


def test_new_vertices_move_no_old_one():
    prism = GALLERY["Triangular prism"].drawing
    larger = keeping_places(nx.compose(prism.graph(), nx.cycle_graph("abc")), prism.place_of)
    assert larger.place_of.items() > prism.place_of.items()
    assert least_gap(larger) > 48
