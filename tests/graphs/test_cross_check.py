import itertools

import networkx as nx
from hypothesis import given, settings
from hypothesis import strategies as st

from dopt_core.graphs.cross_check import cross_check


def has_partition(graph):
    triangles = [clique for clique in nx.enumerate_all_cliques(graph) if len(clique) == 3]
    choices = itertools.combinations(triangles, len(graph) // 3)
    return any(len({*itertools.chain(*choice)}) == len(graph) for choice in choices)


@settings(max_examples=150)
@given(st.sampled_from([6, 8, 9]), st.floats(0.35, 0.8), st.integers(0, 10**6))
def test_it_equals_enumeration(vertices, density, seed):
    graph = nx.gnp_random_graph(vertices, density, seed)
    check = cross_check(graph, 60)
    assert check.partitionable == has_partition(graph)
    if check.partitionable:
        assert sorted(itertools.chain(*check.triangles)) == list(graph)
        assert all(graph.subgraph(corners).number_of_edges() == 3 for corners in check.triangles)


def test_running_out_of_time_is_not_a_no():
    assert cross_check(nx.complete_graph(6), 0).partitionable is None
