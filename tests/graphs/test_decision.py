import itertools
import math

import networkx as nx
import numpy as np
import pytest

from dopt_core.errors import InputError
from dopt_core.graphs.cross_check import cross_check
from dopt_core.graphs.decision import Answer, decide, is_searchable, judge, next_search
from dopt_core.graphs.gallery import GALLERY, random_graph
from dopt_core.graphs.incidence import incidence_matrix
from dopt_core.search.result import Result, Status

ATLAS = nx.graph_atlas_g()
MAXIMA = {
    "Triangular prism": (16, Answer.YES),
    "Complete graph K6": (16, Answer.YES),
    "The tempting triangle": (64, Answer.YES),
    "9-cycle": (4, Answer.NO),
    "6-vertex wheel": (4, Answer.NO),
    "Triangle with pendants": (4, Answer.NO),
    "6-cycle": (0, Answer.NO),
    "Complete bipartite K3,3": (0, Answer.NO),
    "Petersen graph": (16, Answer.NO),
    "Triangular grid": (4**6, Answer.YES),
}


def enumerated_maximum(graph):
    rows = incidence_matrix(list(graph), list(graph.edges))
    choices = list(itertools.combinations(range(len(rows)), len(graph)))
    return round((np.linalg.det(rows[choices]) ** 2).max()) if choices else 0


def assert_agrees_with_cross_check(graph, verdict):
    assert verdict.answer is (Answer.YES if cross_check(graph, 60).partitionable else Answer.NO)
    if verdict.answer is Answer.YES:
        triangles = [component.vertices for component in verdict.best.components]
        assert sorted(itertools.chain(*triangles)) == sorted(graph)
        assert all(graph.subgraph(corners).number_of_edges() == 3 for corners in triangles)


def result(graph, edges, bound, status=Status.TIME_LIMIT):
    order = [frozenset(edge) for edge in graph.edges]
    return Result(
        status=status,
        rows=[order.index(frozenset(edge)) for edge in edges],
        log_det=math.log(4**10),  # False on purpose: only the rows may be believed.
        log_det_bound=bound and math.log(bound),
        efficiency_bound=None,
        bound_calls=7,
        max_active=1,
        seconds=2.0,
    )


@pytest.mark.parametrize("title", GALLERY)
def test_gallery_maxima(title):
    verdict = decide(GALLERY[title].drawing.graph(), find_maximum=True)
    assert (verdict.maximum, verdict.answer) == MAXIMA[title]


@pytest.mark.parametrize(("vertices", "graphs"), [(3, 4), (4, 11), (5, 34), (6, 156)])
def test_every_small_graph_of_the_atlas(vertices, graphs):
    chosen = [graph for graph in ATLAS if len(graph) == vertices]
    assert len(chosen) == graphs
    for graph in chosen:
        verdict = decide(graph, find_maximum=True)
        assert_agrees_with_cross_check(graph, verdict)
        assert verdict.maximum == enumerated_maximum(graph)


def test_random_graphs_of_nine_vertices():
    answers = set()
    for seed, density in enumerate(np.linspace(0.2, 0.8, 80)):
        graph = random_graph(9, density, seed).graph()
        verdict = decide(graph, find_maximum=True)
        assert_agrees_with_cross_check(graph, verdict)
        if graph.number_of_edges() <= 16:
            assert verdict.maximum == enumerated_maximum(graph)
        answers.add(verdict.maximum)
    assert answers == {0, 4, 16, 64}


def test_planted_partitions_are_found():
    for seed in range(5):
        graph = random_graph(12, 0.15, seed, planted=True).graph()
        verdict = decide(graph)
        assert verdict.answer is Answer.YES
        assert_agrees_with_cross_check(graph, verdict)


def test_searchable_means_full_rank():
    for graph in (graph for graph in ATLAS[1:209] if graph.edges):
        rank = np.linalg.matrix_rank(incidence_matrix(list(graph), list(graph.edges)))
        assert is_searchable(graph) == (rank == len(graph))


def test_no_time_gives_an_honest_range():
    graph = random_graph(30, 0.1, 1, planted=True).graph()
    verdict = decide(graph, time_limit=0)
    assert verdict.answer is Answer.UNDECIDED
    assert verdict.at_least < verdict.at_most == 4**10
    assert verdict.maximum is None


@pytest.mark.parametrize(
    ("bound", "answer", "at_most"),
    [
        (None, Answer.UNDECIDED, 64),
        (1e9, Answer.UNDECIDED, 64),
        (64 * (1 - 1e-9), Answer.UNDECIDED, 64),
        (63, Answer.NO, 16),
        (15.9, Answer.NO, 4),
    ],
)
def test_only_a_bound_clearly_below_the_target_is_a_no(bound, answer, at_most):
    graph = nx.complete_graph(9)
    verdict = judge(graph, [result(graph, nx.cycle_graph(9).edges, bound)])
    assert (verdict.answer, verdict.at_least, verdict.at_most) == (answer, 4, at_most)


def test_a_bound_below_its_own_design_is_never_shown():
    graph = nx.circular_ladder_graph(3)
    triangles = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)]
    with pytest.raises(RuntimeError):
        judge(graph, [result(graph, triangles, 5)])


def test_the_maximum_is_sought_after_a_no_with_the_time_that_is_left():
    graph, cycle = nx.complete_graph(9), nx.cycle_graph(9).edges
    assert next_search(graph, [], 5).target == pytest.approx(math.log(64))
    still_open = result(graph, cycle, 16, Status.GAP_REACHED)
    second = next_search(graph, [still_open], 5)
    assert (second.target, second.time_limit) == (None, 3)
    assert next_search(graph, [still_open, still_open], 5) is None
    assert next_search(graph, [result(graph, cycle, 4, Status.OPTIMAL)], 5) is None
    assert next_search(graph, [result(graph, cycle, 64, Status.STOPPED)], 5) is None


def test_the_empty_graph_is_partitioned_into_no_triangles():
    assert_agrees_with_cross_check(nx.Graph(), decide(nx.Graph()))


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.cycle_graph(63), "more than 60"),
        (nx.Graph([(1, 1)]), "simple"),
        (nx.DiGraph([(1, 2)]), "simple"),
        (nx.MultiGraph([(1, 2)]), "simple"),
    ],
)
def test_unusable_graphs(graph, cause):
    with pytest.raises(InputError, match=cause):
        decide(graph)
